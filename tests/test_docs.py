import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from eisfit.config.schema import KEYS

ROOT = Path(__file__).parents[1]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.M | re.S)


@pytest.fixture
def checkout(lab):
    for folder in ("configs", "sample_data"):
        shutil.copytree(ROOT / folder, folder)


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_the_commands_run_as_shown(checkout, run, page):
    lines = [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("eisfit ")
    ]
    assert len(lines) > 3
    for line in lines:
        done = run(*shlex.split(line.partition(" > ")[0])[1:])
        assert done.exit_code == 0, (line, done.stderr)
    assert "report.html" in os.listdir("eisfit-results")


def test_the_python_example_runs(checkout):
    names = {}
    exec(blocks("README.md", "python")[0], names)
    assert names["slope"].lower < 0.031 < names["slope"].upper


def test_the_samples_come_from_the_stated_command(checkout, run):
    arguments = shlex.split(blocks("sample_data/README.md", "")[0])[1:]
    run(*arguments)
    made, shipped = (
        re.findall(r"-?[\d.]+\d", Path(folder, arguments[-1]).read_text())[1:] for folder in (".", ROOT)
    )
    assert list(map(float, made)) == pytest.approx(list(map(float, shipped)), abs=1e-4)


def test_every_warning_and_key_is_explained():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "eisfit").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"([a-z-]+)"', source))
    explained = set(re.findall(r"`([a-z_.-]+)`", text("docs/warnings.md") + text("docs/input-files.md")))
    assert len(codes) > 30
    assert codes <= explained
    assert [
        key for key in KEYS if not key.startswith("profiles") and f"`{key}`" not in text("docs/config.md")
    ] == []
