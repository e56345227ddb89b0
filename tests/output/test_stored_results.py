"""Synthetic results as three releases stored them: single, joint and failed. Never regenerate them."""

import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import eisfit
from tests.cli.helpers import rows
from tests.output.test_report import data_of
from tests.output.test_typed_results import holds

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED, FIRST = FIXTURES / "results-490de0d", FIXTURES / "results-v1/synthetic-graded.json"
NAMES = ["synthetic-0000h-0100mA", "synthetic-0000h-0400mA", "synthetic-0000h-1000mA", "synthetic-realistic"]
MESH_MOVES = 3e-6  # a fit's mesh is not quite that of `simulate`: 0.1.0 itself differed by up to 1.7e-6
EACH = pytest.mark.parametrize("path", [STORED / f"{name}.json" for name in NAMES], ids=NAMES)


@pytest.mark.parametrize(("release", "count"), [("v1", 2), ("490de0d", 4), ("8239bbe", 7)])
def test_they_open_whole(release, count):
    folder = FIXTURES / f"results-{release}"
    results = eisfit.load_results(folder)
    assert len(results) == len(eisfit.to_frame(folder)) == count
    for result in results:
        content = json.loads((folder / f"{result.name}.json").read_text())
        assert holds(result.to_dict(), content) and result.unknown == {}
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert repr(result).startswith(f"FitResult {result.name}: ")
        if content["status"] == "ok":
            assert result.usable and result.points.used.sum() == content["statistics"]["points"]
            assert result.simulate() == pytest.approx(result.points.model, rel=1e-4)
            losses = [f"loss_{name}" for name in content.get("losses", ())]
            assert list(result.to_frame().index) == [*content["parameters"], *losses]


@EACH
def test_it_simulates_the_spectrum_that_it_did(path, run):
    result = eisfit.load_result(path)
    points = result.points
    assert result.simulate() == pytest.approx(points.model, rel=MESH_MOVES)
    top, bottom = np.argmax(points.frequency_hz), np.argmin(points.frequency_hz)
    ends = ("--fmin", points.frequency_hz[bottom], "--fmax", points.frequency_hz[top])
    table = rows(run("simulate", "--config", path, *ends).stdout)
    found = [complex(float(row["z_real_ohm_cm2"]), float(row["z_imag_ohm_cm2"])) for row in table]
    assert [found[0], found[-1]] == pytest.approx(list(points.model[[top, bottom]]), rel=MESH_MOVES)


def test_they_are_reported_tabulated_and_plotted(run):
    assert run("report", STORED, "--out", "report.html").exit_code == 0
    fits = data_of(Path("report.html").read_text(encoding="utf-8"))["fits"]
    assert sorted(fit["name"] for fit in fits) == NAMES
    assert all(fit["drt"]["peaks"] for fit in fits)
    stored = [json.loads((STORED / f"{name}.json").read_text()) for name in NAMES]
    assert list(eisfit.to_frame(STORED)["hfr"]) == [one["parameters"]["hfr"]["value"] for one in stored]
    assert eisfit.load_results(STORED)[0].plot().get_suptitle().startswith(NAMES[0])


def test_the_report_accounts_for_the_whole_distribution(run):
    run("report", STORED, "--out", "report.html")
    fits = data_of(Path("report.html").read_text(encoding="utf-8"))["fits"]
    view = next(fit["drt"] for fit in fits if fit["name"] == "synthetic-realistic")
    found = eisfit.drt(eisfit.load_result(STORED / "synthetic-realistic.json"))
    series, peaks, remainder, total = map(float, re.findall(r"(-?[\d.]+) mΩ", view["account"])[:4])
    assert series + peaks + remainder == pytest.approx(total, abs=1.5)
    assert remainder == pytest.approx(1e3 * found.remainder, abs=0.1, rel=0.05)
    limits = [
        float(end.replace("k", "e3").replace("m", "e-3"))
        for row in view["peaks"]
        for end in row[1].split(" to ")
    ]
    spans = [end for peak in found.peaks for end in (peak.lower_frequency_hz, peak.upper_frequency_hz)]
    assert limits == pytest.approx(spans, rel=0.05)


def test_a_new_result_has_all_their_keys(lab):
    old = eisfit.load_result(STORED / "synthetic-realistic.json")
    new = eisfit.fit(eisfit.Spectrum(old.points.frequency_hz, old.points.measured), "cell.toml")
    content, stored = new.to_dict(), json.loads((STORED / "synthetic-realistic.json").read_text())
    assert set(stored) <= set(content)
    for table in ("parameters", "resistances", "derived", "statistics", "operating_point"):
        assert set(stored[table]) <= set(content[table])


def test_the_stored_config_gives_the_stored_values_again():
    points, content = eisfit.load_result(FIRST).points, json.loads(FIRST.read_text())
    again = eisfit.fit(eisfit.Spectrum(points.frequency_hz, points.measured), eisfit.load_config(FIRST))
    for name, entry in content["parameters"].items():
        assert again.parameters[name].value == pytest.approx(entry["value"], rel=0.005)
    assert set(content) <= set(again.to_dict())


def test_the_report_opens_those_of_the_first_release(run):
    done = run("report", FIRST.parent, "--out", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert done.exit_code == 0
    assert "synthetic-graded" in page
    assert "no such file" in page


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    path = Path(shutil.copy(FIRST, tmp_path))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 2}))
    with pytest.raises(eisfit.OutputError, match="Upgrade"):
        eisfit.load_result(path)
