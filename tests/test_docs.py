import re
import shlex
import shutil
from pathlib import Path

import pytest

import eisfit
from eisfit.config.schema import KEYS
from tests.pages import ROOT, TUTORIAL, Reader, blocks, text

ALL_PAGES = [
    path.relative_to(ROOT).as_posix()
    for pattern in ("*.md", "docs/*.md", "sample_data/*.md")
    for path in sorted(ROOT.glob(pattern))
]


@pytest.fixture
def checkout(lab):
    for folder in ("configs", "sample_data"):
        shutil.copytree(ROOT / folder, folder)


def words(page):
    """Without the numbers and their marks, whose last digits may differ between computers."""
    return re.findall(r"[^\W\d]+", page)


def test_the_readme_and_the_guide_run_as_shown_and_find_the_truth(lab):
    reader = Reader()
    for page in TUTORIAL:
        assert words(reader.follow(page)) == words(text(page)), "Run python -m tests.pages"
    slope, frame, rates = (reader.names[name] for name in ("slope", "frame", "rates"))
    assert slope.lower < 0.037 < slope.upper  # sample_data/README.md has the true values
    age = frame["hours"] / 1000
    for name, true in (("ccl_oxygen_resistance", 1e-3 / (6e-4 - 3e-4 * age)), ("hfr", 0.055 + 0.012 * age)):
        assert all(frame[f"{name}_lower"] < true) and all(true < frame[f"{name}_upper"])
    assert set(frame["undetermined"][frame["current_density"] == 0.4]) == {""}
    rate = rates.set_index("name").loc["hfr"]
    assert 0.0 < rate["lower"] < 0.012 / 1000 < rate["upper"]

    results = eisfit.load_results("ageing")
    states = [[one for one in results if one.conditions["hours"] == hours] for hours in ("0", "300")]
    early, late = (state[1].parameters["hfr"] for state in states)
    rise = eisfit.compare(*states).changes["hfr"]
    assert late.lower < early.upper  # the intervals overlap, and yet the rise is certain
    assert 1.0 < rise.lower < 0.0586 / 0.055 < rise.upper < 1.1

    results = eisfit.load_results("recipes")
    recipes = eisfit.compare(*([one for one in results if one.conditions["recipe"] == r] for r in "AB"))
    assert sum(cause.significant for cause in recipes.causes) == 2
    for name, true in (("proton_resistance", 0.67), ("ccl_oxygen_resistance", 1.54)):
        change = recipes.changes[name]
        assert change.significant and change.lower < true < change.upper

    assert Path("sample_data/ageing/conditions.csv").read_text().startswith(blocks("docs/guide.md", "")[0])
    assert Path("ageing.xlsx").is_file()
    page = Path("ageing/report.html").read_text(encoding="utf-8")
    assert "Rates by hours, over 4 states" in page
    assert page.count("inductive loop; ") >= 12  # among the peaks of each fit's relaxation times


def test_the_guides_known_value_settles_the_protons(checkout):
    Path("cell.toml").write_text(text("configs/cell.toml") + blocks("docs/guide.md", "toml")[0])
    without, known = (
        eisfit.fit("sample_data/synthetic-realistic.csv", config).derived["proton_resistance"]
        for config in ("configs/cell.toml", "cell.toml")
    )
    assert (without.status, known.status) == ("undetermined", "determined")
    assert known.lower < 10e-4 / 9e-3 < known.upper


@pytest.mark.parametrize(
    "page",
    [page for page in ALL_PAGES if page not in TUTORIAL and blocks(page, "sh") + blocks(page, "python")],
)
def test_the_other_pages_run_as_shown(checkout, page):
    Reader().follow(page)


def test_the_samples_come_from_the_stated_command(checkout, run):
    arguments = shlex.split(blocks("sample_data/README.md", "")[0])[1:]
    run(*arguments)
    made, shipped = (
        re.findall(r"-?[\d.]+\d", Path(folder, arguments[-1]).read_text())[1:] for folder in (".", ROOT)
    )
    assert list(map(float, made)) == pytest.approx(list(map(float, shipped)), abs=1e-4)


def test_every_key_is_explained():
    page = text("docs/config.md")
    assert [key for key in KEYS if not key.startswith(("profiles", "known")) and f"`{key}`" not in page] == []
    known = [key.removeprefix("known.") for key in KEYS if key.startswith("known.")]  # names of results
    assert [name for name in known if f"{name}`" not in page + text("docs/results.md")] == []


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_no_link_is_dead():
    dead = []
    for page in ALL_PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)\)", text(page)):
            target = (ROOT / page).parent / file if file else ROOT / page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append((page, file, anchor))
    assert dead == []
