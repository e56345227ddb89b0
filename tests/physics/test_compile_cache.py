import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import eisfit
from eisfit.physics.kernel.cache import NUMBA_PATH_LENGTH, PACKAGE, SOURCES, source_hash
from tests.cli.helpers import FIT, copies, workers_of

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder the Linux way")


def test_a_change_in_any_kernel_file_changes_the_cache(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "eisfit", ignore=shutil.ignore_patterns("__pycache__"))
    hashes = {source_hash(PACKAGE)}
    assert source_hash(copy) in hashes
    for name in ("physics/kernel/matrices.py", "physics/series.py", "fitting/kernel/step.py"):
        with open(copy / name, "a", encoding="utf-8") as file:
            file.write("# changed\n")
        hashes.add(source_hash(copy))
    assert len(hashes) == 4


def test_the_hash_covers_all_that_compiled_code_imports():
    hashed = {path for pattern in SOURCES for path in PACKAGE.glob(pattern)}
    for path in hashed:
        for module, names in re.findall(r"^from eisfit\.([\w.]+) import (.*)", path.read_text("utf-8"), re.M):
            source = PACKAGE.joinpath(*module.split("."))
            files = (
                [source / name for name in re.findall(r"(?:^|, )(\w+)", names)]
                if source.is_dir()
                else [source]
            )
            assert all(
                file.with_suffix(".py") in hashed or file.name in ("arrays", "errors", "quantity")
                for file in files
            ), path


def install(folder, cache):
    """A copy of the package that has never run, and the environment in which Python finds it."""
    package = Path(eisfit.__file__).parent
    shutil.copytree(package, folder / "eisfit", ignore=shutil.ignore_patterns("__pycache__"))
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    return env | {"PYTHONPATH": str(folder), "XDG_CACHE_HOME": str(cache)}


def ask(expression, env):
    command = [sys.executable, "-c", f"from eisfit.physics.kernel.cache import *; print({expression})"]
    return subprocess.check_output(command, env=env, text=True).strip()


@linux_only
def test_cold_start_of_two_processes_from_an_unwritable_install(lab):
    """One test for all that needs a cold start, as each takes most of a minute."""
    env = install(lab / "site", lab / "cache")
    (lab / "site/eisfit/physics/kernel/__pycache__").touch()  # a file in the folder's place stops root too
    files = ["a.csv", *copies("b.csv")]

    def start(jobs):
        command = [
            sys.executable,
            "-m",
            "eisfit",
            *FIT,
            *files,
            "--no-files",
            "--format=jsonl",
            "--jobs",
            jobs,
        ]
        return subprocess.Popen(command, env=env, bufsize=0, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    with start("1") as alone, start("2") as with_workers:
        announcements = [process.stderr.readline() for process in (with_workers, alone)]
        workers_while_compiling = workers_of(with_workers)
        cold = [process.communicate() for process in (alone, with_workers)]
    warm = start("1").communicate()

    assert all(b"happens once" in line for line in announcements)
    assert workers_while_compiling == []
    assert cold[0] == cold[1] == warm  # every digit of every fit, and no second announcement
    assert (warm[0].count(b'"status": "ok"'), b"Compiling" in warm[1]) == (2, False)
    assert ask("is_cold()", env) == "False"
    (folder,) = (lab / "cache/eisfit").iterdir()
    lengths = [len(f"{path.relative_to(folder)}.tmp.0123456789abcdef") for path in folder.rglob("*.nbc")]
    assert 0 < max(lengths) <= NUMBA_PATH_LENGTH


@linux_only
def test_an_install_too_deep_for_numbas_files_uses_the_users_cache(lab):
    """As deep for Linux as a Python from the Microsoft Store is for Windows: 130 short of the limit."""
    length, folder = os.pathconf(lab, "PC_PATH_MAX") - 130, lab
    while (missing := length - len(str(folder))) > 1:
        folder /= "d" * min(missing - 1, 200)
    env = install(folder, lab / "cache")
    assert Path(ask("cache_folder()", env)).parent == lab / "cache/eisfit"
