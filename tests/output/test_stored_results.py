"""Results that were stored in format version 1 must open in every later release. Never regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import eisfit
from eisfit.results.store import read_points, read_result

STORED = Path(__file__).parents[1] / "fixtures/results-v1"
RESULT = STORED / "synthetic-graded.json"


def test_the_stored_config_gives_the_stored_values_again():
    points, content = read_points(RESULT), json.loads(RESULT.read_text())
    again = eisfit.fit(eisfit.Spectrum(points.frequency_hz, points.measured), eisfit.load_config(RESULT))
    for name, entry in content["parameters"].items():
        assert again.parameters[name].value == pytest.approx(entry["value"], rel=0.005)
    assert set(content) <= set(again.to_dict())


def test_the_report_opens_them(run):
    done = run("report", STORED, "--out", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert done.exit_code == 0
    assert "synthetic-graded" in page
    assert "no such file" in page


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    path = Path(shutil.copy(RESULT, tmp_path))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 2}))
    with pytest.raises(eisfit.OutputError, match="Upgrade"):
        read_result(path)
