import pytest

from eisfit.errors import SpectrumError
from eisfit.spectra.read.records import read_records
from tests.spectra.synthetic import workbook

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
        ("file,current\n,mA\na,450\n", "line 2 names no file"),
        ("file,hours,hours\na,1,2\n", 'two columns are headed "hours"'),
        ("file,hours\na,1,5\n", "line 2 has 3 fields"),
        ("file,hours,cell\na,1\n", "line 2 has 2 fields"),
        ('file,hours\na,"1,000"\n', "thousands separator"),
        ("file;hours;j\na;1.000;0,5\n", "thousands separator"),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(SpectrumError, match=cause):
        read(content)
