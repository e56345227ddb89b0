"""Put the page together."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from eisfit.errors import ConfigError, OutputError
from eisfit.output.plots import labels
from eisfit.output.report import columns
from eisfit.output.report.fit_plots import profile_plots, spectrum_plots
from eisfit.output.report.fit_text import describe_fit
from eisfit.output.report.reading import matching_points, printable_result, result_paths
from eisfit.output.safe_text import printable
from eisfit.version import __version__

SCRIPTS = ("dom.js", "scales.js", "chart.js", "fit_plots.js", "fit.js", "trends.js", "table.js", "start.js")
# What a field of the wrong kind leads to, in a file that has been edited.
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class _Result:
    fit: dict[str, Any]
    conditions: dict[str, str]
    settings: columns.Settings


def build_report(folder: Path, against: str | None) -> tuple[str, list[str]]:
    """The page, and a message for each result that could not be read. Raises ConfigError."""
    results, problems = _read_all(folder)
    if not results:
        mend = "Give the folder that eisfit fit wrote to."
        raise ConfigError(
            " ".join([f"{folder}: holds no results that can be read.", *(problems[:3] or [mend])])
        )
    fits = [result.fit for result in results]
    found = columns.find_columns([r.conditions for r in results], [r.settings for r in results])
    choices = [*found, columns.label_column("name", [fit["name"] for fit in fits])]
    x, group = columns.first_choice(choices, against)
    words = {name.lower(): text for name, text in vars(labels).items() if name.isupper() and name[0] != "_"}
    page = _template().render(
        title=printable(folder.resolve().name),
        version=__version__,
        fits=fits,
        columns=found,
        parameters=_fitted_anywhere(fits),
        problems=list(map(printable, problems)),
        data={"fits": fits, "columns": list(map(asdict, choices)), "x": x, "group": group, "labels": words},
        style=_asset("style.css"),
        script="\n".join(map(_asset, SCRIPTS)),
    )
    return page, problems


def _read_all(folder: Path) -> tuple[list[_Result], list[str]]:
    results, problems = [], []
    for path in result_paths(folder):
        try:
            stored = printable_result(path)
            fit = describe_fit(stored) | {"profiles": profile_plots(stored), "spectrum": None}
            result = _Result(fit, columns.typed_conditions(stored), columns.fixed_settings(stored))
            try:
                if points := matching_points(path, stored):
                    fit["spectrum"] = spectrum_plots(points)
            except OutputError as error:
                problems.append(str(error))  # the numbers are still worth showing
            results.append(result)
        except OutputError as error:
            problems.append(str(error))
        except _MALFORMED as error:
            problems.append(f"{path}: is damaged ({type(error).__name__}: {error}). Fit that spectrum again.")
    return results, problems


def _fitted_anywhere(fits: list[dict[str, Any]]) -> list[tuple[str, str]]:
    entries = (entry for fit in fits for entry in fit["parameters"] if entry.status != "fixed")
    return list(dict.fromkeys((entry.title, entry.unit) for entry in entries))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.from_string(_asset("page.html"))
