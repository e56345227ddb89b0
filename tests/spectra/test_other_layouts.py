"""A synthetic spectrum along a row, in MATLAB files and workbooks, and in legacy code pages."""

import io

import numpy as np
import pytest
from scipy.io import savemat

from eisfit.base.errors import SpectrumError
from tests.spectra.synthetic import HEADING, F, Z, assert_spectrum, codes, read, read_all, table
from tests.spectra.workbooks import WRITERS, Formula, Percent

RE, IM = Z.real, Z.imag
POINTS = range(1, len(F) + 1)
CELLS = np.column_stack([F, RE, IM]).tolist()


def text(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def by_point(z):
    return np.column_stack([F, z.real, z.imag]).ravel()


WIDE = {
    "numbered": ([f"{name}_{n}" for n in POINTS for name in ("f", "re", "im")], by_point),
    "repeated": (["f", "re", "im"] * len(F), by_point),
    "as pandas repeats": (
        [name + (f".{n - 1}" * (n > 1)) for n in POINTS for name in ("f", "re", "im")],
        by_point,
    ),
    "grouped": (
        [f"{name}{n}" for name in ("freq", "Zre", "Zim") for n in POINTS],
        lambda z: [*F, *z.real, *z.imag],
    ),
    "frequency in the heading": (
        [f"{name} {f / 1e3:.9g} kHz (mOhm cm2)" for name in ("Z'", "-Z''") for f in F],
        lambda z: [*z.real * 1e3, *z.imag * -1e3],
    ),
}


@pytest.mark.parametrize("layout", WIDE)
def test_one_spectrum_in_each_row(layout):
    heading, cells = WIDE[layout]
    first, second = read_all(text(["cell", "I (A)", *heading], ["a", 5, *cells(Z)], ["b", 6, *cells(2 * Z)]))
    assert_spectrum(first)
    assert_spectrum(second, F, 2 * Z)
    assert (first.dc_current, second.dc_current) == (5, 6)


def test_quantities_along_rows():
    assert_spectrum(read(text([HEADING[0], *F], [HEADING[1], *RE], [HEADING[2], *IM])))
    assert_spectrum(read(text(F, RE, IM)))


def test_many_numbered_spectra_side_by_side_stay_so():
    hours = [1, 10, 100, 500, 1200, 2000]
    own = table(*[F, RE, IM] * 6, heading=[f"{name} {n}" for n in hours for name in ("freq", "Zre", "Zim")])
    shared = table(
        F, *[RE, IM] * 6, heading=["f", *(f"{name} {n}" for n in hours for name in ("Zre", "Zim"))]
    )
    for content in (own, shared):
        sweeps = read_all(content)
        assert len(sweeps) == 6
        assert_spectrum(sweeps[-1])


@pytest.mark.parametrize("heading", [HEADING, None])
def test_trailing_columns_of_zeros(heading):
    assert_spectrum(read(table(F, RE, IM, 0 * F, 0 * F, heading=heading)))


def test_a_letter_after_the_name():
    spectrum = read(table(F, RE * 1e3, IM * 1e3, heading=("f.C[Hz]", "Z.Re.C[mOhm*cm2]", "Z.Im.C[mOhm*cm2]")))
    assert_spectrum(spectrum)
    assert (spectrum.unit, spectrum.notices) == ("ohm_cm2", ())


def mat(variables, compressed=True):
    buffer = io.BytesIO()
    savemat(buffer, variables, do_compression=compressed)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "variables",
    [
        {"freq": F, "Z_prime": RE, "Z_double_prime": IM, "tau": np.ones(99), "gamma": np.ones(99)},
        {"f": F[:, None], "Z": Z[:, None], "area": 25, "name": "cell 7"},
        {"omega": 2 * np.pi * F, "Z_exp": Z, "Z_fit": 1.01 * Z},
        {"eis": {"freq": F, "Z": Z}},
        {"data": np.array(CELLS)},
        {"data": np.column_stack([F, Z]).T},
    ],
)
def test_matlab(variables):
    spectrum = read(mat(variables))
    assert_spectrum(spectrum)
    assert not codes(spectrum, "warning")


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (mat({"Z": Z}), "no frequency column"),
        (mat({"area": 25}), "without vectors"),
        (mat({"f": F, "Z": Z})[:-30], "damaged"),
        (mat({"f": F, "Z": Z}, compressed=False).replace(b"\t\0\0\0\xd0", b"\x08\0\0\0\xd0"), "damaged"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "save -v7"),
    ],
    ids=range(5),
)
def test_matlab_refusals(raw, cause):
    with pytest.raises(SpectrumError, match=cause):
        read(raw)


@pytest.mark.parametrize("write", WRITERS)
def test_workbooks(write):
    rows = [[*cells, None] for cells in CELLS]
    rows[0][3], rows[4][1] = 12, Percent(rows[4][1])
    spectrum = read(write([["Cell 7"], [*HEADING, "I (A)"], *rows], merged=[(2, len(F) + 1, 3, 3)]))
    assert_spectrum(spectrum)
    assert (spectrum.dc_current, spectrum.notices) == (12, ())


@pytest.mark.parametrize("write", WRITERS)
def test_a_column_of_formulas_without_values(write):
    with pytest.raises(SpectrumError, match="formulas without a stored value"):
        read(write([HEADING, *([f, real, Formula("1")] for f, real, _ in CELLS)]))


def in_code_page(heading, page):
    return table(F, RE * 1e3, IM * 1e3, heading=[heading], separator=";").encode(page)


@pytest.fixture
def unicode_computer(monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")


@pytest.mark.parametrize(
    ("heading", "page"),
    [
        ("Частота (Гц);Z' (мОм);Z'' (мОм)", "cp1251"),
        ("频率 (Hz);实部 (mΩ);虚部 (mΩ)", "gbk"),
        ("f (Hz);Z' (мОм);Z'' (мОм)", "cp1251"),
    ],
)
def test_a_heading_in_another_script_needs_its_code_page(heading, page, unicode_computer):
    with pytest.raises(SpectrumError, match=r"data\.encoding"):
        read(in_code_page(heading, page))
    spectrum = read(in_code_page(heading, page), encoding=page)
    assert_spectrum(spectrum)
    assert spectrum.notices == ()


@pytest.mark.parametrize("heading", ["Frequenz (Hz);Realteil (mOhm);Imaginärteil", "f/Hz;Z'/mÎ©;Z''/mÎ©"])
@pytest.mark.parametrize("page", ["cp1252", "utf-8"])
def test_a_heading_that_is_understood_draws_no_remark(heading, page, unicode_computer):
    spectrum = read(in_code_page(heading, page))
    assert_spectrum(spectrum)
    assert spectrum.notices == ()


def test_a_garbled_heading_draws_a_warning_and_can_be_mended(unicode_computer):
    raw = in_code_page("f (Hz);Z' článek (mOhm);Z'' článek (mOhm)", "cp1250")
    assert codes(read(raw), "warning") == {"encoding-guessed"}
    (notice,) = read(raw, encoding=1250).notices
    assert "článek" in notice.message
    with pytest.raises(SpectrumError, match=r"data\.encoding"):
        read(in_code_page("Kmitočet;Reálná část;Imaginární část", "cp1250"))
    with pytest.raises(ValueError, match="not a code page"):
        read(raw, encoding="czech")
