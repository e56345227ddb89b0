"""`eisfit check` and `eisfit.check`, beyond the test itself."""

import json
import shutil
from pathlib import Path

import pytest

import eisfit


def test_the_function_takes_a_path_or_a_spectrum_and_a_config(lab):
    found = eisfit.check("a.csv")
    assert (found.passed, found.grade) == (True, "good")
    assert repr(found) == repr(eisfit.check(eisfit.read_spectrum("a.csv"), "cell.toml"))
    assert len(repr(found)) < 120
    narrowed = eisfit.check(Path("a.csv"), {"data": {"max_frequency": "1 kHz"}})
    assert narrowed.spectrum.frequency_hz.max() == pytest.approx(1e3)


def test_the_grade_is_the_last_column_and_a_batch_is_counted(run):
    shutil.copy("a.csv", "b.csv")
    done = run("check", "a.csv", "b.csv", "--format", "csv")
    assert done.stdout.splitlines()[0].endswith("min_frequency,max_frequency,grade")
    assert "2 spectra: 2 good" in done.stderr


def test_one_plot_shows_one_spectrum_or_all(run):
    shutil.copy("a.csv", "second.csv")
    assert run("check", "a.csv", "--plot", "one.svg").exit_code == 0
    assert run("check", "a.csv", "second.csv", "absent.csv", "--plot", "all.svg").exit_code == 1
    assert "Nyquist" in Path("one.svg").read_text(encoding="utf-8")
    assert "<!-- second -->" in Path("all.svg").read_text(encoding="utf-8")


def test_a_plot_needs_a_known_format_and_replaces_no_input(run):
    shutil.copy("a.csv", "a.svg")
    assert "Use .png" in run("check", "a.csv", "--plot", "plot.txt").stderr
    assert run("check", "a.svg", "--plot", "a.svg").exit_code == 2
    assert Path("a.svg").read_bytes() == Path("a.csv").read_bytes()


def test_fclab_is_usable_though_it_does_not_pass(run, measured):
    done = run("check", measured / "fclab/*.xlsx", "--format", "jsonl")
    rows = list(map(json.loads, done.stdout.splitlines()))
    assert [(row["passed"], row["grade"]) for row in rows] == [(False, "usable")] * 31
