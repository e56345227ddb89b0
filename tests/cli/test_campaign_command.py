"""`fit --series` and `--specimen`, and `fit_campaign`, on synthetic spectra."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import eisfit
from tests.cli.helpers import FIT, contents
from tests.conftest import ROOT

NAMES = ("--names", "synthetic-{hours}h-{operation.current_density (mA/cm2)}mA")
FILES = [
    f"d/synthetic-{hours}h-{current}mA.csv" for current in ("0400", "1000") for hours in ("1000", "0000")
]
SERIES = (*NAMES, "--series", "hours", "--format", "jsonl")
RAW = ROOT / "tests/spectra/raw_files"


@pytest.fixture(autouse=True)
def ageing(lab):
    shutil.copytree(ROOT / "sample_data/ageing", "d")


def results(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_a_campaign_keeps_its_order_and_outlives_a_bad_file_on_any_number_of_workers(run):
    Path("d/synthetic-0500h-0400mA.csv").write_text("broken")
    files = [FILES[0], "d/synthetic-0500h-0400mA.csv", *FILES[1:]]
    one, two = (run(*FIT, *files, *SERIES, "--jobs", jobs, "--out", jobs) for jobs in "12")
    assert (one.exit_code, one.stdout, contents("1")) == (1, two.stdout, contents("2"))
    found = results(one)
    assert [(r["source"], r["status"] == "ok") for r in found] == [(f, f in FILES) for f in files]
    states = [r["posterior"]["state"] for r in found if r["status"] == "ok"]
    assert states[:2] == states[2:] and states[0] != states[1]


def test_resume_skips_all_of_a_campaign_or_none(run):
    first = run(*FIT, *FILES, *SERIES)
    again = run(*FIT, *FILES, *SERIES, "--resume")
    assert (again.stdout, "Skipped 4 of 4" in again.stderr) == (first.stdout, True)
    fewer = run(*FIT, *FILES[:3], *SERIES, "--resume")
    assert (
        "Skipped" not in fewer.stderr and fewer.stdout == run(*FIT, *FILES[:3], *SERIES, "--no-files").stdout
    )


def test_a_files_own_times_are_a_series_and_a_stacks_cells_are_specimens(run):
    config = ("--config", RAW / "cell.toml", "--format", "jsonl", "--no-files")
    found = results(run("fit", RAW / "four-cycles.mpt", *config, "--series", "started"))
    starts = np.array([r["input"]["started"] for r in found], "datetime64[s]")
    assert (starts[-1] - starts[0]) / np.timedelta64(1, "h") == pytest.approx(300, abs=1)
    hfr = [r["parameters"]["hfr"]["value"] for r in found]
    assert hfr[-1] / hfr[0] == pytest.approx(1.3, abs=0.05)
    stack = ("fit", RAW / "three-cell-stack.mpt", *config, "--set", "cell.count=3")
    assert len({r["posterior"]["specimen"] for r in results(run(*stack, "--specimen", "cell"))}) == 4


def test_python_labels_each_result_and_fails_only_what_it_cannot_read():
    configs = [eisfit.load_config("cell.toml", {"operation.current_density": j}) for j in (0.4, 0.4, 1, 1, 1)]
    found = eisfit.fit_campaign([*FILES, "missing.csv"], configs, series=np.array([1000, 0, 1000, 0, 0]))
    assert [one.status for one in found] == [*["ok"] * 4, "failed"]
    assert [one.conditions for one in found[:2]] == [{"series": 1000}, {"series": 0}]
    aged, fresh = (one.derived["capacitance"].value for one in found[:2])
    assert aged < 0.8 * fresh
    for series in (None, [0], [0, None, 0, 0]):
        with pytest.raises(eisfit.ConfigError, match="label"):
            eisfit.fit_campaign(FILES, "cell.toml", series)
