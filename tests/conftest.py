import os
import shutil
from pathlib import Path

# Two test processes share the cores; idle BLAS threads would spin on them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Workers inherit a width from the readline that pytest loads, and tables would be cut to it.
os.environ.pop("COLUMNS", None)

import pytest
from click.testing import CliRunner

from eisfit.cli import cli

ROOT = Path(__file__).parents[1]


@pytest.fixture
def measured():
    """The folder of public measurements, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public measurements are not beside this checkout")
    return folder


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A working folder with cell.toml and the synthetic spectrum a.csv."""
    shutil.copy(ROOT / "configs/cell.toml", tmp_path)
    shutil.copy(ROOT / "sample_data/synthetic-cell.csv", tmp_path / "a.csv")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(lab):
    """The command, in this process."""
    return lambda *arguments, **options: CliRunner().invoke(
        cli, [str(argument) for argument in arguments], catch_exceptions=False, **options
    )
