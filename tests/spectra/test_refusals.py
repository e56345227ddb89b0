"""What cannot be read is refused with the cause and the mend, and nothing else is ever raised."""

import io
import random
import zipfile

import numpy as np
import pytest

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.reader import read_sweeps
from tests.spectra.synthetic import HEADING, F, Z, read, read_all, table, workbook
from tests.spectra.test_instruments import FILES
from tests.spectra.test_tables import LAYOUTS


def archive():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr("a.csv", table())
    return buffer.getvalue()


REFUSED = {
    "is empty": b" \n",
    "no table": "Dear colleague,\nthe file follows.",
    "no rows": "Date:, 9. May 2023\n" + ",".join(HEADING),
    r'no frequency column. Columns: 1 "Zre", 2 "Zim", 3 "T".\n.*data.columns': table(
        Z.real, Z.imag, F, heading=("Zre", "Zim", "T")
    ),
    "no real and imaginary": table(F, abs(Z), heading=("f/Hz", "|Z|/Ohm")),
    "no heading": table(np.arange(len(F)) * 3.0 + 1, Z.real, Z.imag, heading=None),
    "fields but its heading has 3": table().replace(".", ","),
    "not understood": table(heading=("f/Hz", "Z' (Ohm cm)", "Z'' (Ohm cm)")),
    "set data.impedance_unit": table(heading=("f/Hz", "Z' (10^-3 Ohm)", "Z'' (10^-3 Ohm)")),
    "Hz, kHz, mHz or MHz": table(heading=("F (MHZ)", *HEADING[1:])),
    "another in ohm cm2": table(heading=("f/Hz", "Z' (Ohm)", "Z'' (Ohm cm2)")),
    "cannot choose": table(F, Z.real, Z.imag, abs(Z), heading=(*HEADING, "Re(Z)")),
    "thousands separator": "f;re;im\n1,000;2;3\n100;2;3\n10;2;3\n",
    "same frequency": table(F * 0 + 1000, Z.real, Z.imag),
    "frequency above zero": table(F * 0, Z.real, Z.imag),
    "binary format": bytes(range(256)) * 4,
    r"\.xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "zip archive": archive(),
    "damaged workbook": workbook(data=[HEADING])[:-50],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal_names_the_file_and_the_cause(cause):
    with pytest.raises(SpectrumError, match=f"^sample: .*{cause}"):
        read(REFUSED[cause])


def test_wrong_column_or_sheet_lists_those_there_are():
    with pytest.raises(SpectrumError, match=r"'volts'.*Frequency"):
        read(table(), columns={"real": "volts"})
    with pytest.raises(SpectrumError, match=r'data\.sheet to one of "data"'):
        read(LAYOUTS["workbook"], sheet=4)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(SpectrumError, match="no such file"):
        read_sweeps(tmp_path / "a.csv")
    with pytest.raises(SpectrumError, match="is a folder"):
        read_sweeps(tmp_path)


@pytest.mark.parametrize(
    ("limit", "layout"),
    [
        ("source.MAX_FILE_BYTES", "footer"),
        ("cells.grid.MAX_ROWS", "footer"),
        ("cells.grid.MAX_CELLS", "footer"),
        ("cells.grid.MAX_COLUMNS", "footer"),
        ("cells.workbook.MAX_ROWS", "workbook"),
        ("cells.workbook.MAX_CELLS", "workbook"),
        ("cells.workbook.MAX_UNPACKED_BYTES", "workbook"),
    ],
)
def test_limits(limit, layout, tmp_path, monkeypatch):
    path = tmp_path / "large"
    path.write_bytes(as_bytes(LAYOUTS[layout]))
    monkeypatch.setattr(f"eisfit.spectra.read.{limit}", 2)
    with pytest.raises(SpectrumError, match="past the limit of 2 "):
        read_sweeps(path)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


SAMPLES = [as_bytes(content) for content in (*LAYOUTS.values(), *FILES.values())]
SPLINTERS = [
    b"",
    b"\n",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"-",
    b"e300",
    b"e-300",
    b"0",
    b"\0",
    b"#",
    b"nan",
    b"kHz",
]


def damaged(rng):
    if rng.random() < 0.05:
        return rng.randbytes(rng.randrange(200))
    raw = rng.choice(SAMPLES)
    for _ in range(rng.choice([1, 3, 20])):
        start = rng.randrange(min(len(raw), rng.choice([100, 10_000])) + 1)
        other = rng.choice(SAMPLES)[rng.choice([0, rng.randrange(300)]) :][: rng.randrange(300)]
        insert = rng.choice([*SPLINTERS, rng.randbytes(2), other])
        raw = raw[:start] + insert + raw[start + rng.choice([0, 0, 1, 1, 5, 40, 2000]) :]
    return raw


@pytest.mark.parametrize("seed", range(4))
def test_any_bytes_give_spectra_or_the_readers_error(seed):
    rng = random.Random(seed)
    for _ in range(300):
        try:
            sweeps = read_all(damaged(rng))
        except SpectrumError as error:
            assert str(error).startswith("sample: ")
            assert str(error).count("\n") <= 1
            continue
        assert sweeps
        for sweep in sweeps:
            assert len(sweep.frequency_hz) == len(sweep.impedance) > 0
            assert np.all(sweep.frequency_hz > 0)
            assert np.isfinite(sweep.impedance).all()
