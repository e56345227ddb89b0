import shutil
from pathlib import Path

import pytest

from tests.cli.helpers import FIT, contents, copies, rows, stored

CSV = ("--format", "csv")
SERIES = Path(__file__).parents[2] / "sample_data/series"


def test_folders_and_patterns(run):
    copies("data/run10.csv", "data/run2.csv", "data/x[1].txt", "data/~$lock.xlsx", "data/notes.md")
    names = [row["name"] for row in rows(run(*FIT, "data", *CSV).stdout)]
    assert names == ["run2", "run10", "x[1]"]
    assert [
        row["name"] for row in rows(run(*FIT, "data/x[1].txt", "**/run*.csv", "data/run2.csv", *CSV).stdout)
    ] == [
        "x[1]",
        "run2",
        "run10",
    ]


def test_a_bad_file_fails_and_the_rest_go_on(run):
    Path("bad.csv").write_text("no spectrum here")
    done = run(*FIT, "bad.csv", "nothing*.csv", "a.csv", *CSV)
    assert [row["status"] for row in rows(done.stdout)] == ["failed", "failed", "ok"]
    assert (done.exit_code, stored("bad")["status"]) == (1, "failed")
    assert "bad.csv" in rows(done.stdout)[0]["message"]


def test_conditions_set_the_config_and_carry_labels(run):
    table = rows(
        run(*FIT, "--conditions", SERIES / "conditions.csv", "--set", "fit.model=paper", *CSV).stdout
    )
    assert [row["hours"] for row in table] == ["0", "0", "500", "500", "1000", "1000"]
    found = [float(row["double_layer_capacitance"]) for row in table]
    assert found == pytest.approx([20, 20, 17.5, 17.5, 15, 15], rel=0.05)
    assert run(*FIT, "--conditions", SERIES / "conditions.csv").stdout.count("synthetic-") == 6
    # The default model holds the capacitance this well only at the main arc, as its exponent is free. At
    # 0.8 A/cm² that arc also depends on where the layer reacts, which one spectrum leaves open.
    truth = [0.02, 0.02, 0.0175, 0.0175, 0.015, 0.015]
    alone = [stored(row["name"])["derived"]["capacitance"] for row in table]
    assert [one["value"] for one in alone[::2]] == pytest.approx(truth[::2], rel=0.05)
    for one, true in zip(alone, truth, strict=True):
        assert one["lower"] < true < one["upper"] < 2 * one["lower"]
    run(*FIT, "--conditions", SERIES / "conditions.csv", "--joint-by", "hours")
    jointly = [stored(row["name"])["derived"]["capacitance"]["value"] for row in table]
    assert jointly == pytest.approx(truth, rel=0.05)


def test_conditions_as_a_spreadsheet_saves_them(run):
    copies("data/b.csv", "data/c.csv", "data/d.csv", "data/e.csv")
    table = "File;operation.current_density (mA/cm2);name;temperature\r\n"
    table += "b.csv;400,5;007;80\r\ndata\\c.csv;;x;80\r\nd.csv;lots;y;80\r\nunused.csv;1;z;80\r\n"
    Path("t.csv").write_bytes(table.encode("utf-16"))
    done = run(*FIT, "data", "--conditions", "t.csv", *CSV)
    b, c, d, e = rows(done.stdout)
    assert (b["condition_name"], stored("b")["config"]["operation"]["current_density"]) == ("007", 0.4005)
    assert c["status"] == "failed" and "current" in c["message"]
    assert '"lots"' in d["message"]
    assert "has no row" in e["message"]
    assert "unused.csv" in done.stderr
    assert "is applied as operation.temperature (degC)" in done.stderr
    assert done.exit_code == 1


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("file,operation.curent_density\na.csv,1\n", "did you mean operation.current_density"),
        ("file,operaton.pressure\na.csv,1\n", "did you mean operation.pressure"),
        ("file,hours\na.csv,1\n./a.csv,2\n", "two rows"),
    ],
)
def test_a_wrong_conditions_table(run, table, says):
    Path("t.csv").write_text(table)
    done = run(*FIT, "--conditions", "t.csv")
    assert done.exit_code == 2
    assert says in done.stderr


def test_equal_stems_keep_their_own_results(run):
    files = copies("one/s.csv", "two/s.csv", "two/s.txt")
    for file in files:
        run(*FIT, file)
    before = contents("eisfit-results")
    table = rows(run(*FIT, *reversed(files), *CSV).stdout)
    assert contents("eisfit-results") == before
    assert {stored(row["name"])["source"] for row in table} == set(files)
    assert len({row["name"] for row in rows(run(*FIT, *files, *CSV, "--no-files").stdout)}) == 3


def test_the_same_relative_path_from_two_folders(run, lab, monkeypatch):
    for file in copies("one/s.csv", "two/s.csv"):
        monkeypatch.chdir(lab / Path(file).parent)
        run("fit", "s.csv", "--config", "../cell.toml", "--out", "../common")
    assert len(list((lab / "common").glob("*.json"))) == 2


def test_results_follow_a_folder_that_is_moved(run, lab, monkeypatch, tmp_path_factory):
    run(*FIT, "a.csv")
    monkeypatch.chdir(shutil.copytree(lab, tmp_path_factory.mktemp("elsewhere") / "lab"))
    assert "Skipped 1 of 1" in run(*FIT, "a.csv", "--resume").stderr


def test_resume_skips_only_what_is_unchanged(run):
    files = copies("b.csv", "c.csv", "d.csv")
    first = run(*FIT, *files, *CSV).stdout
    Path("eisfit-results/c.spectrum.csv").unlink()
    Path("d.csv").write_text(Path("d.csv").read_text() + "\n")
    again = run(*FIT, *files, *CSV, "--resume")
    assert again.stdout == first
    assert "Skipped 1 of 3" in again.stderr
    assert "Skipped" not in run(*FIT, *files, "--resume", "--set", "fit.confidence=0.9").stderr


def test_resume_refits_what_an_older_version_fitted(run, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr("eisfit.batch.job.__version__", "0.1.0")
        run(*FIT, "a.csv")
        assert "Skipped 1 of 1" in run(*FIT, "a.csv", "--resume").stderr
    assert "Skipped" not in run(*FIT, "a.csv", "--resume").stderr
    assert "Skipped 1 of 1" in run(*FIT, "a.csv", "--resume").stderr


def test_joint_from_the_command_line(run):
    folder = shutil.copytree(SERIES, "series")
    Path("series/synthetic-0h-200mA.csv").write_text("broken")
    command = (
        *FIT,
        "--conditions",
        f"{folder}/conditions.csv",
        "--joint",
        "--set",
        "fit.shared=tafel_slope",
        *CSV,
    )
    done = run(*command)
    broken, *table = rows(done.stdout)
    assert (done.exit_code, broken["status"], len({row["tafel_slope"] for row in table})) == (1, "failed", 1)
    assert float(table[0]["tafel_slope"]) == pytest.approx(0.031, rel=0.02)
    assert "Skipped 5 of 6" in run(*command, "--resume").stderr


def test_users_text_stays_text(run):
    copies("=1+1.csv", "[red]x.csv")
    Path("t.csv").write_text('file,@note,offset\n=1+1.csv,"-2+3;=A1",-5\n[red]x.csv,\x1b[2J,1\n')
    formula, escape = rows(run(*FIT, "--conditions", "t.csv", *CSV).stdout)
    assert (formula["name"], formula["'@note"], formula["offset"]) == ("'=1+1", "'-2+3;'=A1", "-5")
    assert escape["'@note"] == "\\x1b[2J"
    shown = run(*FIT, "--conditions", "t.csv").stdout + run(*FIT, "[red]x.csv").stdout
    assert shown.count("[red]x") == 2
    assert "\x1b" not in shown
