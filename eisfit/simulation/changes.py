"""The changes that a prediction takes, checked, and in words."""

import math
from collections.abc import Mapping

from eisfit.config.messages import suggestion
from eisfit.config.settings import Config
from eisfit.physics.derived import POWERS
from eisfit.simulation.scenario import Scenario, Source

_CURRENTS = ("operation.current_density", "operation.current")
_REFUSED = {
    ("cell.area", "cell.count"): "has no effect on one cell's voltage at a given current density",
    ("model.",): "is no property of the cell",
    (
        "operation.cell_voltage",
        "operation.voltage",
    ): "is what is predicted. A measured one belongs in the fit",
}
_NOT_SCALED = ("area", "current", "current_density", "exchange_current_density")


def without_current(settings: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in settings.items() if key.removesuffix(".value") not in _CURRENTS}


def changed_cell(source: Source, settings: Mapping[str, object], scale: Mapping[str, float]) -> Scenario:
    """`settings` has no current. Raises ConfigError for what cannot be predicted."""
    fitted, factors = source.loaded, dict[str, float]()
    assert fitted
    for key in settings:
        for starts, reason in _REFUSED.items():
            if key.strip().startswith(starts):
                raise fitted.error(f"{key} {reason}. Leave that change out.")
    for name, factor in scale.items():
        for own, power in _powers(fitted, name).items():
            factors[own] = factors.get(own, 1.0) * _factor(fitted, name, factor) ** power
    scenario = source.changed(settings, "as changed", factors)
    for key in settings:
        if idle := scenario.why_idle(key, steady=True):
            raise fitted.error(f"{key} {idle}. Leave that change out.")
    if both := factors.keys() & scenario.names:
        raise fitted.error(f"{both.pop()} is both set and scaled. Keep one of the two.")
    if scenario.unmodelled:
        raise fitted.error(
            f"the voltage at another {scenario.unmodelled} cannot be predicted: the model lacks the effect "
            "on the membrane, the ionomer and the catalyst's activity. Measure a spectrum there."
        )
    return scenario


def _factor(fitted: Config, name: str, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not 1e-6 <= given <= 1e6:
        raise fitted.error(
            f"{name} cannot be scaled by {given}. Give a number from 1e-6 to 1e6, as in {name}=0.5."
        )
    return float(given)


def _powers(fitted: Config, name: str) -> Mapping[str, float]:
    """The quantities that scale it, each with the power of the factor."""
    if name == "capacitance":  # at the main arc it goes with C^(1/n)
        return {"double_layer_capacitance": fitted.cell.double_layer_exponent}
    names = [*POWERS, *(one for one in fitted.settings if one not in _NOT_SCALED)]
    own = next((n for n, one in fitted.settings.items() if one.quantity.key == name), name)
    if own not in names:
        mend = suggestion(name, names) or f"name one of the parameters, or {', '.join(POWERS)}."
        raise fitted.error(f'"{name}" cannot be scaled; {mend}')
    if own in fitted.settings and (reason := fitted.why_unused(own)):
        raise fitted.error(f"{name} {reason}. Leave that change out.")
    return POWERS.get(own, {own: 1.0})


def in_words(before: Config, after: Scenario, scale: Mapping[str, float]) -> str:
    """As in "pressure 2.3 bar in place of 1.3 bar, and hfr × 0.5"."""
    texts, values = [], after.config.values
    for name, one in after.config.settings.items():
        was = before.values.get(name, 1.0)
        is_derived = one.quantity.key.startswith(("operation.", "profiles.")) and name not in after.scaled
        if (name in after.names or is_derived) and not math.isclose(values[name], was, rel_tol=1e-6):
            texts.append(f"{name} {one.quantity.text(values[name])} in place of {one.quantity.text(was)}")
    return ", and ".join(texts + [f"{name} times {factor:g}" for name, factor in scale.items()])
