"""What the report's scripts do, in Chromium. .ci/run installs it where it can."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from eisfit.output.report import build_report
from tests.output.helpers import HOSTILE, made_up, made_up_state, slope, store

BROWSER = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not BROWSER, reason="Chromium is not on the PATH")


def probed(folder, probe, against="hours"):
    return dumped(folder, build_report(folder, against)[0], probe)


def dumped(folder, text, probe):
    """What the script `probe` leaves as the page's text, in the window of a small laptop."""
    page = folder / "report.html"
    page.write_text(text.replace("</body>", probe + "</body>"), encoding="utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += ["--disable-background-networking", "--disable-component-update", "--enable-logging=stderr"]
    flags += ["--window-size=1366,768"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *flags, f"--user-data-dir={folder / 'profile'}", page.as_uri()]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert ":CONSOLE" not in run.stderr
    return json.loads(html.unescape(re.search(r"<body>(\{.*\})", run.stdout)[1]))


PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const names = () => all("#overview tbody tr:not([hidden]) th").map((cell) => cell.textContent).join("");
const seen = {};
for (const key of ["ascending", "descending"]) {
  all("#overview thead th").at(-1).click();
  seen[key] = names();
}
all("#overview tbody tr")[1].click();
seen.selected = all("#fit h2, #fit figure > svg").map((one) => one.ariaLabel ?? one.textContent);
const trend = all("#trend-charts figure")[0];
seen.caption = trend.querySelector("figcaption").textContent;
seen.dots = [...trend.querySelectorAll("svg svg path:not([fill=none])")].flatMap((path) =>
  [...path.getAttribute("d").matchAll(/M([^m]+)/g)].map((match) => match[1].split(",").map(Number)));
all("#filter")[0].value = "FAILED";
all("#filter")[0].dispatchEvent(new Event("input"));
seen.filtered = names();
seen.images = document.images.length;
document.body.textContent = JSON.stringify(seen);
</script>"""


def test_sorting_selecting_and_trends_work_in_a_browser(tmp_path):
    for name, hours, value in (("a", 0, 0.03), ("b", 100, 0.12), ("c", 25, 0.09)):
        fields = {"parameters": slope(value, value - 0.001, value + 0.001), "source": HOSTILE}
        store(tmp_path, name, with_points=True, conditions={"hours": str(hours)}, **fields)
    store(tmp_path, "d", parameters=slope(0.3, None, None, "undetermined"), conditions={"hours": "50"})
    store(tmp_path, "e", status="failed", message=HOSTILE, parameters={}, statistics={})
    seen = probed(tmp_path, PROBE)
    (xa, ya), (xb, yb), (xc, yc) = seen.pop("dots")
    assert ((xc - xa) / (xb - xa), (yc - ya) / (yb - ya)) == pytest.approx((1 / 4, 2 / 3), abs=0.002)
    assert xb > xa and yb < ya  # y runs down the page
    assert seen == {
        "ascending": "acbde",
        "descending": "bcade",
        "selected": ["c", "Nyquist plot", "High-frequency end", "Modulus", "Phase", "Residuals"],
        "caption": "1 undetermined, 1 beyond the axes",
        "filtered": "e",
        "images": 0,
    }


SERIES_PROBE = """<script>
const one = (selector) => document.querySelector(selector);
const box = (selector) => one(selector).getBoundingClientRect();
const drawn = (selector) => [...document.querySelectorAll(`${selector} figure > svg svg path`)];
const titles = () =>
  [...overview.tHead.rows[0].cells].filter((cell) => cell.offsetWidth)
    .map((cell) => cell.firstChild.firstChild.data);
const seen = { bottoms: ["#overlay", "#stacks", "#trend-charts figure"].map((part) => box(part).bottom) };
seen.table = [box("#overview").height, one(".scroll").scrollWidth - one(".scroll").clientWidth];
seen.heights = drawn("#stacks").map((path) => [path.getBBox().y, path.getBBox().height]);
seen.shades = new Set(drawn("#overlay").map((path) => path.getAttribute("stroke"))).size;
seen.first = titles();
one("#view").value = "terms";
one("#view").dispatchEvent(new Event("change"));
seen.terms = titles().slice(5);
URL.createObjectURL = (blob) => (seen.saved = [blob.type, blob.size], "#");
HTMLAnchorElement.prototype.click = function () { seen.saved.push(this.download); };
one("#save").click();
seen.csv = report.csv;
document.body.textContent = JSON.stringify(seen);
</script>"""


def test_a_series_opens_on_its_plots_and_its_table_fits_a_laptop(tmp_path):
    for number in range(31):
        result = made_up(f"FC1_EIS20A_postpola_T{number:03}", conditions={"hours": str(100 * (number % 8))})
        fields = result.to_dict() | {"statistics": {"model": "extended", "rms_relative_residual": 0.007}}
        store(tmp_path, with_points=True, **fields)
    seen = probed(tmp_path, SERIES_PROBE)
    assert max(seen["bottoms"]) < 650  # what a browser's own bars leave of 768 pixels
    assert seen["table"][0] < 650 and seen["table"][1] == 0
    hfr, transfer, _, loop, zero, total = seen["heights"]
    assert (transfer[1] / hfr[1], loop[1] / hfr[1]) == pytest.approx((2.0, 0.6), abs=0.02)
    assert (hfr[0] + hfr[1], loop[0]) == pytest.approx((zero[0], zero[0]), abs=0.2)  # the loop hangs below
    assert zero[0] - total[0] == pytest.approx(2.5 * hfr[1], abs=0.5)
    assert seen["shades"] == 8 + 1  # and the zero line
    assert seen["first"][:8] == [
        *["Name", "hours", "Current density", "Warnings", "rms residual"],
        *["HFR", "Tafel slope per decade", "Capacitance"],
    ]
    assert seen["terms"] == ["Relaxation resistance", "Anode resistance"]
    assert seen["saved"] == ["text/csv", len(seen["csv"].encode()), f"{tmp_path.name}.csv"]
    assert seen["csv"].count("\n") == 32 and "capacitance (mF/cm2)" in seen["csv"]


FILTER_PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const marks = (figure) => [...figure.querySelectorAll(":scope > svg svg path:not([fill=none])")]
  .map((path) => path.getAttribute("d").split("M").length - 1).reduce((a, b) => a + b, 0);
const counts = () => ({
  trends: all("#trend-charts figure").slice(0, 2).map(marks),
  bars: all("#stacks svg svg path").at(-1).getAttribute("d").split("M").length - 1,
  rows: all("#overview tbody tr:not([hidden])").length,
  states: all("#states tbody tr")
    .map((row) => [...row.cells].slice(1, 4).map((cell) => cell.firstChild.data)),
});
const set = (control, value, event) => (control.value = value, control.dispatchEvent(new Event(event)));
const seen = { everything: counts() };
set(all("#filters label").find((one) => one.textContent.startsWith("Current")).lastChild, "0.5", "change");
seen.oneCurrent = counts();
all("#with-fits")[0].click();
seen.points = (all("#overlay figure > svg")[0].innerHTML.match(/h5v5|a3 3 0 1 0 6/g)).length;
download = (name, text) => (seen.files ??= []).push([name, text]);
for (const button of all("figure > button")) button.click();
seen.figures = all("figure").length;
set(all("#filter")[0], "_500h|absent", "input");
seen.oneFit = [counts().rows, all("#fit h2")[0].textContent];
set(all("#filter")[0], "absent", "input");
seen.nothing = all("#trends figure").length;
document.body.textContent = JSON.stringify(seen);
</script>"""


def test_the_filter_acts_on_the_plots_and_each_chart_saves_as_svg(tmp_path):
    for result in made_up_state(0, 0.07) + made_up_state(500, 0.08):
        fields = result.to_dict() | {"statistics": {"model": "extended", "rms_relative_residual": 0.007}}
        store(tmp_path, with_points=True, **fields | {"conditions": {"hours": result.conditions["hours"]}})
    seen = probed(tmp_path, FILTER_PROBE)
    states = [["0", "50.0", "70.0"], ["500", "50.0", "80.0"]]
    # The HFR is each spectrum's, and the Tafel slope the cell's.
    assert seen["everything"] == {"trends": [6, 2], "bars": 6, "rows": 6, "states": states}
    assert seen["oneCurrent"] == {"trends": [2, 2], "bars": 2, "rows": 2, "states": states}
    assert (seen["points"], seen["oneFit"], seen["nothing"]) == (2 * 61, [1, "run_0500mA_500h"], 0)
    assert len(seen["files"]) == seen["figures"] > 10
    for _, text in seen["files"]:
        root = ElementTree.fromstring(text)
        assert root.tag == "{http://www.w3.org/2000/svg}svg" and root.get("width").endswith("mm")
        assert not re.search("transparent|hsl|NaN|class=", text)
    name, overlay = seen["files"][0]
    assert name == "Spectra and their fits, Current density 0.5 A/cm².svg"
    assert {"hours:", "0", "500", "Re Z (Ω·cm²)"} < set(ElementTree.fromstring(overlay).itertext())


DRT_PROBE = """<script>
const charts = [...document.querySelectorAll("#drt figure > svg")].map((chart) => chart.ariaLabel);
const peaks = document.querySelector("#drt table").textContent;
document.body.textContent = JSON.stringify({ charts, peaks });
</script>"""


def test_a_fit_shows_its_relaxation_times(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/results-v1", tmp_path, dirs_exist_ok=True)
    seen = probed(tmp_path, DRT_PROBE, None)
    assert seen["charts"] == ["Distribution of relaxation times", "Parts of the model's distribution"]
    assert "% charge transfer" in seen["peaks"]
