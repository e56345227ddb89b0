"""Stored campaigns of the synthetic samples. sample_data/make_samples.py has their true values."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from eisfit.cli import cli

ROOT = Path(__file__).parents[2]


def _fitted(folder, *arguments):
    options = ["--config", ROOT / "configs/cell.toml", "--out", folder, "--jobs", 1, *arguments]
    assert CliRunner().invoke(cli, ["fit", *map(str, options)]).exit_code == 0
    return folder


@pytest.fixture(scope="session")
def aged(tmp_path_factory):
    """Four ages at 0.4 and 1 A/cm², with voltages."""
    heading, *rows = (ROOT / "sample_data/ageing/conditions.csv").read_text().splitlines()
    rows = [f"{ROOT}/sample_data/ageing/{row}" for row in rows if "0100mA" not in row]
    (table := tmp_path_factory.mktemp("table") / "runs.csv").write_text("\n".join([heading, *rows]))
    return _fitted(tmp_path_factory.mktemp("aged"), "--conditions", table, "--series", "hours")


@pytest.fixture(scope="session")
def recipes(tmp_path_factory):
    """Three cells of each of two recipes, at 0.4 A/cm²."""
    files = sorted(ROOT.glob("sample_data/recipes/*0400mA.csv"))
    names = "synthetic-{recipe}-mea{mea}-{operation.current_density (mA/cm2)}mA"
    return _fitted(tmp_path_factory.mktemp("recipes"), *files, "--names", names, "--specimen", "mea")
