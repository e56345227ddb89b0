"""What halving each resistance would gain in a state, as `eisfit predict` ranks it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from eisfit.base.errors import EisfitError
from eisfit.output.display import words_of
from eisfit.output.plots.labels import title_of
from eisfit.output.prediction_text import ABOUT_GAINS, in_millivolts
from eisfit.output.report.changes import typeset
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


def describe_gains(
    states: Sequence[State], results: Sequence[FitContent], along: Column, remarks: list[str]
) -> dict[str, Any]:
    """Each at its highest current, ordered by that and then by the column. Empty if there is none.

    The first cause for which a state gets none is added to `remarks`.
    """
    load = loads(list(map(current_density, results)))
    tops = {max(own.members, key=lambda i: float(load[i] or 0.0)): own for own in states}
    able = [i for i, own in tops.items() if own.result.usable and results[i].posterior and results[i].losses]
    able.sort(key=lambda i: (float(load[i]), along.places[i] or 0.0))
    latest = list({(own := results[i].posterior) and own.specimen: i for i in able}.values())
    chosen = spread(latest if len(able) > MOST_STATES and len(latest) > 1 else able, MOST_STATES)
    causes = list[str]()
    ranked = {
        i: {one.name: _bar(one) for one in gains} for i in chosen if (gains := _gains(results[i], causes))
    }
    remarks += [f"{len(causes)} of {len(chosen)} states get no gains. {cause}" for cause in causes[:1]]
    names = list(dict.fromkeys(name for bars in reversed(ranked.values()) for name in bars))
    columns, lines, charts = [along] * (along.key != "name" and not along.is_current), [], []
    for index, bars in ranked.items():
        name, current = tops[index].result.name, current_density(results[index])
        cells = [Cell(one.texts[index], order=one.places[index]) for one in columns]
        cells += [Cell(f"{current:.3g}", order=current), *(_cell(bars.get(one)) for one in names)]
        rows = ([name, current, key, bar["value"], bar["lower"], bar["upper"]] for key, bar in bars.items())
        lines.append(Line(name, tops[index].members, cells, csv_lines(rows), choice=name))
        best, bar = next(iter(bars.items()))
        gain = f"{bar['text']} mV ({bar['interval']}) at {current:.3g} A/cm2"
        answer = typeset(f"In {name}, halving the {words_of(best)} would gain most: {gain}.")
        charts.append({"name": name, "index": index, "answer": answer, "bars": list(bars.values())})
    heads = [Head("State", is_key=True), *(Head(one.name, one.unit) for one in columns)]
    heads += [Head("Current density", "A/cm²", is_key=True), *(Head(title_of(one), "mV") for one in names)]
    few = f" To stay quick, these are {len(chosen)} of {len(able)} states; eisfit predict gives any other."
    notes = [(ABOUT_GAINS + few * (len(chosen) < len(able)), "")]
    return {"charts": charts, "table": Table(heads, lines, csv_lines([_HEADING]), notes)} if lines else {}


def _cell(bar: dict[str, Any] | None) -> Cell:
    return Cell(bar["text"], bar["interval"], order=bar["value"]) if bar else Cell()


def _gains(result: FitContent, causes: list[str]) -> list["Gain"]:
    from eisfit.simulation.prediction import Predictor  # loads the compiled model

    try:
        return Predictor(result).gains()
    except (EisfitError, LookupError, TypeError, ValueError) as error:  # the last three from an edited file
        causes.append(str(error))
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
