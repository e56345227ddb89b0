import io
import re
import zipfile

import openpyxl
import pytest

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.records import read_records
from tests.spectra.synthetic import workbook
from tests.spectra.workbooks import WRITERS, Formula, Percent, saved, xlsx

TEXT = "File,current,cell,note\na 1.csv,0.45,007,450 mA/cm2\nb.csv,1.5,8,\n"
SEMICOLONS = TEXT.replace(",", ";").replace("0.45", "0,45").replace("1.5", "1,5")
EXPECTED = [
    {"file": "a 1.csv", "current": "0.45", "cell": "007", "note": "450 mA/cm2"},
    {"file": "b.csv", "current": "1.5", "cell": "8", "note": ""},
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "conditions"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "Ageing test\nFile,log.txt\n\n" + TEXT.replace("\nb", "\n,,,\n# later\nb"),
        TEXT.replace("\n", ",\n"),
        workbook(notes=[["x"]], table=[line.split(",") for line in TEXT.splitlines()]),
        workbook(table=[[line] for line in SEMICOLONS.splitlines()]),
    ],
    ids=range(8),
)
def test_cells_stay_as_typed(read, content):
    assert read(content) == EXPECTED


def test_workbook_numbers_are_floats_but_for_the_file(read):
    assert read(workbook(table=[["file", "hours"], [12, 48]])) == [{"file": "12", "hours": 48.0}]


def test_one_column(read):
    assert read("file\ncell 1,25A.csv\n") == [{"file": "cell 1,25A.csv"}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,hours\na,1\n", 'no column headed "file"'),
        ("file,hours\n", "no rows"),
        ("file,current\n,200\na,450\n", "line 2 names no file"),
        ("file,hours,hours\na,1,2\n", 'two columns are headed "hours"'),
        ("file,hours\na,1,5\n", "line 2 has 3 fields"),
        ("file,hours,cell\na,1\n", "line 2 has 2 fields"),
        ('file,hours\na,"1,000"\n', "thousands separator"),
        ("file;hours;j\na;1,000;0,5\nb;2;0.5\n", "thousands separator"),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(SpectrumError, match=cause):
        read(content)


@pytest.mark.parametrize("write", WRITERS)
def test_merged_cells_hold_their_value_in_all_their_rows(read, write):
    rows = [["Ageing"], ["file", "j", "hours"], ["a", 0.2, 0], ["b", None, 10], ["# later"], ["c", 0.8, 20]]
    assert read(write(rows, merged=[(0, 0, 0, 2), (2, 3, 1, 1), (4, 4, 0, 2)])) == [
        {"file": "a", "j": 0.2, "hours": 0},
        {"file": "b", "j": 0.2, "hours": 10},
        {"file": "c", "j": 0.8, "hours": 20},
    ]


@pytest.mark.parametrize("write", WRITERS)
def test_a_percentage_is_read_as_shown(read, write):
    rows = [["file", "RH (%)"], ["a", Percent(0.57)], ["b", 57]]
    assert [row["RH (%)"] for row in read(write(rows))] == ["57 %", 57]


def test_a_percent_sign_in_quotes_does_not_scale(read):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([["file", "RH"], ["a", 50]])))
    book.active["B2"].number_format = '0" %"'
    assert read(saved(book)) == [{"file": "a", "RH": "50 %"}]


@pytest.mark.parametrize("write", WRITERS)
def test_a_formula_without_a_stored_value_is_refused(read, write):
    with pytest.raises(SpectrumError, match=r'"j" in line 3 holds a formula without a stored value'):
        read(write([["file", "j"], ["a", 0.2], ["b", Formula("B2*4")]]))


def with_stored_result(result, kind="n"):
    buffer = io.BytesIO()
    source = zipfile.ZipFile(io.BytesIO(xlsx([["file", "j"], ["a", Formula("1")]])))
    with zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            stored = f'<c r="B2" t="{kind}"><f>1</f><v>{result}</v></c>'
            target.writestr(name, re.sub('<c r="B2".*?</c>', stored, source.read(name).decode()))
    return buffer.getvalue()


def test_a_formula_gives_its_stored_value_unless_that_is_a_stand_in(read):
    assert read(with_stored_result(0.8)) == [{"file": "a", "j": 0.8}]
    assert read(with_stored_result("", "str")) == [{"file": "a", "j": ""}]
    with pytest.raises(SpectrumError, match="formula without a stored value"):
        read(with_stored_result(0))


@pytest.mark.parametrize(
    ("label", "page"), [("měření", "cp1250"), ("Biały", "cp1250"), ("ячейка", "cp1251"), ("电池", "gbk")]
)
def test_labels_in_another_code_page_draw_a_warning_and_can_be_mended(tmp_path, monkeypatch, label, page):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    path = tmp_path / "conditions.csv"
    path.write_bytes(f"file,cell\na.csv,{label}\n".encode(page))
    notices = []
    read_records(path, notices=notices)
    assert read_records(path, page, notices) == [{"file": "a.csv", "cell": label}]
    (notice,) = notices
    assert (notice.level, "data.encoding" in notice.message) == ("warning", True)


def test_symbols_of_units_draw_no_warning(tmp_path):
    path, notices = tmp_path / "conditions.csv", []
    path.write_bytes("file,T (°C),j (mA/cm²),l\na.csv,80,1,10 µm\n".encode("cp1252"))
    assert read_records(path, notices=notices)[0]["l"] == "10 µm"
    assert notices == []


@pytest.mark.parametrize("units", [",mA/cm2,h,", "-,[mA/cm2],(h),-", "Unit,mA/cm2,h"])
def test_a_row_of_units_joins_the_heading(read, units):
    records = read(f"file,operation.current_density,age (h),cell\n{units}\na,450,0,A\n")
    assert records == [
        {"file": "a", "operation.current_density (mA/cm2)": "450", "age (h)": "0", "cell": "A"}
    ]


def test_two_units_for_one_key_are_refused(read):
    with pytest.raises(SpectrumError, match="Keep one of the two"):
        read("file,operation.current (A)\n,mA\na,450\n")
