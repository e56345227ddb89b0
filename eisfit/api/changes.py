"""`eisfit.compare` and `eisfit.rates`."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

from eisfit.api.result import FitResult, load_result, load_results
from eisfit.base.errors import ConfigError
from eisfit.comparison.result import Comparison, Rates
from eisfit.comparison.series import Series, compare_two
from eisfit.output.states import name_pattern

Stored = FitResult | str | os.PathLike[str]


def compare(
    before: Stored | Iterable[Stored], after: Stored | Iterable[Stored], *, same_cell: bool | None = None
) -> Comparison:
    """What changed between two states, with intervals in which their common errors cancel.

    Each is a result or a list of those of one state; or the path of a NAME.json, or of a folder of them.
    Results of one campaign are compared as they are, and a side may hold several of its specimens. Others are
    first fitted together: as one cell unless their geometries differ, or `same_cell` says which.
    Raises ConfigError, FitError or OutputError.
    """
    (first, one), (second, other) = _state(before, "before"), _state(after, "after")
    return compare_two(first, second, (one, other) if one != other else ("before", "after"), same_cell)


def rates(results: Stored | Iterable[Stored], by: str = "series", within: str | Iterable[str] = ()) -> Rates:
    """How fast each value changes along the column `by` of the results' conditions.

    `results` are those of a campaign, or their folder. States that differ in a column of `within` get rates
    of their own. A result that failed is left out. Raises ConfigError, FitError or OutputError.
    """
    series = Series(_state(results, "results")[0], by, [within] if isinstance(within, str) else list(within))
    if not (found := Rates(series.trends())):
        raise series.errors[-1]
    for problem in series.problems:
        logging.getLogger("eisfit").warning(problem)
    return found


def _state(given: Stored | Iterable[Stored], role: str) -> tuple[list[FitResult], str]:
    """With a name for it."""
    if isinstance(given, str | os.PathLike) and Path(given).is_dir():
        return load_results(given), os.fspath(given)
    results = []
    for one in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(one, FitResult | str | os.PathLike):
            raise ConfigError(
                f"The state {role} cannot hold a {type(one).__name__}. Give what a fit "
                "returned, or the path of a stored result."
            )
        results.append(one if isinstance(one, FitResult) else load_result(one))
    return results, name_pattern([one.name for one in results]) if results else role
