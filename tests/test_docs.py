import re
import shlex
import shutil
from pathlib import Path

import pytest

import eisfit
from eisfit.config.schema import KEYS

ROOT = Path(__file__).parents[1]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", text(page), re.M | re.S)
    return [block for marked, block in found if marked == language]


# Blocks marked sh or python are meant to be run. In unmarked ones, the names stand for the reader's files.
ALL_PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted((ROOT / "docs").glob("*.md")))]
PAGES = [
    page
    for page in ALL_PAGES
    if "\neisfit " in "\n".join(["", *blocks(page, "sh")]) or blocks(page, "python")
]


@pytest.fixture
def checkout(lab):
    for folder in ("configs", "sample_data"):
        shutil.copytree(ROOT / folder, folder)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [line for line in lines if line.startswith(("eisfit ", "cd "))]


def follow(page, run, monkeypatch, done_before=()):
    """Run a page's commands and then its Python, and return the names which that leaves."""
    for line in commands(page):
        if line in done_before:
            continue
        program, *arguments = shlex.split(line)
        if program == "cd":
            monkeypatch.chdir(*arguments)
        else:
            done = run(*arguments)
            assert done.exit_code == 0, (line, done.stderr)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    return names


def test_the_readme_and_the_guide_run_as_shown_and_find_how_the_cell_aged(run, monkeypatch):
    slope = follow("README.md", run, monkeypatch)["slope"]
    assert slope.lower < 0.037 < slope.upper
    assert Path("ageing/report.html").is_file() and Path("ageing.xlsx").is_file()
    frame = follow("docs/guide.md", run, monkeypatch, done_before=commands("README.md"))["frame"]
    age = frame["hours"] / 1000  # sample_data/README.md has the true values
    for name, true in (("ccl_oxygen_resistance", 1e-3 / (6e-4 - 3e-4 * age)), ("hfr", 0.055 + 0.012 * age)):
        assert all(frame[f"{name}_lower"] < true) and all(true < frame[f"{name}_upper"])
    assert set(frame["undetermined"][frame["current_density"] == 0.4]) == {""}  # what step 5 left open
    states = [
        [one for one in eisfit.load_results("ageing") if one.conditions["hours"] == h] for h in ("0", "300")
    ]
    early, late = (state[1].parameters["hfr"] for state in states)
    rise = eisfit.compare(*states).changes["hfr"]
    assert late.lower < early.upper and 1.0 < rise.lower < 0.0586 / 0.055 < rise.upper < 1.1  # step 8
    assert Path("sample_data/ageing/conditions.csv").read_text().startswith(blocks("docs/guide.md", "")[0])
    page = Path("ageing/report.html").read_text(encoding="utf-8")
    assert page.count("inductive loop; ") >= 12  # among the peaks of each fit's relaxation times


@pytest.mark.parametrize("page", [page for page in PAGES if page not in ("README.md", "docs/guide.md")])
def test_the_other_pages_run_as_shown(checkout, run, monkeypatch, page):
    follow(page, run, monkeypatch)


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_mean_the_same_in_powershell_and_cmd(page):
    for line in commands(page):
        assert not re.search(r"[$`%\\]", line), line
        assert not re.search(r"""[',;|&<>(){}@*]""", re.sub(r'"[^"]*"', "", line)), line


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
    pages = ("docs/warnings.md", "docs/input-files.md", "docs/compare.md")
    explained = set(re.findall(r"`([a-z_.-]+)`", "".join(map(text, pages))))
    assert len(codes) > 30
    assert codes <= explained
    assert [
        key for key in KEYS if not key.startswith("profiles") and f"`{key}`" not in text("docs/config.md")
    ] == []
