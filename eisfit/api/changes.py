"""`eisfit.compare`."""

import os
from collections.abc import Iterable
from pathlib import Path

from eisfit.api.result import FitResult, load_result, load_results
from eisfit.base.errors import ConfigError
from eisfit.comparison.result import Comparison
from eisfit.output.states import name_pattern

Stored = FitResult | str | os.PathLike[str]


def compare(
    before: Stored | Iterable[Stored], after: Stored | Iterable[Stored], *, same_cell: bool | None = None
) -> Comparison:
    """What changed between two states, with intervals in which their common errors cancel.

    Each is a result or a list of those of one state; or the path of a NAME.json, or of a folder of them.
    `same_cell` says whether they are of one cell. By default the configs and the spectra decide.
    Raises ConfigError, FitError or OutputError.
    """
    (first, one), (second, other) = _state(before, "before"), _state(after, "after")
    from eisfit.comparison.compare import compare_states  # loads the compiled model

    return compare_states(first, second, (one, other) if one != other else ("before", "after"), same_cell)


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
