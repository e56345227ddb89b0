"""Several sheets, and what is odd or damaged beside the spectrum."""

import io
import zipfile
from pathlib import Path

import pytest
import scipy.io
import xlwt

from eisfit.base.errors import SpectrumError
from tests.spectra.synthetic import HEADING, F, Z, assert_spectrum, codes, read, read_all, workbook
from tests.spectra.workbooks import ods, saved


def cells(factor=1):
    return [HEADING, *zip(F.tolist(), (factor * Z.real).tolist(), (factor * Z.imag).tolist(), strict=True)]


def edited(raw, changes):
    """`changes` gives a function for each part of the archive to change. None leaves the part out."""
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            if change := changes.get(name, bytes):
                new.writestr(name, change(old.read(name)))
    return target.getvalue()


BOOK = workbook(notes=[["Cell 7"]], a=cells(), b=cells(2) + cells(3), empty=[HEADING], c=cells(4))


def test_all_sheets_are_read_in_order_each_with_its_own_sweeps():
    spectra = read_all(BOOK, sheet="all")
    places = [(one.sheet, one.sweep, one.sweep_count) for one in spectra]
    assert places == [("a", 1, 1), ("b", 1, 2), ("b", 2, 2), ("c", 1, 1)]
    for factor, spectrum in enumerate(spectra, 1):
        assert_spectrum(spectrum, F, factor * Z)
    (warning,) = [notice for one in spectra for notice in one.notices if notice.level == "warning"]
    assert 'Left out sheet "empty"' in warning.message


def test_a_log_at_one_frequency_costs_no_other_sheet():
    log = [HEADING, *((1000, real, imag) for _, real, imag in cells()[1:])]
    assert [one.sheet for one in read_all(workbook(hfr=log, a=cells()), sheet="all")] == ["a"]


def test_each_listed_sheet_must_hold_a_spectrum():
    assert [one.sheet for one in read_all(BOOK, sheet=["C", 2, "a"])] == ["c", "a"]
    with pytest.raises(SpectrumError, match='sheet "notes"'):
        read_all(BOOK, sheet=["a", "notes"])


@pytest.mark.parametrize(("sheet", "factor", "warned"), [(1, 1, True), ("1", 2, False), ("all", 3, True)])
def test_a_name_that_could_mean_another_sheet_is_told(sheet, factor, warned):
    spectrum = read(workbook(**{"0": cells(), "1": cells(2), "All": cells(3)}), sheet=sheet)
    assert_spectrum(spectrum, F, factor * Z)
    assert ("sheet-ambiguous" in codes(spectrum)) == warned


def test_a_damaged_sheet_costs_only_itself():
    raw = edited(workbook(a=cells(), b=cells(2)), {"xl/worksheets/sheet2.xml": lambda xml: xml[:-500]})
    assert codes(read(raw), "warning") == {"sheet-ignored"}
    with pytest.raises(SpectrumError, match='sheet "b": is damaged'):
        read(raw, sheet="b")


@pytest.mark.parametrize(
    "kind", [b'"void"', b'"date" office:date-value="48000-01-02"', b'"float" office:value="x"']
)
def test_an_odd_cell_of_an_ods_is_text(kind):
    cell = b"<table:table-cell office:value-type=" + kind + b"><text:p>y</text:p></table:table-cell>"
    sheet = b'<table:table table:name="notes"><table:table-row>' + cell + b"</table:table-row></table:table>"
    end = b"</office:spreadsheet>"
    spectrum = read(edited(ods(cells()), {"content.xml": lambda xml: xml.replace(end, sheet + end)}))
    assert_spectrum(spectrum)
    assert not codes(spectrum, "warning")


def test_an_ods_needs_no_styles():
    assert_spectrum(read(edited(ods(cells()), {"styles.xml": None})))


def test_a_number_formatted_as_an_impossible_date_stays_a_number():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for y, row in enumerate(cells()):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell)
    book.add_sheet("notes").write(0, 0, 1e9, xlwt.easyxf(num_format_str="YYYY-MM-DD"))
    spectrum = read(saved(book))
    assert_spectrum(spectrum)
    assert not codes(spectrum, "warning")


def test_a_function_handle_beside_a_matlab_spectrum_is_skipped():
    handle = Path(scipy.io.__file__).parent / "matlab/tests/data/testfunc_7.4_GLNX86.mat"
    if not handle.is_file():
        pytest.skip("this SciPy has no test data")
    vectors = io.BytesIO()
    scipy.io.savemat(vectors, {"freq": F, "Z_prime": Z.real, "Z_double_prime": Z.imag})
    assert_spectrum(read(handle.read_bytes() + vectors.getvalue()[128:]))  # without its header


def test_the_next_sheet_does_not_stand_in_for_a_spoilt_one():
    raw = workbook(a=[row[:2] for row in cells()], b=cells(2))
    with pytest.raises(SpectrumError, match=r'(?s)sheet "a".*set data\.sheet'):
        read(raw)
    assert_spectrum(read(raw, sheet="b"), F, 2 * Z)
    log = [HEADING, *((1000, real, imag) for _, real, imag in cells()[1:])]
    assert_spectrum(read(workbook(template=[HEADING], hfr=log, b=cells())))
