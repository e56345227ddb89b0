"""The real command in its own process, with workers, pipes and signals."""

import json
import os
import signal
import subprocess
import sys
from multiprocessing.context import SpawnProcess
from types import SimpleNamespace

import pytest

from eisfit.batch import windows
from tests.cli.helpers import FIT, contents, copies, rows, workers_of

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals, limits and /proc")


@pytest.fixture
def start(lab):
    processes = []

    def launch(*arguments, **options):
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, "-m", "eisfit", *FIT, *arguments]
        processes.append(subprocess.Popen(command, text=True, start_new_session=True, **(streams | options)))
        return processes[-1]

    yield launch
    for process in processes:
        with process:
            process.kill()


def many(count):
    return copies(*(f"data/{index}.csv" for index in range(count)))


def whole_results(folder="eisfit-results"):
    """Their number, after checking that the folder holds nothing else."""
    files = contents(folder)
    names = [name.removesuffix(".json") for name in files if name.endswith(".json")]
    assert set(files) == {
        name + ending for name in names for ending in (".json", ".parameters.csv", ".spectrum.csv")
    }
    for name in names:
        assert json.loads(files[f"{name}.json"])["status"] == "ok"
        assert files[f"{name}.spectrum.csv"].count(b"\n") == 62
    return len(names)


def test_output_does_not_depend_on_the_number_of_workers(start, run):
    files = [*many(8), "absent.csv", *copies("other/0.csv")]
    process = start(*files, "--format", "jsonl", "--jobs", "2", "--out", "2")
    one = run(*FIT, *files, "--format", "jsonl", "--jobs", "1", "--out", "1").stdout
    two, errors = process.communicate()
    assert one == two
    assert [json.loads(line)["source"] for line in one.splitlines()] == files
    assert contents("1") == contents("2")
    assert "\r" not in errors and "\x1b" not in errors  # no progress bar off a terminal


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_each_answer_comes_before_the_next_path(start, jobs):
    process = start("--files-from", "-", "--format", "jsonl", "--jobs", jobs)
    for batch in (many(2), ["absent.csv"], ["a.csv"]):
        process.stdin.write("".join(f"{path}\r\n" for path in batch))
        process.stdin.flush()
        assert [json.loads(process.stdout.readline())["source"] for _ in batch] == batch
    assert (process.communicate()[0], process.returncode) == ("", 1)


def test_runs_that_share_a_folder_at_the_same_time(start):
    groups = [copies(*(f"{run}-{index}/s.csv" for index in range(10))) for run in "xy"]
    for process in [start(*files, "--jobs", "1") for files in groups]:
        process.communicate()
    assert whole_results() == 20


@linux_only
@pytest.mark.parametrize(
    ("jobs", "number"), [("1", signal.SIGINT), ("2", signal.SIGINT), ("2", signal.SIGTERM)]
)
def test_an_interrupt_leaves_whole_results_to_resume_from(start, run, jobs, number):
    files = many(100)
    process = start("data", "--format", "jsonl", "--jobs", jobs)
    process.stdout.readline()
    os.killpg(process.pid, number)
    errors = process.communicate()[1]
    assert (process.returncode, "Traceback" in errors) == (130, False)
    assert 0 < whole_results() < 100
    assert "Skipped" in run(*FIT, *files[:2], "--resume").stderr


def test_windows_workers_start_while_the_console_ignores_ctrl_c(run, monkeypatch):
    events = []
    console = SimpleNamespace(SetConsoleCtrlHandler=lambda handler, ignore: events.append((handler, ignore)))
    monkeypatch.setattr(windows, "_kernel32", lambda: console)
    launch = SpawnProcess.start
    monkeypatch.setattr(SpawnProcess, "start", lambda process: events.append("start") or launch(process))
    assert "2 of 2 spectra failed" in run(*FIT, "absent.csv", "gone.csv", "--jobs", "2").stderr
    assert events == [(None, True), "start", (None, False)] * 2


@linux_only
def test_ctrl_c_while_waiting_for_paths(start):
    process = start("absent.csv", "--files-from", "-", "--format", "jsonl")
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130


@linux_only
def test_a_killed_workers_file_is_fitted_again(start):
    many(16)  # more than the pipe holds, so the run waits for the kill
    process = start("data", "--format", "jsonl", "--jobs", "2")
    process.stdout.readline()
    os.kill(workers_of(process)[0], signal.SIGKILL)
    errors = process.communicate()[1]
    assert (process.returncode, whole_results()) == (0, 16)
    assert "worker was killed" in errors


@linux_only
def test_a_full_disk_leaves_no_partial_file(start, run):
    import resource

    run(*FIT, "a.csv")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    process = start(*many(2), "a.csv", "--format", "csv", preexec_fn=limit_file_size)
    table, errors = process.communicate()
    assert (process.returncode, whole_results(), "Traceback" in errors) == (1, 1, False)
    assert "cannot be written" in errors
    assert rows(table)[0]["status"] == "ok"


@linux_only
@pytest.mark.parametrize("style", ["csv", "table"])
def test_a_closed_pipe_ends_the_run_quietly(start, style):
    many(30)
    process = start("data", "--format", style)
    process.stdout.readline()
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 1)
    assert 0 < whole_results() < 30


@linux_only
def test_a_full_stdout_is_reported(start):
    with open("/dev/full", "w") as full:
        process = start("a.csv", "--format", "csv", stdout=full)
        errors = process.communicate()[1]
    assert (process.returncode, errors.count("\n"), whole_results()) == (1, 1, 1)
    assert "No space" in errors
