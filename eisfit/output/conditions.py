"""The cell and its operating conditions in words, for one result or a series."""

import math
from collections.abc import Sequence

from eisfit.config.conversion import ZERO_CELSIUS
from eisfit.output.display import words_of
from eisfit.physics.quantity import Quantity
from eisfit.results.content import FitContent
from eisfit.results.operating import CURRENT_DENSITY, QUANTITY_OF_KEY, Settings, fixed_settings

_DOES_NOT_ACT = ("cell.exchange_current_density",)  # on the spectrum


def current_text(density: float | None) -> str:
    if density is None:
        return ""
    return f"{density:.4g} A/cm2" if density else "zero current (H2/N2)"


def describe_conditions(results: Sequence[FitContent], section: str) -> list[str]:
    """Each fixed quantity of "cell" or "operation", as in "pressure 1.3 bar"; a range where they differ."""
    rows = [_that_act(fixed_settings(result)) for result in results]
    defaulted = {key for result in results for key in result.defaults}
    texts = []
    for key, quantity in QUANTITY_OF_KEY.items():
        if key.startswith(f"{section}.") and (values := [row[key] for row in rows if key in row]):
            texts.append(_describe(quantity, values) + " (default)" * (key in defaulted))
    counts = sorted({row["cell.count"] for row in rows if "cell.count" in row})
    if section == "cell" and counts and counts != [1.0]:
        texts.insert(0, f"{' or '.join(f'{count:g}' for count in counts)} cells")
    return texts


def _that_act(settings: Settings) -> Settings:
    def acts(key: str, quantity: Quantity) -> bool:
        is_idle = quantity.needs_oxygen and settings.get(CURRENT_DENSITY) == 0.0 and key != CURRENT_DENSITY
        return not (is_idle or quantity.term or key in _DOES_NOT_ACT)

    return {k: v for k, v in settings.items() if k not in QUANTITY_OF_KEY or acts(k, QUANTITY_OF_KEY[k])}


def _describe(quantity: Quantity, values: list[float]) -> str:
    if quantity.key == CURRENT_DENSITY and not any(values):
        return current_text(0.0)
    unit, factor = quantity.shown_in or (quantity.unit, 1.0)
    unit, offset = ("degC", ZERO_CELSIUS) if unit == "K" else (unit, 0.0)
    ends = (factor * value - offset for value in (min(values), max(values)))
    span = " to ".join(dict.fromkeys("infinite" if math.isinf(end) else f"{end:.4g}" for end in ends))
    return f"{words_of(quantity.name)} {span} {unit}".strip()
