import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import eisfit
from eisfit.physics.kernel.jit import KERNEL_FOLDER, source_hash


def test_a_change_in_any_kernel_file_changes_the_cache(tmp_path):
    copy = shutil.copytree(KERNEL_FOLDER, tmp_path / "kernel", ignore=shutil.ignore_patterns("__pycache__"))
    assert source_hash(copy) == source_hash(KERNEL_FOLDER)
    with open(copy / "matrices.py", "a", encoding="utf-8") as file:
        file.write("# changed\n")
    assert source_hash(copy) != source_hash(KERNEL_FOLDER)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder the Linux way")
def test_cold_start_of_two_processes_from_an_unwritable_install(tmp_path):
    package = Path(eisfit.__file__).parent
    copy = shutil.copytree(package, tmp_path / "eisfit", ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "physics/kernel/__pycache__").touch()  # a file in the folder's place stops root too
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env["XDG_CACHE_HOME"] = str(tmp_path / "cache")

    def start():
        command = [sys.executable, "-m", "eisfit", "simulate"]
        return subprocess.Popen(
            command, cwd=tmp_path, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )

    cold = [process.communicate() for process in [start(), start()]]
    warm = start().communicate()
    assert cold[0][0] == cold[1][0] == warm[0] != b""
    assert all(errors.count(b"\n") == 1 and b"happens once" in errors for _, errors in cold)
    assert warm[1] == b""
    assert list((tmp_path / "cache").rglob("*.nbc"))
