"""Put the page together."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from eisfit.base.errors import ConfigError
from eisfit.base.version import __version__
from eisfit.output.plots import labels
from eisfit.output.plots.colours import process_colour
from eisfit.output.report import columns
from eisfit.output.report.campaign import Campaign, compared
from eisfit.output.report.changes import describe_changes, typeset
from eisfit.output.report.courses import Courses
from eisfit.output.report.curves import state_curves
from eisfit.output.report.drt_view import drt_views
from eisfit.output.report.entries import Headings
from eisfit.output.report.fit_plots import profile_plots, spectrum_plots
from eisfit.output.report.fit_text import conditions_in_words, describe_fit
from eisfit.output.report.gains import describe_gains
from eisfit.output.report.states import describe_states, named_states
from eisfit.output.report.value_tables import ValueTables
from eisfit.output.safe_text import printable
from eisfit.output.sections import ABOUT_TERMS, PREFIXES, TITLES
from eisfit.results.column import columns_of
from eisfit.results.content import NOT_TO_BE_USED, FitContent
from eisfit.results.loading import load_contents

SCRIPTS = (
    *("dom", "address", "selection", "tables", "scales", "chart", "export", "groups"),
    *(
        "trends",
        "courses",
        "gains",
        "overlay",
        "stacks",
        "curves",
        "notices",
        "fit_plots",
        "drt",
        "fit",
        "start",
    ),
)
MOST_DRTS = 50  # each takes some 20 ms and 4 kB
_WITH_USERS_TEXT = ("name", "source", "message", "conditions", "input", "warnings", "notes")
# What a field of the wrong kind leads to, in a file that has been edited.
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


def build_report(
    folder: Path,
    against: str | None,
    most_drts: int = MOST_DRTS,
    reference: str | None = None,
    within: Sequence[str] = (),
) -> tuple[str, list[str]]:
    """The page, and a message for each result that could not be read. Raises ConfigError.

    It opens with the rates along the column `against`, and the changes from its state `reference`.
    """
    problems = list[str]()
    stored, fits, headings = _described(load_contents(folder, problems), folder, problems)
    try:
        campaign = compared(stored, against, reference, within)
    except _MALFORMED as error:
        campaign = Campaign(
            remarks=[f"Nothing was compared, as a result is damaged ({error}). Fit it again."]
        )
    if refitted := {one.name: one for one in campaign.refitted}:
        stored, fits, headings = _described([refitted.get(one.name, one) for one in stored], folder, problems)
    places, against = {one.name: index for index, one in enumerate(stored)}, against or campaign.key or None
    loads = columns.loads([fit["current"] for fit in fits])
    for fit, view, load in zip(fits, drt_views(stored, most_drts), loads, strict=True):
        fit |= {"drt": view, "load": load}
    found = list(map(columns.shown, columns_of(stored)))
    choices = [*found, columns.label_column("name", [fit["name"] for fit in fits])]
    x, group = columns.first_choice(choices, against)
    every_state = named_states(stored)
    states = describe_states(every_state, stored, campaign.courses, headings)
    courses = Courses(states, places, headings, found).described(campaign.courses)
    remarks = list(campaign.remarks)
    gains = describe_gains(every_state, stored, choices[x], remarks)
    views = headings.views([entry for fit in fits for entry in fit["entries"]])
    tables = ValueTables(fits, headings, found, columns.prominent(found, x, group))
    data = {
        "fits": fits,
        "states": states,
        "compared": campaign.key,
        "courses": [course["charts"] for course in courses],
        "gains": gains.get("charts"),
        "curves": [curve for state in every_state for curve in state_curves(state, stored)],
        "columns": list(map(asdict, choices)),
        "headings": headings.all,
        "views": views,
        "sections": list(TITLES.items()),
        "labels": {k.lower(): text for k, text in vars(labels).items() if k.isupper() and k[0] != "_"},
        "aboutTerms": ABOUT_TERMS,
        "objections": NOT_TO_BE_USED,
        "partColours": {name: process_colour(name) for name in _parts(headings, fits)},
    }
    page = _template().render(
        title=printable(folder.resolve().name),
        version=__version__,
        conditions=conditions_in_words(stored),
        problems=list(map(printable, problems)),
        filters=[found[index] for index in columns.filters(found)],
        x=choices[x],
        group=None if group is None else choices[group],
        refitted=len(refitted),
        remarks=list(map(typeset, remarks)),
        courses=courses,
        gains=gains,
        changes=describe_changes([one for own in campaign.courses for one in own.comparisons], places),
        hint=None if against else columns.series_column(found),
        tables={
            "states": tables.of_states(states),
            "losses": tables.of_losses(stored),
            "fits": tables.of_fits(stored, views),
        },
        data=data,
        style=_asset("style.css"),
        script="\n".join(_asset(f"{name}.js") for name in SCRIPTS),
    )
    return page.encode(errors="backslashreplace").decode(), problems


def _parts(headings: Headings, fits: list[dict[str, Any]]) -> list[str]:
    """Every process that the page may draw."""
    of_drts = (part[0] for fit in fits for part in (fit["drt"] or {}).get("parts", ()))
    return [*(one.name for one in headings.all if one.kind in PREFIXES), *of_drts]


def _described(
    given: Sequence[FitContent], folder: Path, problems: list[str]
) -> tuple[list[FitContent], list[dict[str, Any]], Headings]:
    """The results with all their text printable, and what the page has of each."""
    results, fits, headings = [], [], Headings()
    for read in given:
        try:
            result = replace(read, **{field: _cleaned(getattr(read, field)) for field in _WITH_USERS_TEXT})
            plots = {
                "profiles": profile_plots(result),
                "spectrum": read.points and spectrum_plots(read.points),
            }
            fits.append(describe_fit(result, headings) | plots)
            results.append(result)
        except _MALFORMED as error:
            cause = f"is damaged ({type(error).__name__}: {error})"
            problems.append(f"{folder / read.name}.json: {cause}. Fit that spectrum again.")
    if not results:
        raise ConfigError(" ".join([f"{folder}: holds no results that can be read.", *problems[:3]]))
    return results, fits, headings


def _cleaned(value: Any) -> Any:
    if isinstance(value, dict):
        return {printable(key): _cleaned(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(replace(notice, message=printable(notice.message)) for notice in value)
    return printable(value) if isinstance(value, str) else value


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("page.html")
