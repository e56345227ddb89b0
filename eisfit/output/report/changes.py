"""The comparisons that the page opens with."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from eisfit.comparison.result import Change, Comparison
from eisfit.output.change_text import legend, lines_of, overview_of, tied
from eisfit.output.display import with_symbols
from eisfit.output.safe_text import printable


class Compared(NamedTuple):
    groups: Sequence[Sequence[Comparison]] = ()  # those of a group have one reference
    remarks: Sequence[str] = ()  # what was not compared, and why


def describe_changes(compared: Compared) -> dict[str, Any]:
    return {
        "groups": [_group(group) for group in compared.groups if group],
        "remarks": list(map(printable, compared.remarks)),
    }


def _group(series: Sequence[Comparison]) -> dict[str, Any]:
    column, states, headings, rows = overview_of(series)
    return {
        "title": printable(f"Changes from {series[0].before}{series[0].place}"),
        "column": printable(column),
        "headings": headings,
        "states": [
            _state(one) | {"name": printable(name), "cells": row}
            for one, name, row in zip(series, states, rows, strict=True)
        ],
    }


def _state(comparison: Comparison) -> dict[str, Any]:
    costs = [cause.cost for cause in comparison.causes]
    lines = [line._replace(unit=with_symbols(line.unit)) for line in lines_of(comparison)]
    return {
        "title": printable(comparison.title),
        "usable": comparison.usable,
        "verdict": [tied(with_symbols(sentence), "\xa0") for sentence in comparison.verdict],
        "lines": list(zip(lines, _bars(costs), strict=True)),
        "legend": with_symbols(f"Bold: real at {100.0 * comparison.confidence:g} %. {legend(comparison)}"),
        "warns": bool(comparison.warnings),
        "notices": [(one.level, printable(one.message)) for one in (*comparison.warnings, *comparison.notes)],
    }


def _bars(costs: Sequence[Change | None]) -> list[list[float]]:
    """For each cost: the places of 0, of its value and of its interval's ends, in per cent of the width."""
    rows = [
        [0.0, one.difference, one.difference_lower or one.difference, one.difference_upper or one.difference]
        if one
        else []
        for one in costs
    ]
    places = [place for row in rows for place in row]
    least, span = min(places, default=0.0), (max(places) - min(places) if places else 0.0)
    return [[round(2.0 + 96.0 * (place - least) / (span or 1.0), 1) for place in row] for row in rows]
