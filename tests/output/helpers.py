"""Results whose numbers are made up here, so that a display can be tested without a fit."""

import json
import re
from dataclasses import replace

import numpy as np

from eisfit import FitResult, Notice, ParameterResult
from eisfit.results.content import FittedPoints
from eisfit.results.points_file import points_csv

OHM = "ohm cm2"


def entry(value, unit, spread=0.1, status="determined", **more):
    ends = sorted([value * (1 - spread), value * (1 + spread)])
    return ParameterResult(value, unit, None, *ends, status, **more)


def made_up(name="a", *codes, **fields):
    """An extended fit at 0.4 A/cm² with a loop, a loosely known anode and an undetermined diffusivity."""
    content = {
        "parameters": {
            "tafel_slope": entry(0.04, "V", from_data=0.8),
            "ccl_oxygen_diffusivity": entry(2e-4, "cm2/s", 0.8, "undetermined", from_data=0.25),
            "hfr": entry(0.05, OHM),
            "relaxation_resistance": entry(0.03, OHM),
            "anode_resistance": entry(0.005, OHM, 0.9, "undetermined", reason="is vague"),
            "cable_exponent": ParameterResult(1.0, ""),
            "leak_conductance": ParameterResult(None, "S/cm2"),
        },
        "derived": {"tafel_slope_per_decade": entry(0.0921, "V"), "capacitance": entry(0.025, "F/cm2")},
        "resistances": {
            "hfr": entry(0.05, OHM),
            "charge_transfer": entry(0.1, OHM),
            "anode": entry(0.005, OHM, 0.9, "undetermined"),
            "relaxation": entry(-0.03, OHM),
            "total": entry(0.125, OHM),
        },
        "statistics": {"points": 61, "rms_relative_residual": 0.004, "confidence": 0.95, "model": "extended"},
        "operating_point": {"current_density": 0.4},
        "warnings": tuple(Notice(code, f"Text of {code} in {name}.") for code in codes),
    }
    return FitResult(name, f"data/{name}.csv", **content | fields)


LOSSES = {
    name: entry(volts, "V")
    for name, volts in [
        *[("hfr", 0.02), ("anode", 0.002), ("proton_transport", 0.01), ("ccl_oxygen_transport", 0.015)],
        *[("gdl", 0.012), ("channel", 0.008), ("transport", 0.045), ("kinetic", 0.45)],
    ]
}


def made_up_state(hours, slope_per_decade):
    """A joint fit at three currents. The HFR is 60 − 10 j mΩ·cm², and its loss j times that."""
    cell = {"tafel_slope_per_decade": vars(entry(slope_per_decade, "V"))}
    results = []
    for current in (0.2, 1.0, 0.5):
        hfr = 0.06 - 0.01 * current
        result = made_up(
            f"run_{1000 * current:04.0f}mA_{hours}h",
            joint={"spectra": 3, "shared": [], "pooled": ["tafel_slope"], "cell": cell},
            losses=LOSSES | {"hfr": entry(current * hfr, "V")},
            operating_point={"current_density": current},
            conditions={"hours": str(hours), "step": f"{current:g}"},
        )
        results.append(replace(result, parameters=result.parameters | {"hfr": entry(hfr, OHM)}))
    return results


HOSTILE = '</script><!--<img src=x onerror="alert(1)">&{{7*7}}'


def data_of(page):
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page, re.S)[1])


def slope(value=0.031, lower=0.0302, upper=0.0318, status="determined"):
    entry = {"value": value, "unit": "V", "stderr": None, "lower": lower, "upper": upper, "status": status}
    return {"tafel_slope": entry}


def store(folder, name, *, with_points=False, **fields):
    """Only the fields that every version-1 result has, unless more are given."""
    content = {
        "format_version": 1,
        "name": name,
        "source": f"data/{name}.csv",
        "status": "ok",
        "message": None,
    }
    content |= {"parameters": slope(), "statistics": {"points": 61, "rms_relative_residual": 0.007}}
    (folder / f"{name}.json").write_text(json.dumps(content | {"warnings": []} | fields))
    if with_points:
        frequency, used = np.logspace(4, -1, 61), np.ones(61, bool)
        measured = 0.05 + 0.2 / (1.0 + 1j * frequency / 10.0)
        points = FittedPoints(frequency, measured, 1.007 * measured, used, ~used)
        (folder / f"{name}.spectrum.csv").write_text(points_csv(points))
