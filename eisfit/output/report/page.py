"""Put the page together."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from eisfit.base.errors import ConfigError, OutputError
from eisfit.base.version import __version__
from eisfit.output.messages import Digest
from eisfit.output.plots import labels
from eisfit.output.plots.colours import process_colour
from eisfit.output.report.changes import Compared, describe_changes
from eisfit.output.report.curves import state_curves
from eisfit.output.report.drt_view import drt_views
from eisfit.output.report.fit_plots import profile_plots, spectrum_plots
from eisfit.output.report.fit_text import Headings, conditions_in_words, describe_fit, describe_state
from eisfit.output.report.reading import printable_result
from eisfit.output.report.views import find_views
from eisfit.output.safe_text import printable
from eisfit.output.sections import ABOUT_TERMS, PREFIXES, TITLES
from eisfit.output.states import states_of
from eisfit.output.summary import summary_csv
from eisfit.results import columns
from eisfit.results.content import FitContent
from eisfit.results.loading import matching_points, result_paths
from eisfit.results.operating import Settings, fixed_settings

SCRIPTS = (
    "dom",
    "scales",
    "chart",
    "export",
    "filter",
    "states",
    "fit_plots",
    "fit",
    "groups",
    "trends",
    "overlay",
    "stacks",
    "curves",
    "drt",
    "table",
    "changes",
    "start",
)
MOST_DRTS = 50  # each takes some 20 ms and 4 kB
# What a field of the wrong kind leads to, in a file that has been edited.
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class _Result:
    stored: FitContent
    fit: dict[str, Any]
    conditions: dict[str, str]
    settings: Settings


def build_report(
    folder: Path, against: str | None, most_drts: int = MOST_DRTS, compare: Callable[[], Compared] = Compared
) -> tuple[str, list[str]]:
    """The page, and a message for each result that could not be read. Raises ConfigError.

    `compare` gives what the page opens with. It is called once the rest is known to be in order.
    """
    headings = Headings()
    results, problems = _read_all(folder, headings)
    if not results:
        mend = "Give the folder that eisfit fit wrote to."
        raise ConfigError(
            " ".join([f"{folder}: holds no results that can be read.", *(problems[:3] or [mend])])
        )
    stored, fits = [result.stored for result in results], [result.fit for result in results]
    for fit, view in zip(fits, drt_views(stored, most_drts), strict=True):
        fit["drt"] = view
    found = columns.find_columns(
        [r.conditions for r in results], [r.settings for r in results], [one.input.row for one in stored]
    )
    choices = [*found, columns.label_column("name", [fit["name"] for fit in fits])]
    x, group = columns.first_choice(choices, against)
    every_state = states_of(stored)
    states = [describe_state(state, headings) for state in every_state if state.result.cell_values]
    views = find_views(headings, [entry for fit in fits for entry in fit["entries"]])
    words = {name.lower(): text for name, text in vars(labels).items() if name.isupper() and name[0] != "_"}
    data = {"fits": fits, "columns": list(map(asdict, choices)), "x": x, "group": group, "labels": words}
    data |= {
        "headings": headings.all,
        "views": views,
        "sections": list(TITLES.items()),
        "aboutTerms": ABOUT_TERMS,
        "states": states,
        "curves": [curve for state in every_state for curve in state_curves(state, stored)],
        "filters": columns.filters(found),
        "partColours": {name: process_colour(name) for name in _parts(headings, fits)},
    }
    digest = Digest()
    for result in stored:
        digest.add(replace(result, source=result.name))
    page = _template().render(
        title=printable(folder.resolve().name),
        version=__version__,
        changes=describe_changes(compare()),
        fits=fits,
        entries=[{entry.heading: entry for entry in fit["entries"]} for fit in fits],
        conditions=conditions_in_words(stored),
        columns=found,
        prominent=columns.prominent(found, x, group),
        headings=headings.all,
        views=views,
        listed=list(dict.fromkeys(index for view in views for index in view.headings)),
        messages=[message for message in digest.messages() if message.level != "error"][::-1],
        problems=list(map(printable, problems)),
        data=data | {"csv": summary_csv(stored)},
        style=_asset("style.css"),
        script="\n".join(_asset(f"{name}.js") for name in SCRIPTS),
    )
    return page, problems


def _parts(headings: Headings, fits: list[dict[str, Any]]) -> list[str]:
    """Every process that the page may draw."""
    of_drts = (part[0] for fit in fits for part in (fit["drt"] or {}).get("parts", ()))
    return [*(one.name for one in headings.all if one.kind in PREFIXES), *of_drts]


def _read_all(folder: Path, headings: Headings) -> tuple[list[_Result], list[str]]:
    results, problems = [], []
    for path in result_paths(folder):
        try:
            stored = printable_result(path)
            fit = describe_fit(stored, headings) | {"profiles": profile_plots(stored), "spectrum": None}
            try:
                if points := matching_points(path, stored):
                    fit["spectrum"], stored = spectrum_plots(points), replace(stored, points=points)
            except OutputError as error:
                problems.append(str(error))  # the numbers are still worth showing
            results.append(_Result(stored, fit, columns.typed_conditions(stored), fixed_settings(stored)))
        except OutputError as error:
            problems.append(str(error))
        except _MALFORMED as error:
            problems.append(f"{path}: is damaged ({type(error).__name__}: {error}). Fit that spectrum again.")
    return results, problems


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("page.html")
