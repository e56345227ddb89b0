"""Names as Windows, macOS and Excel spell them."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from eisfit import ConfigError
from eisfit.base import paths
from eisfit.batch import windows
from eisfit.output.atomic import require_distinct
from tests.cli.helpers import FIT, contents, copies, rows

pytestmark = pytest.mark.usefixtures("remembered_fits")
CSV = ("--format", "csv")
COMPOSED, DECOMPOSED = "Pr\u00fcfung", "Pru\u0308fung"


@pytest.mark.parametrize(("on_disk", "in_table"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
def test_a_conditions_table_finds_a_name_in_the_other_unicode_form(run, on_disk, in_table):
    files = copies(f"{on_disk}/{in_table}.csv", f"data/{on_disk}-2.csv")
    table = f"file,hours\n{in_table}/{in_table}.csv,5\n"
    Path("t.csv").write_text(table, encoding="utf-8")
    command = (*FIT, "--conditions", "t.csv", *CSV)
    assert [row["status"] for row in rows(run(*command).stdout)] == ["ok"]
    Path("t.csv").write_text(f"{table}{in_table}-2.csv,7\n", encoding="utf-8")
    found = [(row["status"], row["hours"]) for row in rows(run(*command, *files).stdout)]
    assert found == [("ok", "5"), ("ok", "7")]


def checked(done):
    return [Path(row["source"]).as_posix() for row in rows(done.stdout) if row["status"] == "ok"]


def test_brackets_are_part_of_a_name(run):
    copies("MEA [2]/right.csv", "MEA 2/wrong.csv", "b1.csv")
    assert checked(run("check", "MEA [2]/*.csv", *CSV)) == ["MEA [2]/right.csv"]
    missing = run("check", "b[1].csv", *CSV)
    assert (missing.exit_code, checked(missing)) == (1, [])


@pytest.mark.parametrize(
    "arguments", [["data/*.csv"], ["data/b.csv", "data/~$b.csv"], ["--files-from", "list.txt"]]
)
def test_excels_lock_files_are_passed_over(run, arguments):
    copies("data/b.csv")
    Path("data/~$b.csv").write_bytes(b"\x04user" + b" " * 160)
    Path("list.txt").write_text("data/b.csv\ndata/~$b.csv\n")
    done = run(*FIT, *arguments, *CSV)
    assert (done.exit_code, checked(done)) == (0, ["data/b.csv"])


def test_every_path_may_begin_with_the_home_folder(run, lab, monkeypatch):
    home = lab / "home [1]"
    copies(home / "b.csv", home / "c.csv")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    (home / "list.txt").write_text("~/c.csv\n")
    (home / "t.csv").write_text("file,hours\n~/b.csv,1\n~/c.csv,2\n")
    inputs = ("~/b*.csv", "--files-from", "~/list.txt", "--conditions", "~/t.csv")
    for command in (
        ("init", "~/my.toml"),
        ("fit", *inputs, "--config", "~/my.toml", "--out", "~/results"),
        ("simulate", "--config", "~/results/b.json", "--frequencies", "~/b.csv", "--out", "~/made.csv"),
        ("convert", "~/made.csv"),
        ("report", "~/results", "--out", "~/page.html"),
    ):
        assert run(*command).exit_code == 0, command
    assert {"b.json", "c.json"} <= set(contents(home / "results"))
    assert ((home / "page.html").exists(), Path("~").exists()) == (True, False)


def test_an_input_is_known_under_another_name(run):
    """A hard link is to Linux what A.csv is to a.csv on macOS: a second name that no rule on text reveals."""
    os.link("a.csv", "other.csv")
    done = run("simulate", "--frequencies", "a.csv", "--out", "other.csv")
    assert (done.exit_code, os.path.samefile("a.csv", "other.csv")) == (2, True)
    assert "is an input" in done.stderr


def test_two_new_outputs_that_differ_in_case_are_one_file_on_macos(lab, monkeypatch):
    monkeypatch.setattr(paths, "sys", SimpleNamespace(platform="darwin"))
    with pytest.raises(ConfigError, match="another output"):
        require_distinct([Path("new.csv"), Path("NEW.csv")], [])


@pytest.mark.parametrize("source", ["-", "list.txt"])
@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "utf-8"])
def test_listed_names_in_the_code_pages_of_a_western_windows(run, monkeypatch, source, encoding):
    console = SimpleNamespace(GetConsoleOutputCP=lambda: 0, GetOEMCP=lambda: 850)
    monkeypatch.setattr(windows, "_kernel32", lambda: console)
    (name,) = copies(f"{COMPOSED} 80°C.csv")
    line = f"{name}\r\n".encode(encoding)
    Path("list.txt").write_bytes(line)
    assert checked(run(*FIT, "--files-from", source, *CSV, input=line)) == [name]
