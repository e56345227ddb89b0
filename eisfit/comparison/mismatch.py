"""Where two states differ in what they were told, or have fits that cannot be trusted."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from eisfit.base.notice import Notice, first_few
from eisfit.physics.trend import same_gas
from eisfit.results.content import NOT_TO_BE_USED, FitContent
from eisfit.results.operating import QUANTITY_OF_KEY, fixed_settings

SAME_FLOW, ROUNDING = 0.02, 1e-6  # as shares
_NOT_STATED = (
    "operation.current",
    "operation.cell_voltage",
    "operation.stack_voltage",
    "data.",
    "fit.",
    "model.",
)
_FAR_FROM_USUAL = (
    "large-term",
    "prior-conflict",
    "implausible-value",
    "unlikely-size",
)  # of a fit's warnings
Pair = tuple[FitContent, FitContent]


def is_same_setting(name: str, one: float, other: float) -> bool:
    """Of the test stand."""
    return (
        math.isclose(one, other, rel_tol=SAME_FLOW)
        if name == "stoichiometry"
        else same_gas({name: one}, {name: other})
    )


def _stated_differences(pairs: Sequence[Pair]) -> dict[str, str]:
    """By key, the fixed values that differ."""
    found = dict[str, str]()
    for pair in pairs:
        before, after = map(fixed_settings, pair)
        for key in (key for key in before if key in after and not key.startswith(_NOT_STATED)):
            one, other, name = before[key], after[key], key.partition(".")[2]
            is_same = (
                is_same_setting(name, one, other)
                if key.startswith("operation.")
                else math.isclose(one, other, rel_tol=ROUNDING)
            )
            if not is_same:
                texts = (
                    QUANTITY_OF_KEY[key].text(v, 4) if key in QUANTITY_OF_KEY else f"{v:g}"
                    for v in (one, other)
                )
                found.setdefault(key, f"{key} ({' against '.join(texts)})")
    return found


def mismatch_notices(
    pairs: Sequence[Pair], results: Sequence[FitContent], intended: Collection[str], of_specimens: bool
) -> list[Notice]:
    """`intended` are the keys in which the states are meant to differ. Specimens may differ in their size."""
    found = {key: text for key, text in _stated_differences(pairs).items() if key not in intended}
    gas = [text for key, text in found.items() if key.startswith("operation.")]
    fixed = [
        text
        for key, text in found.items()
        if text not in gas and not (of_specimens and key.startswith("cell."))
    ]
    notices = []
    if gas:
        message = (
            f"The states differ in {first_few(gas, 3)}. The changes include what that does to the cell. If "
            "it is not meant, check the conditions, or pick the states with --within."
        )
        notices.append(Notice("conditions-differ", message))
    if fixed:
        message = (
            f"The configs differ in {first_few(fixed, 3)}, which alone moves the fitted values. If it is not "
            "meant, fit both with the same config."
        )
        notices.append(Notice("configs-differ", message))
    if same := [
        a.name
        for a, b in pairs
        if a.points and b.points and np.array_equal(a.points.measured, b.points.measured)
    ]:
        message = f"Both states have the very same points for {first_few(same, 2)}. Check the files."
        notices.append(Notice("repeated-data", message))
    return notices + _of_the_fits(results)


def _of_the_fits(results: Sequence[FitContent]) -> list[Notice]:
    """The first of each kind."""
    notices = dict[str, Notice]()
    for result in results:
        for code in (notice.code for notice in result.warnings):
            if code in NOT_TO_BE_USED:
                message = f"{result.name}: {NOT_TO_BE_USED[code]} [{code}]. Mend that fit first."
                notice = Notice("unusable-fit", message)
            elif code in _FAR_FROM_USUAL:
                message = (
                    f"{result.name} has values far from those of usual cells [{code}], so one process may "
                    "stand in for another. Trust the sum of the costs more than its parts."
                )
                notice = Notice("strained-fit", message)
            elif code == "voltage-misfit":
                message = f"The voltages of {result.name} are in doubt, and so is the kinetic loss's change."
                notice = Notice(code, message)
            else:
                continue
            notices.setdefault(notice.code, notice)
    return list(notices.values())
