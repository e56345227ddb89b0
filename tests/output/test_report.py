"""The HTML report, from synthetic results that are written out here."""

import html
import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from eisfit.base.errors import ConfigError
from eisfit.output.report import build_report
from tests.output.helpers import HOSTILE, data_of, made_up, made_up_state, slope, store

STORED = Path(__file__).parents[1] / "fixtures/results-v1"


def table_of(page):
    rows = re.findall(r"<tr.*?</tr>", page[page.rindex("<tbody>") : page.rindex("</tbody>")], re.S)
    return [html.unescape(" ".join(re.sub(r"<[^>]*>", " ", row).split())) for row in rows]


def column_of(folder, heading, cells):
    for number, cell in enumerate(cells):
        store(folder, f"s{number}", conditions={heading: cell})
    return data_of(build_report(folder, heading)[0])["columns"][0]


def test_the_table_shows_each_status_as_such(tmp_path):
    store(tmp_path, "s1", warnings=[{"code": "outliers", "message": "Left out 1 wild point."}])
    store(tmp_path, "s2", parameters=slope(0.2, 0.04, None, "undetermined"))
    store(tmp_path, "s3", parameters=slope(0.005, 0.005, 0.0062, "at-bound"))
    store(tmp_path, "s10", status="failed", message="No numbers.", parameters={}, statistics={})
    page, problems = build_report(tmp_path, None)
    assert problems == [] and "mV per e-fold" in page
    assert table_of(page) == [
        "s1 outliers 0.7 31.00 30.20 to 31.80",
        "s2 0.7 (200) above 40",
        "s3 0.7 5.0 at-bound 5.0 to 6.2",
        "s10 failed: No numbers.",
    ]


def test_users_text_is_never_markup(tmp_path):
    notices = [{"code": HOSTILE, "message": HOSTILE}]
    store(tmp_path, "a&b", source=HOSTILE + "\udcff", warnings=notices, conditions={HOSTILE: HOSTILE})
    store(tmp_path, "c", status="failed", message=HOSTILE)
    page = build_report(tmp_path, None)[0].encode().decode()
    assert "<img" not in page and "<!--" not in page and page.count("</script>") == 2
    assert data_of(page)["fits"][0]["warnings"] == [[HOSTILE, HOSTILE]]
    assert table_of(page)[1] == f"c failed: {HOSTILE}"


def test_the_page_refers_to_nothing_outside(tmp_path):
    store(tmp_path, "a", with_points=True)
    assert not re.search(r"https?:|src=|@import|url\((?!#)|href=(?!\"data:)", build_report(tmp_path, None)[0])


def test_unreadable_results_are_listed_and_other_json_is_passed_over(tmp_path):
    store(tmp_path, "good")
    store(tmp_path, "edited", parameters={"hfr": {"value": "high"}})
    store(tmp_path, "newer", format_version=2)
    (tmp_path / "cut.json").write_text('{"format_version": 1, "na')
    (tmp_path / "settings.json").write_text('{"theme": "dark"}')
    (tmp_path / "list.json").write_text("[1]")
    page, problems = build_report(tmp_path, None)
    assert [re.search(r"(\w+)\.json: ", problem)[1] for problem in problems] == ["cut", "edited", "newer"]
    assert all(problem in html.unescape(page) for problem in problems)
    assert [row.split()[0] for row in table_of(page)] == ["good"]


@pytest.mark.parametrize("change", [{"points": 60}, {"rms_relative_residual": 0.02}])
def test_the_points_of_another_fit_are_not_drawn(tmp_path, change):
    store(tmp_path, "a", with_points=True, statistics={"points": 61, "rms_relative_residual": 0.007} | change)
    page, (problem,) = build_report(tmp_path, None)
    assert "a.spectrum.csv: does not match a.json" in problem
    assert data_of(page)["fits"][0]["spectrum"] is None


def test_an_empty_folder_and_an_unknown_column_are_refused(tmp_path):
    with pytest.raises(ConfigError, match="holds no results"):
        build_report(tmp_path, None)
    store(tmp_path, "a", conditions={"hours": "48"})
    with pytest.raises(ConfigError, match=r'no column "days".*hours, name'):
        build_report(tmp_path, "days")


@pytest.mark.parametrize(
    ("heading", "cells", "title", "places"),
    [
        ("hours", ["48", 1000.0, "", "n/a", "-5"], "hours", [48, 1000, None, None, -5]),
        ("hours", ["1,250.5", "980", "12,000"], "hours", [1250.5, 980, 12000]),
        ("age", ["1.250,5 h", "0,5 h"], "age (h)", [1250.5, 0.5]),
        ("age", ["30 min", "2 h", "1 d"], "age (h)", [0.5, 2, 24]),
        ("load", ["2 bar", "50 kPa"], "load (bar)", [2, 0.5]),
        ("load", ["450 mA/cm2", "0.7 A/cm²"], "load (A/cm²)", [0.45, 0.7]),
        ("operation.current_density", ["450 mA/cm2", "0.7"], "Current density (A/cm²)", [0.45, 0.7]),
        ("operation.current_density (mA/cm2)", ["450", "1 A/cm2"], "Current density (A/cm²)", [0.45, 1]),
        ("operation.relative_humidity", ["50 %", 0.8], "Relative humidity (%)", [50, 80]),
    ],
)
def test_a_column_is_brought_to_one_unit(tmp_path, heading, cells, title, places):
    column = column_of(tmp_path, heading, cells)
    assert (column["title"], column["places"], column["is_numeric"]) == (title, places, True)


def test_dates_are_to_scale_and_keep_their_names(tmp_path):
    column = column_of(tmp_path, "date", ["2024-02-07", "2024-02-05"])
    assert (column["places"], column["is_date"]) == ([48, 0], True)


def test_without_a_column_to_compare_along_the_page_names_one(tmp_path):
    column_of(tmp_path, "age in h", ["0", "10"])
    assert '--against "age in h"' in html.unescape(build_report(tmp_path, None)[0])
    assert "--against" not in build_report(tmp_path, "age in h")[0]


def test_joint_fits_whose_names_follow_one_pattern_are_told_apart(tmp_path):
    for number, result in enumerate(made_up_state(0, 0.07) + made_up_state(500, 0.08)):
        store(tmp_path, **result.to_dict() | {"name": f"run{number}"})
    states = data_of(build_report(tmp_path, None)[0])["states"]
    assert [state["name"] for state in states] == ["Joint fit of run0", "Joint fit of run3"]


def test_a_porosity_is_explained(tmp_path):
    store(tmp_path, "a", parameters={"gdl_porosity": slope(1.45, 1.3, 1.6)["tafel_slope"] | {"unit": ""}})
    assert '<span data-views="terms">A porosity above 1 means' in build_report(tmp_path, None)[0]


def test_fixed_settings_that_differ_are_columns(tmp_path):
    for name, current in (("a", 0.2), ("b", 0.7)):
        start = {"value": 10 * current, "vary": True}
        store(
            tmp_path,
            name,
            config={"operation": {"current_density": current, "pressure": 1, "stoichiometry": start}},
        )
    data = data_of(build_report(tmp_path, "current_density")[0])
    assert [column["key"] for column in data["columns"]] == ["operation.current_density", "name"]
    assert data["columns"][0]["places"] == [0.2, 0.7]


def test_alternatives_and_the_joint_verdict_are_shown(tmp_path):
    other = {"rms_relative_residual": 0.008, "differs_in": ["tafel_slope"], "within_intervals": False}
    joint = {"spectra": 3, "shared": ["tafel_slope"], "chi_square": 500.0, "separate_chi_square": 300.0}
    joint |= {"p_value": 1e-4, "worse_than_separate": True}
    store(tmp_path, "a", joint=joint, alternatives=[other | {"parameters": {"tafel_slope": 0.06}}])
    (fit,) = data_of(build_report(tmp_path, None)[0])["fits"]
    assert ["Tafel slope", "mV per e-fold", "60 (differs)"] in fit["alternatives"]
    assert "fits significantly worse than separate fits (χ² 500 against 300" in fit["joint"]


def test_500_results_make_a_small_page_without_the_slow_libraries(tmp_path):
    for number in range(500):
        store(tmp_path, f"s{number}", with_points=True, conditions={"hours": str(number)})
    script = (
        "import sys, pathlib; from eisfit.output.report import build_report;"
        "page, problems = build_report(pathlib.Path(sys.argv[1]), 'hours');"
        "slow = {'lmfit', 'numba', 'matplotlib'} & set(sys.modules);"
        "print(len(page.encode()), page.count('<tr'), *problems, *slow)"
    )
    size, rows, *rest = subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True).split()
    assert int(size) < 3e6 and int(rows) == 501 and rest == []


def test_the_page_shows_the_cell_its_conditions_and_what_not_to_use(tmp_path):
    cell = {"count": 5, "area": 100.0, "ccl_thickness": 1e-3, "gdl_porosity": 1.0}
    for name, current, codes in (("a", 0.2, ()), ("b", 0.7, ("poor-fit",))):
        config = {"cell": cell, "operation": {"temperature": 328.15, "relative_humidity": 0.5}}
        result = made_up(name, *codes, config=config, operating_point={"current_density": current})
        store(tmp_path, **result.to_dict() | {"defaults": {"cell.ccl_thickness": 1e-3}})
    page = build_report(tmp_path, None)[0]
    assert "5 cells, area 100 cm², CCL thickness 10 µm (default)." in page
    assert "current density 0.2 to 0.7 A/cm², temperature 55 °C, relative humidity 50 %." in page
    good, poor = table_of(page)
    assert good.startswith("a 0.2 0.4 50.0 45.0 to 55.0 92.1 ") and good.count("(") == 1
    assert poor.startswith("b 0.7 do not use: poor-fit ")


def test_the_quantity_that_differs_most_in_a_joint_fit_is_named(tmp_path):
    joint = {"spectra": 3, "shared": ["tafel_slope"], "chi_square": 500.0, "separate_chi_square": 300.0}
    store(tmp_path, "a", joint=joint | {"p_value": 1e-4, "worse_than_separate": True, "differs_most": "hfr"})
    assert data_of(build_report(tmp_path, None)[0])["fits"][0]["joint"].endswith("differ most in hfr.")


def test_relaxation_times_go_to_a_few_fits_spread_over_a_long_series(tmp_path):
    for number in range(5):
        for ending in (".json", ".spectrum.csv"):
            shutil.copy(STORED / f"synthetic-graded{ending}", tmp_path / f"s{number}{ending}")
    views = [fit["drt"] for fit in data_of(build_report(tmp_path, None, 3)[0])["fits"]]
    assert ["gamma" in view for view in views] == [True, False, True, False, True]
    assert "--drt 5" in views[1]["missing"]
    stored = json.loads((STORED / "synthetic-graded.json").read_text())["resistances"]
    step = math.log(views[0]["frequency"][0] / views[0]["frequency"][10]) / 10
    (area,) = (step * sum(gamma) for name, _, gamma in views[0]["parts"] if name == "charge_transfer")
    assert area == pytest.approx(1e3 * stored["charge_transfer"]["value"], rel=0.1)


def test_a_fit_keeps_the_order_of_its_table_for_the_report(run):
    shutil.copy("a.csv", "b.csv")
    Path("t.csv").write_text("file,date\nb.csv,02/01/2024\na.csv,01/03/2024\n")
    run("fit", "--conditions", "t.csv", "--config", "cell.toml", "--set", "fit.model=paper")
    assert data_of(build_report(Path("eisfit-results"), "date", 0)[0])["columns"][0]["places"] == [1, 0]
