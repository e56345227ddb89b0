"""A trend's rates as a table, and as lines with their bands."""

from typing import Any

import numpy as np

from eisfit.comparison.numbers import Pace, Signed
from eisfit.comparison.processes import PROCESSES
from eisfit.comparison.result import RATE_COLUMNS, Trend
from eisfit.output.change_text import legend, rate_lines
from eisfit.output.display import display_unit, with_symbols
from eisfit.output.report.changes import typeset
from eisfit.output.report.fit_plots import rounded
from eisfit.output.report.states import AT_ONE_CURRENT
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.safe_text import printable
from eisfit.output.tables import csv_lines

BAND_POINTS = 17


def _pace(trend: Trend) -> Pace:
    return Pace.over(max(trend.places) - min(trend.places), printable(trend.per))


def rate_table(trend: Trend, fits: list[int]) -> Table:
    """Its lines come and go together, so the saved file is one piece: that of `compare --rates`."""
    pace, level, lines = _pace(trend), f"{100.0 * trend.confidence:g} % interval", []
    rows = ((one.title, trend.rates.get(one.row)) for one in PROCESSES)
    costly = {title for title, own in rows if own and (own.cost_lower or 0.0) * (own.cost_upper or 0.0) > 0.0}
    heads = [Head("Process", is_key=True), Head("Mean"), Head(""), Head("Rate", pace.share), Head("", level)]
    if any(one.cost_rate for one in trend.rates.values()):
        heads += [Head("Cost", typeset(pace.volts)), Head("", level)]
    for title, is_real, mean, unit, share, cost in rate_lines(trend):
        cells = [Cell(mean), Cell(with_symbols(unit), style="interval")]
        cells += [*_signed_cells(share, is_real), *_signed_cells(cost, is_real and title in costly)]
        lines.append(Line(title, fits, cells[: len(heads) - 1], "", "" if is_real else "quiet"))
    saved = csv_lines([RATE_COLUMNS, *(list(row.values()) for row in trend.rows())])
    note = typeset("A rate is a share of the mean.", legend(trend))
    return Table(heads, lines, saved, [(note, "")], is_clickable=False)


def _signed_cells(one: Signed, is_real: bool) -> list[Cell]:
    value = Cell(one.value, style="real" * is_real, order=float(one.value)) if one.value else Cell()
    return [value, Cell(one.interval, style="interval")]


def rate_line(trend: Trend, name: str) -> dict[str, Any] | None:
    """At even steps from the first value to the last. As about any straight line that is fitted, the band's
    arm is the slope's times √((x − mean x)² + variance of x)."""
    rate = trend.rates.get(name)
    if rate is None or rate.lower is None or rate.upper is None:
        return None
    values, pace = np.array(trend.values[name]), _pace(trend)
    xs = np.array(trend.places)[np.isfinite(values)]
    gaps = np.linspace(xs.min(), xs.max(), BAND_POINTS) - xs.mean()
    reach = np.hypot(gaps, xs.std()) * 0.5 * (rate.upper - rate.lower)
    middle = 0.5 * (rate.lower + rate.upper) * gaps
    band = np.nanmean(values) + np.array([rate.rate * gaps, middle - reach, middle + reach])
    is_volts = name in AT_ONE_CURRENT
    shown, unit = (pace.of_volts(*rate[2:5]), pace.volts) if is_volts else (pace.of_value(rate), pace.share)
    words = "Real" if rate.significant else "No clear trend"
    words += f": {shown.value} {unit} ({shown.interval})" * bool(shown.value)
    return {
        "band": list(map(rounded, display_unit(name, rate.unit)[1] * band)),
        "is_real": rate.significant,
        "words": typeset(words + ", not steady" * (rate.significant and not rate.steady)),
    }
