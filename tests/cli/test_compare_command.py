"""eisfit compare, and report --against, on the synthetic ageing series. Its README has the true values."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from eisfit.cli import cli
from tests.cli.helpers import rows
from tests.output.helpers import HOSTILE

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("ageing"), ROOT / "sample_data/ageing/conditions.csv"
    options = ["--config", ROOT / "configs/cell.toml", "--conditions", table, "--out", folder]
    assert CliRunner().invoke(cli, ["fit", "--series", "hours", *map(str, options)]).exit_code == 0
    return folder


@pytest.fixture
def ageing(fitted, lab):
    return Path(shutil.copytree(fitted, "ageing"))


def relabel(folder, labels):
    """Give the results of each age these conditions, and remove the other ages."""
    for path in folder.glob("*.json"):
        result = json.loads(path.read_text())
        if (own := labels.get(result["conditions"].pop("hours"))) is None:
            path.unlink()
        else:
            path.write_text(json.dumps(result | {"conditions": result["conditions"] | own}))


def records(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_a_series_ends_with_a_verdict_that_fits_one_screen(ageing, run):
    done = run("compare", ageing, "--by", "hours", env={"COLUMNS": "80"})
    overview, verdict = done.stdout.split("\n\n")
    assert done.exit_code == 0 and not done.stderr
    assert [line.split()[0] for line in overview.splitlines()[3:6]] == ["300", "600", "1000"]
    assert verdict.startswith("From hours = 0 to hours = 1000\nReal changes, largest first: CCL oxygen")
    assert len(verdict.splitlines()) <= 22 and max(map(len, done.stdout.splitlines())) <= 80
    starred = {line[2:].split()[0] for line in verdict.splitlines()[:-1] if line.startswith("* ")}
    assert starred == {"CCL", "kinetic", "proton", "HFR", "capacitance"}


def test_csv_holds_the_true_ratios_against_another_reference(ageing, run):
    table = rows(run("compare", ageing, "--by", "HOURS", "--reference", "1000.0", "--format", "csv").stdout)
    assert {row["from"] for row in table} == {"hours = 1000"}
    back = {row["name"]: row for row in table if row["to"] == "hours = 0"}
    for name, ratio in (("hfr", 55 / 67), ("ccl_oxygen_diffusivity", 2.0), ("proton_conductivity", 9 / 7)):
        assert float(back[name]["lower"]) < ratio < float(back[name]["upper"])
    assert float(back["hfr"]["cost_lower"]) < -0.012 < float(back["hfr"]["cost_upper"])
    assert back["tafel_slope"]["significant"] == "false"


def test_two_results_or_two_folders(ageing, run):
    for age in ("0000h", "1000h"):
        Path(age).mkdir()
        for path in ageing.glob(f"*{age}*"):
            shutil.copy(path, age)
    (whole,) = records(run("compare", "0000h", "1000h", "--format", "jsonl"))
    (one,) = records(run("compare", *sorted(Path().glob("*0h/*0400mA.json")), "--format", "jsonl"))
    assert (whole["before"], whole["current_densities"], one["current_densities"]) == (
        "0000h",
        [0.1, 0.4, 1],
        [0.4],
    )
    assert one["changes"]["hfr"]["significant"]
    mixed = run("compare", ageing, "1000h")
    assert mixed.exit_code == 2 and "more than one state" in mixed.stderr


def test_within_keeps_cells_apart_and_words_keep_the_order_of_the_table(ageing, run):
    states = [{"mea": mea, "age": age} for mea in "AB" for age in ("fresh", "aged")]
    relabel(ageing, dict(zip(("0", "300", "600", "1000"), states, strict=True)))
    (both,) = records(run("compare", ageing, "--by", "age", "--format", "jsonl"))
    assert both["repeats"] == [2, 2]
    found = records(run("compare", ageing, "--by", "age", "--within", "mea", "--format", "jsonl"))
    assert [(one["before"], one["within"]) for one in found] == [
        ("age = fresh", {"mea": mea}) for mea in "AB"
    ]


def test_a_state_that_cannot_be_compared_fails_alone(ageing, run):
    for path in ageing.glob("*0300h*.json"):
        result = json.loads(path.read_text())
        result["operating_point"]["current_density"] *= 1.3
        path.write_text(json.dumps(result))
    done = run("compare", ageing, "--by", "hours", "--format", "jsonl")
    assert done.exit_code == 1 and "hours = 300: " in done.stderr
    assert [one["after"] for one in records(done)] == ["hours = 600", "hours = 1000"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "--by COLUMN"),
        (["--by", "huors"], "Use one of"),
        (["--by", "current_density"], "current by current"),
        (["--by", "hours", "--reference", "5"], "0, 300, 600, 1000"),
        (["--by", "hours", "--within", "hours"], "both"),
    ],
)
def test_wrong_usage(ageing, run, options, words):
    done = run("compare", ageing, *options)
    assert done.exit_code == 2 and words in done.stderr


def test_rates_as_a_sentence_and_as_csv(ageing, run):
    """In 1000 h the voltage at 1 A/cm² falls from 642 to 536 mV, and the HFR rises by 12 mΩ·cm²."""
    done = run("compare", ageing, "--by", "hours", "--rates", env={"COLUMNS": "80"})
    assert "The voltage at 1 A/cm² falls by 106 µV/h" in done.stdout and not done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 80
    text = run("compare", ageing, "--by", "hours", "--rates", "--format", "csv").stdout
    assert text.startswith("within,name,unit,rate,lower,upper,significant,cost_rate,cost_lower,cost_upper\n")
    table = {row["name"]: row for row in rows(text)}
    assert float(table["hfr"]["lower"]) < 12e-6 < float(table["hfr"]["upper"])
    assert float(table["hfr"]["cost_lower"]) < 12e-6 < float(table["hfr"]["cost_upper"])
    costs = sum(float(row["cost_rate"] or 0) for row in table.values())
    assert costs == pytest.approx(-float(table["cell_voltage"]["rate"]), rel=1e-4)


def test_rates_need_numbers(ageing, run):
    relabel(ageing, {"0": {"age": "fresh"}, "1000": {"age": "aged"}})
    done = run("compare", ageing, "--by", "age", "--rates")
    assert done.exit_code == 2 and "numbers or times" in done.stderr


def test_results_that_were_fitted_apart_say_so_once(lab, run):
    done = run("compare", ROOT / "tests/fixtures/results-8239bbe", "--by", "hours", "--verbose")
    assert done.stderr.count("[fitted-together]") == 1 and "CCL oxygen resistance +1" in done.stdout


def test_a_stored_campaign_is_compared_without_the_model(ageing):
    script = (
        "import sys, eisfit; eisfit.rates(sys.argv[1], 'hours'); "
        "print({'numba', 'lmfit', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, ageing], capture_output=True, text=True, check=True)
    assert done.stdout == "set()\n"


def test_labels_stay_text(ageing, run):
    relabel(ageing, {"0": {"=x": "[red]a\x1b[2J"}, "300": {"=x": HOSTILE}})
    assert "[red]a\\x1b[2J" in run("compare", ageing, "--by", "=x").stdout
    assert rows(run("compare", ageing, "--by", "=x", "--format", "csv").stdout)[0]["from"].startswith("'=x")
    assert run("report", ageing, "--against", "=x", "--drt", "0").exit_code == 0
    page = (ageing / "report.html").read_text(encoding="utf-8")
    assert "Real changes" in page and "<img" not in page


def test_a_report_against_the_current_says_why_it_compares_nothing(ageing, run):
    assert run("report", ageing, "--against", "current_density", "--drt", "0").exit_code == 0
    assert "Nothing was compared" in (ageing / "report.html").read_text(encoding="utf-8")
