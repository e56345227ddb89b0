"""What halving each resistance would gain in a state, as `eisfit predict` ranks it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from eisfit.base.errors import EisfitError
from eisfit.output.display import words_of
from eisfit.output.plots.labels import title_of
from eisfit.output.prediction_text import ABOUT_GAINS, in_millivolts
from eisfit.output.report.columns import Column, loads, spread
from eisfit.output.report.entries import short
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.states import State
from eisfit.output.tables import csv_lines
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density

if TYPE_CHECKING:
    from eisfit.simulation.prediction import Gain

MOST_STATES = 24  # each takes some 30 ms
_HEADING = ("state", "current_density (A/cm2)", "halved", "gain (mV)", "lower (mV)", "upper (mV)")
# The process whose colour each has.
PARTS = {
    "hfr": "hfr",
    "anode_resistance": "anode",
    "proton_resistance": "proton_transport",
    "ccl_oxygen_resistance": "ccl_oxygen_transport",
    "film_resistance": "ccl_oxygen_transport",
    "gdl_oxygen_resistance": "gdl",
}


def describe_gains(states: Sequence[State], results: Sequence[FitContent], along: Column) -> dict[str, Any]:
    """Each at its highest current, ordered by that and then by the column. Empty if there is none."""
    tops = [(max(own.members, key=lambda i: current_density(results[i]) or 0.0), own) for own in states]
    able = [(i, own) for i, own in tops if own.result.usable and results[i].posterior and results[i].losses]
    load = loads(list(map(current_density, results)))
    able.sort(key=lambda pair: (float(load[pair[0]]), along.places[pair[0]] or 0.0))
    latest = {(own := results[i].posterior) and own.specimen: (i, state) for i, state in able}
    chosen = spread(
        list(latest.values()) if len(able) > MOST_STATES and len(latest) > 1 else able, MOST_STATES
    )
    ranked = [(i, state, gains) for i, state in chosen if (gains := _gains(results[i]))]
    if not ranked:
        return {}
    names = list(dict.fromkeys(one.name for *_, gains in reversed(ranked) for one in gains))
    lines, charts = [], []
    for index, state, gains in ranked:
        name, current = state.result.name, current_density(results[index])
        bars = {one.name: _bar(one) for one in gains}
        cells = [
            Cell(one["text"], one["interval"], order=one["value"]) if (one := bars.get(n)) else Cell()
            for n in names
        ]
        saved = csv_lines(
            [name, current, n, one["value"], one["lower"], one["upper"]] for n, one in bars.items()
        )
        lines.append(
            Line(name, state.members, [Cell(f"{current:.3g}", order=current), *cells], saved, choice=name)
        )
        first = bars[gains[0].name]
        answer = (
            f"In {name}, halving the {words_of(gains[0].name)} would gain most: {first['text']}\xa0mV "
            f"({first['interval']}) at {current:.3g}\xa0A/cm²."
        )
        charts.append({"name": name, "index": index, "answer": answer, "bars": list(bars.values())})
    heads = [Head("State", is_key=True), Head("Current density", "A/cm²", is_key=True)]
    heads += [Head(title_of(name), "mV") for name in names]
    notes = [ABOUT_GAINS]
    notes += [
        f"To stay quick, these are {len(chosen)} of {len(able)} states; eisfit predict gives any other."
    ] * (len(chosen) < len(able))
    return {"charts": charts, "table": Table(heads, lines, csv_lines([_HEADING]), [(" ".join(notes), "")])}


def _gains(result: FitContent) -> list["Gain"]:
    from eisfit.simulation.prediction import Predictor  # loads the compiled model

    try:
        return Predictor(result).gains()
    except (EisfitError, LookupError, TypeError, ValueError):  # an edited result keeps its other numbers
        return []


def _bar(gain: "Gain") -> dict[str, Any]:
    text, interval = in_millivolts(np.array(gain[1:]))
    return {
        "title": title_of(gain.name),
        "part": PARTS[gain.name],
        "text": text,
        "interval": interval,
        **{
            key: short(1e3 * number)
            for key, number in zip(("value", "lower", "upper"), gain[1:], strict=True)
        },
    }
