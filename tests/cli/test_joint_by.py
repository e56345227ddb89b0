import json
import shutil
from pathlib import Path

import pytest

from tests.cli.helpers import FIT, contents, rows, stored

SERIES = Path(__file__).parents[2] / "sample_data/series"
TABLE = (*FIT, "--conditions", "t.csv", "--set", "fit.shared=tafel_slope")
BY_HOURS = (*TABLE, "--joint-by", "hours")
INTERLEAVED = [(0, 200), (500, 200), (1000, 200), (500, 800), (0, 800)]


@pytest.fixture
def table(lab):
    """Writes t.csv for synthetic spectra, given by their hours and mA/cm²."""
    shutil.copytree(SERIES, lab, dirs_exist_ok=True)

    def write(spectra):
        lines = [f"synthetic-{hours}h-{current}mA.csv,{current},{hours}" for hours, current in spectra]
        Path("t.csv").write_text("\n".join(["file,operation.current_density (mA/cm2),Hours (h)", *lines]))
        return [line.partition(",")[0] for line in lines]

    return write


def results(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_each_group_is_its_own_joint_fit_on_any_number_of_workers(run, table):
    files = table(INTERLEAVED)
    one, two = (run(*BY_HOURS, "--format", "jsonl", "--jobs", jobs, "--out", jobs) for jobs in "12")
    assert (one.exit_code, one.stdout, contents("1")) == (0, two.stdout, contents("2"))
    found = results(one)
    assert [result["source"] for result in found] == files
    assert "only usable spectrum with Hours (h) = 1000" in one.stderr

    for places, options in (([0, 4], ["--joint"]), ([1, 3], ["--joint"]), ([2], [])):
        table([INTERLEAVED[place] for place in places])
        expected = results(run(*TABLE, *options, "--format", "jsonl", "--no-files"))
        for place, result in zip(places, expected, strict=True):
            assert (found[place]["parameters"], found[place]["joint"]) == (
                result["parameters"],
                result["joint"],
            )


def test_several_columns_group_by_their_combinations(run, table):
    files = table([(hours, current) for hours in (0, 500, 1000) for current in (200, 800)])
    # No single column parts these three groups.
    states = ["A,new", "A,new", "A,old", "A,old", "B,new", "B,new"]
    lines = Path("t.csv").read_text().splitlines()
    Path("t.csv").write_text("\n".join(map(",".join, zip(lines, ["cell,age", *states], strict=True))))
    found = results(run(*TABLE, "--joint-by", "age", "--joint-by", "cell", "--format", "jsonl"))
    assert [(result["source"], result["joint"]["spectra"]) for result in found] == [
        (file, 2) for file in files
    ]
    slopes = [result["parameters"]["tafel_slope"]["value"] for result in found]
    assert (slopes[::2], len(set(slopes))) == (slopes[1::2], 3)
    assert "Skipped 6 of 6" in run(*TABLE, "--joint-by", "cell", "--joint-by", "age", "--resume").stderr


def test_resume_fits_again_only_the_group_that_changed(run, table):
    files = table(INTERLEAVED)
    first = run(*BY_HOURS, "--format", "csv").stdout
    Path(files[1]).write_text(Path(files[1]).read_text() + "\n")
    again = run(*BY_HOURS, "--format", "csv", "--resume")
    assert (again.stdout, "Skipped 3 of 5" in again.stderr) == (first, True)
    assert "Skipped" not in run(*TABLE, "--resume").stderr


def test_bad_files_fail_in_their_place(run, table):
    files = table([(0, 200), (0, 800)])
    Path(files[0]).write_text("broken")
    done = run(*BY_HOURS, files[0], "a.csv", files[1], "--format", "csv")
    assert (done.exit_code, [row["status"] for row in rows(done.stdout)]) == (1, ["failed", "failed", "ok"])
    assert "has no row" in rows(done.stdout)[1]["message"]
    assert "alone-in-group" in [note["code"] for note in stored("synthetic-0h-800mA")["notes"]]


def test_two_spellings_of_a_number_draw_a_warning(run, table):
    table([(0, 200), (0, 800)])
    Path("t.csv").write_text(Path("t.csv").read_text() + ".0")
    assert "both 0 and 0.0, so its cells are labels" in run(*BY_HOURS).stderr


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ((*TABLE, "--joint-by", "Hours (s)"), 'Did you mean "Hours (h)"?'),
        ((*TABLE, "--joint-by", "cell"), "Use one of: operation.current_density (mA/cm2), Hours (h)."),
        (BY_HOURS, '"Hours (h)" is empty for synthetic-0h-800mA.csv'),
        ((*BY_HOURS, "--joint"), "either --joint"),
        ((*FIT, "a.csv", "--joint-by", "hours"), 'no column "hours"'),
    ],
)
def test_wrong_usage_is_refused_before_any_fit(run, table, arguments, says):
    table([(0, 200), (0, 800)])
    Path("t.csv").write_text(Path("t.csv").read_text().removesuffix("0"))
    done = run(*arguments)
    assert (done.exit_code, done.stdout, Path("eisfit-results").exists()) == (2, "", False)
    assert says in done.stderr


def test_a_config_that_cannot_be_shared_is_wrong_usage(run, table):
    table([(0, 200), (0, 800)])
    done = run(*BY_HOURS, "--set", "parameters.tafel_slope={value=0.03, vary=false}")
    assert (done.exit_code, "which is fixed" in done.stderr) == (2, True)


def test_two_cells_at_the_same_currents_are_not_pooled(run, table):
    files = table([(0, 200), (0, 800), (500, 200), (500, 800)])

    def by_hours(heading, cells):
        lines = [f"{f},{f[-9:-6]},0,{cell}" for f, cell in zip(files, cells, strict=False)]
        Path("t.csv").write_text("\n".join([f"file,j (mA/cm2),hours,{heading}", *lines]))
        return run(*BY_HOURS, "--no-files")

    for heading, cells in (("batch", "AABB"), ("cell", "AAB")):
        done = by_hours(heading, cells)
        assert (done.exit_code, done.stdout) == (2, "") and f"Add --joint-by {heading}" in done.stderr
    done = by_hours("when", "AAB")
    assert done.exit_code == 0 and "taken as repeats" in done.stderr


@pytest.mark.parametrize(
    ("heading", "near", "far"),
    [("relative_humidity (%)", (70, 75), (40, 100)), ("temperature (degC)", (80, 84), (60, 80))],
)
def test_a_state_has_one_humidity_and_temperature(run, table, heading, near, far):
    files = table([(0, 200), (0, 800)])
    key = "operation." + heading.split()[0]
    for values, option, status in ((near, "--joint-by", 0), (far, "--joint-by", 2), (far, "--series", 2)):
        lines = [f"{file},{j},0,{value}" for file, j, value in zip(files, (0.2, 0.8), values, strict=True)]
        Path("t.csv").write_text(
            "\n".join([f"file,operation.current_density,hours,operation.{heading}", *lines])
        )
        done = run(*TABLE, option, "hours", "--no-files")
        assert (done.exit_code, f"Add {option} {key}" in done.stderr) == (status, bool(status))
    assert run(*TABLE, "--joint-by", "hours", "--joint-by", key, "--no-files").exit_code == 0


def test_one_joint_fit_of_several_ages_is_doubted(run, table):
    table([(0, 200), (500, 200)])
    assert 'differ in "Hours (h)"' in run(*TABLE, "--joint", "--no-files").stderr
