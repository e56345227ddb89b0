"""The report as a reader uses it, in Chromium. .ci/run installs that where it can."""

import csv
import io
import math
import re
import shutil
import unicodedata
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from eisfit import Notice
from eisfit.output.report import build_report
from tests.output.helpers import HOSTILE, entry, made_up, made_up_state, slope, store
from tests.voltage.helpers import CURRENTS, fitted_with, true_voltage

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
STATISTICS = {"statistics": {"model": "extended", "rms_relative_residual": 0.007, "confidence": 0.95}}
CURRENT_MENU = "[name^='only.operation.current_density']"


@pytest.fixture(scope="module")
def tab():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM).new_page()


@pytest.fixture
def visit(tab):
    """Opens a file in the window of a small laptop. The page must raise no error and log nothing."""
    errors = []
    tab.set_default_timeout(10_000)
    for event in ("pageerror", "console"):
        tab.on(event, lambda error: errors.append(error))
    tab.set_viewport_size({"width": 1366, "height": 650})
    tab.emulate_media(media="null")
    yield lambda file, address="": (tab.goto(file.as_uri() + address), tab)[1]
    tab.goto("data:,")
    assert not errors


def written(folder, against="hours"):
    (folder / "report.html").write_text(build_report(folder, against)[0], encoding="utf-8")
    return folder / "report.html"


@pytest.fixture(scope="module")
def campaign(aged, tmp_path_factory):
    (page := tmp_path_factory.mktemp("page") / "aged.html").write_text(
        build_report(aged, None, 0)[0], "utf-8"
    )
    return page


@pytest.fixture(scope="module")
def ageing(tmp_path_factory):
    """Three states, of which the last lacks 1 A/cm². A spectrum's Tafel slope is 92.1, unlike its cell's."""
    folder = tmp_path_factory.mktemp("ageing")
    for hours, per_decade in ((0, 0.07), (500, 0.08), (900, 0.085)):
        for result in made_up_state(hours, per_decade):
            warnings = (Notice("drift", "It drifts."),) * (result.name == "run_1000mA_500h")
            derived = result.derived | {f"made_up_value_{i}": entry(1234.5, "") for i in range(6)}
            result = replace(result, warnings=warnings, derived=derived, conditions={"hours": str(hours)})
            if result.name != "run_1000mA_900h":
                store(folder, with_points=True, **result.to_dict() | STATISTICS)
    return written(folder)


def table(page, section):
    """What can be seen of it, by column, without the units and the intervals."""
    rows = page.locator(f"{section} .scroll tr:visible").evaluate_all(
        """(rows) => rows.map((row) => [...row.cells].filter((cell) => cell.offsetWidth)
             .map((cell) => cell.innerText.split("\\n")[0]))"""
    )
    return {heading: cells for heading, *cells in map(list, zip(*rows, strict=False))}


def chart(page, title):
    return page.locator(f'figure:has(> svg[aria-label="{title}"])').first


def tips(page, title, count):
    """The lines of the tooltips of a chart's first points, as the keyboard reaches them."""
    figure, found = chart(page, title), []
    page.keyboard.press("Shift")
    figure.locator("> button").focus()
    page.keyboard.press("Shift+Tab")
    for _ in range(count):
        found.append(figure.locator(".tip").inner_text().split("\n"))
        page.keyboard.press("ArrowRight")
    return found


def saved(page, button):
    with page.expect_download() as waiting:
        button.click()
    return waiting.value.suggested_filename, Path(waiting.value.path()).read_text(encoding="utf-8")


def saved_rows(page, section):
    text = saved(page, page.locator(f"{section} .save"))[1]
    assert text.startswith("\ufeff")
    return list(csv.DictReader(io.StringIO(text[1:])))


def focused(page):
    return page.evaluate("document.activeElement.id || document.activeElement.textContent")


def test_a_trend_shows_the_values_of_the_table_under_every_filter(visit, ageing):
    page, title = visit(ageing), "Tafel slope per decade"

    def values():
        return [tip[1].split()[-2] for tip in tips(page, title, 3)]

    assert values() == table(page, "#states")[title] == ["70.0", "80.0", "85.0"]
    page.select_option(CURRENT_MENU, "0.5")
    assert values() == table(page, "#fits")[title] == ["92.1"] * 3
    assert "states'" not in chart(page, title).inner_text() and not table(page, "#states")
    assert "3 states" in page.inner_text("#states")
    assert page.inner_text("#status") == "3 of 8 with Current density 0.5 A/cm²: 3 fitted, 0 with warnings"
    assert [tip[1] for tip in tips(page, "DC resistance", 5)][::4] == ["HFR: 50.0 mΩ·cm²"] * 2
    page.fill("[name=search]", "_500h|absent")
    assert table(page, "#fits")["Name"] == page.locator("#fit h2").all_inner_texts() == ["run_0500mA_500h"]
    page.fill("[name=search]", "absent")
    assert page.locator("figure:visible, table:visible").count() == 0


def test_the_warnings_follow_the_filter(visit, ageing):
    page = visit(ageing)
    assert "drift: 1 of 8 fits" in page.inner_text("#notices")
    page.select_option("[name='only.hours']", "900")
    assert page.is_hidden("#notices")


def test_a_campaign_opens_on_its_rates_which_follow_the_filter(visit, campaign):
    page = visit(campaign)
    assert page.locator(".answer").first.bounding_box()["y"] < 300
    assert [tip[1].split()[-2] for tip in tips(page, "HFR", 4)] == table(page, "#states")["HFR"]
    rates, hfr = table(page, "#courses"), chart(page, "HFR")
    rate = rates["Rate"][rates["Process"].index("HFR")]
    assert f"Real: {rate}\xa0% per 1000 h" in hfr.inner_text() and hfr.locator("path[opacity]").count() == 1
    assert f"Real: {rate}\xa0% per 1000 h" in " ".join(
        ElementTree.fromstring(saved(page, hfr.locator("> button"))[1]).itertext()
    )
    (row,) = (row for row in saved_rows(page, "#courses") if row["name"] == "hfr")
    assert float(row["lower"]) < 1.2e-5 < float(row["upper"])
    page.fill("[name=search]", "0000h|1000h")
    assert [tip[0][:15] for tip in tips(page, "HFR", 2)] == ["synthetic-0000h", "synthetic-1000h"]
    assert not table(page, "#courses") and not hfr.locator("path[opacity]").count()
    assert "Real" not in page.inner_text("#courses") and page.is_visible(".in-part")
    page.select_option(CURRENT_MENU, "1")
    assert page.is_visible("#no-course") and not page.locator("#courses figure:visible").count()


def test_the_verdict_and_the_gains_follow_a_click_and_the_filter(visit, campaign):
    page = visit(campaign)
    verdict, gain = page.locator(".verdict:visible h3"), page.locator("#gains .answer")
    assert verdict.inner_text() == "From hours = 0 to hours = 1000" and "-1000h-" in gain.inner_text()
    page.click("#changes .scroll tbody tr")
    page.press("#gains tbody button", "Enter")
    assert (
        verdict.inner_text().endswith("300") and "-0000h-" in gain.inner_text() and focused(page) == "gains"
    )
    listed = table(page, "#gains")
    ranked = [tip[1].removesuffix(" mV").split(" halved: ") for tip in tips(page, "Gain at 1 A/cm²", 3)]
    assert ranked == [[title, listed[title][0]] for title, _ in ranked] and ranked[0][1] in gain.inner_text()
    page.select_option("[name='only.hours']", "600")
    assert verdict.inner_text().endswith("600") and "-0600h-" in gain.inner_text()
    assert {row["to"] for row in saved_rows(page, "#changes")} == {"hours = 600"}
    assert {row["state"][:15] for row in saved_rows(page, "#gains")} == {"synthetic-0600h"}
    page.select_option(CURRENT_MENU, "1")  # they rest on the other current too
    assert verdict.count() == gain.count() == 0 and page.is_visible("#no-verdict")


def test_each_cell_stands_about_its_groups_mean(visit, recipes, tmp_path):
    (tmp_path / "report.html").write_text(build_report(recipes, None, 0)[0], "utf-8")
    page, title = visit(tmp_path / "report.html"), "Capacitance"
    names, _, each, *_ = zip(*tips(page, title, 6), strict=False)
    assert names == tuple(f"mea {number}" for number in range(1, 7))
    assert [one.split()[-2] for one in each] == table(page, "#fits")[title]

    def heights(paths):
        drawn = (
            chart(page, title)
            .locator(f"svg svg {paths}")
            .evaluate_all("(all) => all.map((one) => one.getAttribute('d'))")
        )
        return [float(y) for y in re.findall(r"M[\d.]+,([\d.]+)", "".join(drawn))]

    dots, means = heights("path[d*='a3 3']"), "path[stroke='#000000']"
    assert len(dots) == 6 and heights(means) == pytest.approx([sum(dots[:3]) / 3, sum(dots[3:]) / 3], abs=0.2)
    page.fill("[name=search]", "-A-|mea4")
    assert len(heights(means)) == 1 and [row["recipe"] for row in saved_rows(page, "#courses")] == ["A"]


def test_millivolts_are_listed_at_one_current_and_add_up(visit, ageing):
    page = visit(ageing)
    losses = table(page, "#millivolts")
    assert losses["Current density"] == ["0.5"] * 3 and page.is_hidden("#unmeasured")
    parts = [float(cells[0]) for title, cells in losses.items() if re.fullmatch("(?!Total).* loss", title)]
    assert sum(parts) == pytest.approx(524.5) == pytest.approx(float(losses["Total loss"][0]), abs=0.5)
    page.select_option("#load", "1")
    assert table(page, "#millivolts")["hours"] == ["0", "500"] and "900h" in page.inner_text("#unmeasured")
    assert [row["HFR loss (mV)"] for row in saved_rows(page, "#millivolts")] == ["50.0"] * 2
    assert not re.search("loss|voltage", " ".join(table(page, "#states")))


def test_saved_files_hold_the_selection_and_name_it(visit, ageing):
    page = visit(ageing, "#only.operation.current_density=0.5&search=_0h|_900h&with-fits=true")
    rows = saved_rows(page, "#fits")
    assert (
        [row["name"] for row in rows] == table(page, "#fits")["Name"] == ["run_0500mA_0h", "run_0500mA_900h"]
    )
    assert [row["hfr (mohm cm2)"] for row in rows] == ["55.0"] * 2
    name, overlay = saved(page, page.locator("#overlay figure > button"))
    texts = list(ElementTree.fromstring(overlay).itertext())
    assert name.startswith("Spectra and their fits, Current density 0.5 A") and name.endswith(".svg")
    assert {"hours:", "0", "900", "Re Z (Ω·cm²)"} < set(texts) and "500" not in texts
    assert "Current density 0.5 A/cm², search “_0h|_900h”" in " ".join(texts)
    assert len(re.findall("h5v5|a3 3 0 1 0 6", overlay)) == 2 * (61 + 1)  # the points, and the legend's
    files = page.evaluate(
        """() => {
          const texts = [];
          download = (name, ending, text) => texts.push(text);
          for (const button of document.querySelectorAll("figure > button")) button.click();
          return texts;
        }"""
    )
    assert len(files) == page.locator("figure").count() > 10
    for text in files:
        root = ElementTree.fromstring(text)
        assert root.tag == "{http://www.w3.org/2000/svg}svg" and root.get("width").endswith("mm")
        assert not re.search("transparent|hsl|NaN|class=", text)


def test_spectra_with_long_names_get_labels_of_their_own(visit, tmp_path):
    names = [f"FC1_EIS70A_{when}pola_T048" for when in ("post", "pre")]
    for name in names:
        store(tmp_path, name, with_points=True, conditions={"hours": "48"})
    page = visit(written(tmp_path), "#against=name")
    assert page.locator("#overlay .legend span").all_inner_texts() == names
    ticks = chart(page, "Tafel slope").locator("text:has(title)")
    assert len(set(ticks.evaluate_all("(all) => all.map((one) => one.firstChild.data)"))) == 2


def test_a_scrolled_page_prints_whole_in_type_of_8_points(visit, campaign):
    page, pages = visit(campaign, "#at=millivolts"), []
    columns = [title for part in ("#courses", "#changes", "#gains", "#fits") for title in table(page, part)]
    assert page.evaluate("scrollY") > 500

    def read(text, matrix, text_matrix, _, size):
        if text.strip():
            pages[-1].append((size * math.hypot(*matrix[:2]) * math.hypot(*text_matrix[:2]), text))

    for sheet in PdfReader(io.BytesIO(page.pdf(format="A4"))).pages:
        pages.append([])
        sheet.extract_text(visitor_text=read)
    sizes, texts = zip(*(piece for pieces in pages for piece in pieces), strict=True)
    printed = re.sub(r"\s", "", unicodedata.normalize("NFKC", "".join(texts)))  # without ligatures
    assert min(sizes) >= 8.0
    assert [title for title in columns if title.replace(" ", "") not in printed] == []
    assert "Showonly" not in printed and ":trends" not in printed
    assert all(pieces[-1][0] < 10.0 for pieces in pages)  # no page ends on a heading
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    widths = page.locator(".paper table").evaluate_all(
        "(all) => all.map((one) => ((one.style.width = 'min-content'), one.offsetWidth))"
    )
    assert page.locator("#fits .paper table").count() > 1 and max(widths) * 25.4 / 96 < 210 - 24


def test_back_and_a_reload_keep_the_filter_and_the_fit(visit, ageing):
    page = visit(ageing)
    page.select_option("[name='only.hours']", "500")
    page.click("#states tbody tr:visible")
    assert page.inner_text("#fit h2") == "run_1000mA_500h"
    page.click("#fit .link:text('run_0500mA_500h')")
    page.reload()
    assert (page.inner_text("#fit h2"), page.input_value("[name='only.hours']")) == ("run_0500mA_500h", "500")
    page.go_back()
    assert page.inner_text("#fit h2") == "run_1000mA_500h"
    page.go_back()
    assert len(table(page, "#fits")["Name"]) == 3
    page.go_back()
    assert len(table(page, "#fits")["Name"]) == 8 and page.url == ageing.as_uri()
    page = visit(ageing, "#only.hours=7&fit=gone&against=gone&load=7&at=gone")  # of an earlier report
    assert (page.inner_text("#status"), page.input_value("#load")) == ("8 fitted, 1 with warnings", "0.5")


def test_the_focus_follows_each_jump_and_stays_clear_of_the_bar(visit, ageing):
    page = visit(ageing)
    page.set_viewport_size({"width": 600, "height": 650})  # the bar takes several lines

    def is_clear():
        return page.evaluate(
            "document.activeElement.getBoundingClientRect().top >= bar.getBoundingClientRect().bottom"
        )

    page.press("nav :text('Millivolts')", "Enter")
    assert focused(page) == "millivolts" and is_clear()
    for _ in range(12):
        page.keyboard.press("Shift+Tab")
        assert is_clear()
    assert tips(page, "HFR", 2)[1][:2] == ["run_0500mA_0h, at 0.5 A/cm²", "HFR: 55.0 mΩ·cm²"]
    page.keyboard.press("Enter")  # on the third
    assert (focused(page), page.inner_text("#fit h2"), is_clear()) == ("fit", "run_1000mA_0h", True)
    page.go_back()
    assert page.evaluate("document.activeElement.ariaLabel") == "HFR"


def test_sorting_selecting_and_trends(visit, tmp_path):
    for name, hours, value in (("a", 0, 0.03), ("b", 100, 0.12), ("c", 25, 0.09)):
        fields = {"parameters": slope(value, value - 0.001, value + 0.001), "source": HOSTILE}
        store(tmp_path, name, with_points=True, conditions={"hours": str(hours)}, **fields)
    store(tmp_path, "d", parameters=slope(0.3, None, None, "undetermined"), conditions={"hours": "50"})
    store(tmp_path, "e", status="failed", message=HOSTILE, parameters={}, statistics={})
    page = visit(written(tmp_path))
    for order in ("acbde", "bcade"):
        page.click("#fits thead th:last-child")
        assert table(page, "#fits")["Name"] == list(order)
    assert page.locator("#fits [data-key]:visible").inner_text().startswith("Amber, in brackets")
    trend = chart(page, "Tafel slope")
    assert trend.locator("figcaption").inner_text() == "1 undetermined, 1 beyond the axes"
    dots = re.findall(
        r"M([\d.]+),([\d.]+)", trend.locator("svg svg path:not([fill=none])").get_attribute("d")
    )
    (xa, ya), (xb, yb), (xc, yc) = (map(float, dot) for dot in dots)
    assert ((xc - xa) / (xb - xa), (yc - ya) / (yb - ya)) == pytest.approx((1 / 4, 2 / 3), abs=0.002)
    assert xb > xa and yb < ya  # y runs down the page
    trend.locator("> svg").click(position={"x": 62 + xc, "y": 22 + yc})
    assert page.inner_text("#fit h2") == "c" and page.locator("#fit figure").count() == 5
    page.fill("[name=search]", "FAILED")
    assert table(page, "#fits")["Name"] == ["e"] and page.locator("img").count() == 0


def test_a_series_opens_on_its_plots_and_its_table_fits_a_laptop(visit, tmp_path):
    for number in range(31):
        result = made_up(f"FC1_EIS20A_postpola_T{number:03}", conditions={"hours": str(100 * (number % 8))})
        store(tmp_path, with_points=True, **result.to_dict() | STATISTICS)
    page = visit(written(tmp_path, None))
    boxes = (
        page.locator(part).first.bounding_box() for part in ("#overlay", "#stacks", "#trend-charts figure")
    )
    assert max(box["y"] + box["height"] for box in boxes) < 650
    assert page.locator("#fits .scroll").evaluate("(one) => one.scrollWidth - one.clientWidth") == 0
    hfr, transfer, _, loop, zero, total = page.locator("#stacks figure > svg svg path").evaluate_all(
        "(all) => all.map((path) => [path.getBBox().y, path.getBBox().height])"
    )
    assert (transfer[1] / hfr[1], loop[1] / hfr[1]) == pytest.approx((2.0, 0.6), abs=0.02)
    assert (hfr[0] + hfr[1], loop[0]) == pytest.approx((zero[0], zero[0]), abs=0.2)  # the loop hangs below
    assert zero[0] - total[0] == pytest.approx(2.5 * hfr[1], abs=0.5)
    strokes = page.locator("#overlay figure > svg svg path").evaluate_all(
        "(all) => all.map((path) => path.getAttribute('stroke'))"
    )
    assert len(set(strokes)) == 8 + 1  # and the zero line
    assert list(table(page, "#fits"))[:8] == [
        *["Name", "hours", "Current density", "Warnings", "rms residual"],
        *["HFR", "Tafel slope per decade", "Capacitance"],
    ]
    page.select_option("[name=view]", "terms")
    assert list(table(page, "#fits"))[5:] == ["Relaxation resistance", "Anode resistance"]


def test_a_point_of_a_polarisation_curve_tells_its_losses_and_opens_its_fit(visit, tmp_path):
    for number, result in enumerate(fitted_with(*map(true_voltage, CURRENTS))):
        store(tmp_path, **result.to_dict() | {"name": f"run{number}"})
    page = visit(written(tmp_path, None))
    assert page.locator("#curves .legend span").all_inner_texts() == [
        *["Kinetic", "HFR", "Proton transport", "CCL oxygen transport", "GDL", "Channel"],
        *["Spectrum", "Measured"],
    ]
    reversible = float(re.search(r"reversible voltage of (\d+) mV", page.inner_text("#curves"))[1])
    name, *lines = tips(page, "run*", len(CURRENTS))[-1]
    losses, listed = dict(line.removesuffix(" mV").split(": ") for line in lines), table(page, "#millivolts")
    assert losses == {title: listed[title][-1] for title in losses}
    assert reversible - float(losses["Total loss"]) == pytest.approx(1e3 * true_voltage(CURRENTS[-1]), abs=3)
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Enter")
    assert page.inner_text("#fit h2") == name.split(",")[0] == f"run{len(CURRENTS) - 1}"


def test_a_fit_shows_its_relaxation_times(visit, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/results-v1", tmp_path, dirs_exist_ok=True)
    page = visit(written(tmp_path, None))
    assert page.locator("#drt figure").count() == 2 and "% charge transfer" in page.inner_text("#drt table")
