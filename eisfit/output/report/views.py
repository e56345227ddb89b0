"""The sets of quantities that the table shows one at a time, and the trends one below the other."""

from typing import NamedTuple

from eisfit.output.report.fit_text import Entry, Headings
from eisfit.output.sections import TITLES


class View(NamedTuple):
    kind: str
    title: str
    headings: list[int]


def find_views(headings: Headings, entries: list[Entry]) -> list[View]:
    """Of what was fitted anywhere. The first also has the parameters that nothing derived restates."""
    varied, known = {entry.heading for entry in entries if entry.status != "fixed"}, headings.all
    views = []
    for kind, title in TITLES.items():
        own = [index for index, heading in enumerate(known) if heading.kind == kind]
        if kind == "derived":
            own = sorted(headings.in_headline, key=lambda index: (known[index].name != "hfr", index))
        if chosen := [index for index in own if index in varied]:
            views.append(View(kind, title, chosen))
    return views
