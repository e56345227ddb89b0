"""A result is replaced whole or not at all, whatever holds or has harmed its files."""

import errno
import math
import os
from pathlib import Path

import pytest

from eisfit.base import staging
from tests.cli.helpers import FIT, contents, copies, rows, stored

pytestmark = pytest.mark.usefixtures("remembered_fits")
RESULTS = Path("eisfit-results")
OTHER_SETTINGS = ("--set", "fit.confidence=0.9")


@pytest.fixture
def lock(monkeypatch):
    """Makes a file behave as one that another program has open on Windows, for so many attempts."""
    locks = {}

    def refusing(operation):
        def attempt(*paths, **options):
            for name in (Path(path).name for path in paths):
                if locks.get(name, 0) > 0:
                    locks[name] -= 1
                    raise PermissionError(errno.EACCES, "It is being used by another process", paths[0])
            return operation(*paths, **options)

        return attempt

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(staging, "LOCK_PAUSES", (0.0,) * len(staging.LOCK_PAUSES))
    return lambda name, attempts=math.inf: locks.update({name: attempts})


def files_of(name):
    return {file: data for file, data in contents(RESULTS).items() if file.startswith((name, "."))}


@pytest.mark.parametrize("locked", ["a.parameters.csv", "a.spectrum.csv", "a.png", "a.json"])
def test_a_locked_file_fails_its_spectrum_and_leaves_its_result_whole(run, lock, locked):
    run(*FIT, "a.csv", *["--plot"] * (locked == "a.png"))
    before = files_of("a.")
    lock(locked)
    command = (*FIT, "a.csv", *copies("b.csv"), *OTHER_SETTINGS, "--format", "csv")
    done = run(*command)
    a, b = rows(done.stdout)
    assert (done.exit_code, a["status"], b["status"], files_of("a.")) == (1, "failed", "ok", before)
    assert f"{locked}: cannot be replaced" in a["message"]
    lock(locked, 0)
    assert "Skipped 1 of 2" in run(*command, "--resume").stderr
    assert stored("a")["statistics"]["confidence"] == 0.9
    assert set(files_of("a.")) == {"a.json", "a.parameters.csv", "a.spectrum.csv"}


def test_a_new_result_is_whole_or_absent(run, lock):
    lock("a.spectrum.csv")
    assert (run(*FIT, "a.csv").exit_code, contents(RESULTS)) == (1, {})


def test_a_virus_scanner_is_waited_for(run, lock):
    run(*FIT, "a.csv")
    lock("a.spectrum.csv", 3)
    assert run(*FIT, "a.csv", *OTHER_SETTINGS).exit_code == 0
    assert stored("a")["statistics"]["confidence"] == 0.9


def test_a_locked_output_of_another_command_is_named(run, lock):
    run("simulate", "--out", "z.csv")
    lock("z.csv")
    done = run("simulate", "--out", "z.csv")
    assert (done.exit_code, "z.csv: cannot be replaced" in done.stderr) == (1, True)


def test_resume_mends_a_mixed_or_cut_result(run):
    files = ["a.csv", *copies("b.csv")]
    run(*FIT, *files)
    whole = contents(RESULTS)
    run(*FIT, "a.csv", *OTHER_SETTINGS)
    (RESULTS / "a.json").write_bytes(whole["a.json"])  # as after a kill before the last file
    (RESULTS / "b.spectrum.csv").write_bytes(whole["b.spectrum.csv"][:1000])
    assert "Skipped" not in run(*FIT, *files, "--resume").stderr
    assert contents(RESULTS) == whole


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: b"",
        lambda data: b"\0" * len(data),
        lambda data: data[:300],
        lambda data: data[:-10],
        lambda data: data.replace(b'"value"', b'"valeu"'),
    ],
    ids=["empty", "zeros", "start only", "end lost", "key mistyped"],
)
def test_fitting_again_mends_a_damaged_result(run, harm):
    run(*FIT, "a.csv")
    whole = contents(RESULTS)
    (RESULTS / "a.json").write_bytes(harm(whole["a.json"]))
    assert "a.json, which was damaged" in run(*FIT, "a.csv", "--resume").stderr
    assert contents(RESULTS) == whole
    assert run("report", RESULTS).exit_code == 0


@pytest.mark.parametrize(("kept_bytes", "fitted"), [(300, "three/s.csv"), (0, "two/s.csv")])
def test_another_inputs_damaged_result_is_left_to_it(run, kept_bytes, fitted):
    run(*FIT, *copies("one/s.csv", "two/s.csv", "three/s.csv")[:2])
    os.truncate(RESULTS / "s.json", kept_bytes)
    before = files_of("s.")
    assert (run(*FIT, fitted, *OTHER_SETTINGS).exit_code, files_of("s.")) == (0, before)


@pytest.mark.parametrize("text", ["my notes, not JSON", '{"format_version": 2}'])
def test_a_strangers_file_or_a_later_format_is_not_damage(run, text):
    RESULTS.mkdir()
    (RESULTS / "a.json").write_text(text)
    assert (run(*FIT, "a.csv").exit_code, files_of("a.")) == (0, {"a.json": text.encode()})


@pytest.mark.parametrize(
    ("number", "mend"), [(errno.EACCES, "a folder that you may write to"), (errno.ENOSPC, "Free some space")]
)
def test_the_advice_fits_the_cause(run, monkeypatch, number, mend):
    def refuse(path, content):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(Path, "write_bytes", refuse)
    errors = run(*FIT, "a.csv").stderr
    assert mend in errors
    assert ("Free" in errors) == (number == errno.ENOSPC)
