"""The files in cases/: one synthetic spectrum in layouts that public files and bug reports have."""

from pathlib import Path

import pytest

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.reader import read_sweeps
from tests.spectra.synthetic import codes, read

CASES = Path(__file__).parent / "cases"
FIRST_POINT = 0.00200014 + 0.000727139j  # at 10 kHz
# The points of each sweep, the DC current in A, and the warnings.
EXPECTED = {
    "admittance-in-siemens.csv": ([21], None, set()),
    "eclab-column-215.mpr": ([21], None, set()),
    "frequency-column-reversed.csv": ([21], None, {"frequencies-reversed"}),
    "heading-split-at-spaces.csv": ([21], 12, set()),
    "headless-counters-and-clock.txt": ([21], None, {"columns-guessed"}),
    "headless-trailing-zeros.csv": ([21], None, set()),
    "hioki-z-ph.csv": ([21], None, set()),
    "ivium-nul-after-keyword.idf": ([21], None, set()),
    "palmsens-subscans.pssession": ([21, 21], None, set()),
    "rows-with-lost-tabs.DTA": ([18], 12, {"rows-unreadable"}),
    "stack-and-one-cell.mpt": ([21, 21], None, set()),
    "stack-and-two-cells.mpt": ([21, 21, 21], 12, set()),
    "three-vectors.mat": ([21], None, set()),
    "trace-pairs-polar.csv": ([21], None, {"columns-guessed"}),
    "two-frequencies-times-1000.csv": ([21], None, {"frequencies-mistyped"}),
    "unknown-imag-beside-x.z60": ([21], None, set()),
    "wide-one-row-per-spectrum.csv": ([21, 21], None, set()),
    "zahner-current-in-preamble.txt": ([21], 12, set()),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    if name.endswith(".mpr"):
        pytest.importorskip("yadg")
    points, current, warnings = EXPECTED[name]
    sweeps = read_sweeps(CASES / name)
    assert [len(sweep.impedance) for sweep in sweeps] == points
    assert [sweep.dc_current for sweep in sweeps] == [current] * len(points)
    assert sweeps[0].frequency_hz[0] == (0.1 if "reversed" in name else 1e4)
    assert sweeps[0].impedance[0] == pytest.approx(FIRST_POINT, rel=2e-5)
    assert codes(sweeps[0], "warning") == warnings


def test_an_mpr_file_whose_rows_have_another_width_than_its_columns_is_refused():
    pytest.importorskip("yadg")
    raw = (CASES / "eclab-column-215.mpr").read_bytes()
    with pytest.raises(SpectrumError, match="export it"):
        read(raw.replace(b"\x04 \x00%\x00&\x00\xd7\x00", b"\x03 \x00%\x00&\x00\xd7\x00"))


def test_convert_says_which_columns_and_units_it_used(run):
    done = run("convert", CASES / "stack-and-two-cells.mpt", "--set", "data.sweep=2")
    assert (
        'frequency from "freq/Hz" (column 1) in Hz, Re Z from "Re(Z1)/Ohm" (column 5) in ohm' in done.stderr
    )
    assert 'the DC current from "<I>/mA" (column 4) in mA' in done.stderr
    assert done.stdout.startswith("frequency_hz,")
