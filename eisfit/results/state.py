"""A state is one cell in one condition of health. Its spectra differ only in the current and the gas.

Results are named by their places in a list.
"""

import json
import re
from collections.abc import Iterable, Sequence
from itertools import combinations

from eisfit.config.lookalikes import find_lookalike
from eisfit.config.table_columns import key_and_unit
from eisfit.physics.trend import same_gas
from eisfit.results.column import Column
from eisfit.results.content import FitContent
from eisfit.results.operating import CURRENT_DENSITY, fixed_settings, same_current

# These say how a spectrum was taken, read or fitted, and not of which cell or when in its life.
_OF_A_SPECTRUM = re.compile(
    r"(operation|data|fit|model|parameters|profiles)\..*|started|sweep|logged .*"
    r"|(repeat|repetition|replicate|direction|note|remark|comment)s?"
)


def split(indices: Iterable[int], columns: Sequence[Column]) -> list[list[int]]:
    """Those that agree in all these columns, in the order in which they first come."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for i in indices:
        groups.setdefault(tuple(_cell(column, i) for column in columns), []).append(i)
    return list(groups.values())


def fitted_together(results: Sequence[FitContent]) -> list[list[int]]:
    """The states as they were fitted: the spectra of each joint fit, and each single fit."""
    groups: dict[object, list[int]] = {}
    for index, result in enumerate(results):
        # The results of one joint fit, and no others, agree in these to the last digit.
        record, common = result.posterior, result.joint and (result.joint.cell or result.joint)
        common = {"fit": record.fit, "state": record.state} if record and record.state is not None else common
        key = json.dumps(common, sort_keys=True, default=repr) if common else index
        groups.setdefault(key, []).append(index)
    return list(groups.values())


def telling_apart(
    results: Sequence[FitContent], state: Sequence[int], columns: Sequence[Column]
) -> dict[str, tuple[int, int]]:
    """The columns that show these to be several states, each with two spectra as the proof.

    The two are at the same current and gas, but differ in the column. Where there are several currents, a
    column with another cell for every spectrum is a log, such as the time of day, and proves nothing.
    """
    able = [
        column
        for column in columns
        if len(split(state, [column])) > 1 and not _is_of_a_spectrum(column, state)
    ]
    settings = {i: fixed_settings(results[i]) for i in state} if able else {}
    gases = {i: {key.partition(".")[2]: value for key, value in row.items()} for i, row in settings.items()}
    twins = [
        (i, k)
        for i, k in combinations(settings, 2)
        if same_current(settings[i].get(CURRENT_DENSITY), settings[k].get(CURRENT_DENSITY))
        and same_gas(gases[i], gases[k])
    ]
    has_one_point = 2 * len(twins) == len(state) * (len(state) - 1)
    proofs = {}
    for column in able:
        pair = next(((i, k) for i, k in twins if _cell(column, i) != _cell(column, k)), None)
        if pair and (has_one_point or len(split(state, [column])) < len(state)):
            proofs[column.key] = pair
    return proofs


def _is_of_a_spectrum(column: Column, state: Sequence[int]) -> bool:
    if _OF_A_SPECTRUM.fullmatch(key_and_unit(column.key)[0]):
        return True
    lookalike = find_lookalike(column.key, [column.texts[i] for i in state])
    return bool(lookalike and not lookalike.quantity.key.startswith("cell."))


def _cell(column: Column, i: int) -> object:
    return column.texts[i] if column.places[i] is None else column.places[i]
