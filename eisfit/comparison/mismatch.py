"""Where two states differ in what they were told, or have fits that cannot be trusted."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Notice, first_few
from eisfit.comparison.pairing import Pair
from eisfit.comparison.priors import is_geometry
from eisfit.comparison.unexplained import STRAINED
from eisfit.physics.quantity import Quantity
from eisfit.results.content import NOT_TO_BE_USED

# As shares, what a test stand's log wanders by: 1 K, and 2 % of the rest.
SAME_TEMPERATURE, SAME_CONDITION = 3e-3, 0.02
ROUNDING = 1e-6
_PAIRED_BY = ("current", "current_density")
_FAR_FROM_USUAL = (
    "large-term",
    "prior-conflict",
    "implausible-value",
    "unlikely-size",
)  # of a fit's warnings


def require_one_model(pairs: Sequence[Pair]) -> None:
    first, *others = (member for pair in pairs for member in pair)
    for other in others:
        for key, one, two in (
            ("fit.model", first.config.fit.model, other.config.fit.model),
            ("model.channel", first.config.method.channel, other.config.method.channel),
            ("profiles", first.config.profiles, other.config.profiles),
        ):
            if one != two:
                raise ConfigError(
                    f"{first.result.label} and {other.result.label} were fitted with different models: "
                    f"they differ in {key}. Fit both with the same config."
                )


def stated_differences(pairs: Sequence[Pair]) -> dict[Quantity, str]:
    """The fixed values that differ, and those of the rig and the geometry that a fit starts from."""
    found = dict[Quantity, str]()
    for before, after in pairs:
        for name, setting in before.config.relevant.items():
            other, quantity = after.config.relevant.get(name), setting.quantity
            is_start = setting.vary and not setting.uncertainty and (quantity.fitted or quantity.term)
            if not other or is_start or name in _PAIRED_BY or setting.value is None or other.value is None:
                continue
            of_stand = SAME_TEMPERATURE if quantity.unit == "K" else SAME_CONDITION
            tolerance = of_stand if quantity.key.startswith("operation.") else ROUNDING
            if not math.isclose(setting.value, other.value, rel_tol=tolerance):
                texts = (quantity.text(one, 4) for one in (setting.value, other.value))
                found.setdefault(quantity, f"{quantity.key} ({' against '.join(texts)})")
    return found


def mismatch_notices(
    pairs: Sequence[Pair], intended: Collection[str], same_cell: bool | None
) -> list[Notice]:
    """`intended` are the keys in which the states are meant to differ."""
    found = {one: text for one, text in stated_differences(pairs).items() if one.key not in intended}
    gas = [text for one, text in found.items() if one.key.startswith("operation.")]
    fixed = [text for one, text in found.items() if text not in gas and not is_geometry(one)]
    if same_cell is not False:
        fixed += [text for one, text in found.items() if is_geometry(one)]
        counts = {(one.config.count, other.config.count) for one, other in pairs}
        fixed += [f"cell.count ({one} against {other})" for one, other in sorted(counts) if one != other][:1]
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
            + " For two cells, give --different-cells."
            * (same_cell is None)
        )
        notices.append(Notice("configs-differ", message))
    if same := [a.result.name for a, b in pairs if np.array_equal(a.points.measured, b.points.measured)]:
        message = f"Both states have the very same points for {first_few(same, 2)}. Check the files."
        notices.append(Notice("repeated-data", message))
    return notices + _of_the_fits(pairs)


def _of_the_fits(pairs: Sequence[Pair]) -> list[Notice]:
    """The first of each kind."""
    notices = dict[str, Notice]()
    for result in (member.result for pair in pairs for member in pair):
        for code in (notice.code for notice in result.warnings):
            if code in NOT_TO_BE_USED:
                message = f"{result.name}: {NOT_TO_BE_USED[code]} [{code}]. Mend that fit first."
                notice = Notice("unusable-fit", message)
            elif code in _FAR_FROM_USUAL:
                message = f"{result.name} has values far from those of usual cells [{code}], {STRAINED}"
                notice = Notice("strained-fit", message)
            elif code == "voltage-misfit":
                message = f"The voltages of {result.name} are in doubt, and so is the kinetic loss's change."
                notice = Notice(code, message)
            else:
                continue
            notices.setdefault(notice.code, notice)
    return list(notices.values())
