"""Values that load but are probably not what the user meant, and notes on what was derived."""

import re
from collections.abc import Iterator

from eisfit.base.notice import Notice
from eisfit.config import mends
from eisfit.config.conversion import ATMOSPHERE, ZERO_CELSIUS, is_gauge
from eisfit.config.known import KNOWN
from eisfit.config.quantities import QUANTITIES
from eisfit.config.readings import READINGS, STANDS_FOR
from eisfit.config.separators import doubtful_points
from eisfit.config.settings import Config
from eisfit.physics.quantity import Quantity

MOST_FLOW = 5.0  # slpm per cm² of cell; differential cells are run at up to about 2
DEW_POINT_SCATTER = 1.0  # K; a stand that is set to saturation logs this much above the cell
FEWEST_MESH_CELLS = 10  # fewer are more likely the cells of a short stack


def config_notices(config: Config, *, fitting: bool) -> list[Notice]:
    notices = [Notice("unlikely-setting", message) for message in _slips(config, fitting)]
    notices += [
        Notice("ambiguous-number", f"{doubt} It was read as a decimal mark. {mend}")
        for doubt, mend in doubtful_points(config.tree)
    ]
    notices += _overruled_terms(config)
    return notices if config.is_blocking else notices + list(_about_readings(config))


def _overruled_terms(config: Config) -> Iterator[Notice]:
    for name, setting in config.settings.items():
        quantity, is_set = setting.quantity, setting.vary or setting.value != setting.quantity.default
        if quantity.yields_to in config.profiles and is_set and not setting.automatic:
            message = f"{quantity.key} {config.why_unused(name)}. Leave out one of the two."
            yield Notice("term-overruled", message, "note")


def _slips(config: Config, fitting: bool) -> Iterator[str]:
    stated = [(setting.quantity, setting.given, setting.vary) for setting in config.relevant.values()]
    if not config.is_blocking:
        stated += [(READINGS[name], entry.value, False) for name, entry in config.readings.items()]
    stated += [(KNOWN[name], one.value, False) for name, one in config.known.items() if fitting]
    for quantity, value, varies in stated:
        if not value or quantity.plausible[0] <= abs(value) <= quantity.plausible[1]:
            continue
        given = config.as_given(quantity.key)
        if given.get("value") is None:
            continue  # derived, or of a profile
        mend = mends.in_another_unit(given["value"], quantity)
        # A start does no harm, and an odd parameter that no unit explains is what a simulation is for.
        is_start = varies and (fitting or given.get("vary"))
        if not quantity.key.startswith("parameters.") or (mend and not is_start):
            yield _outside(quantity, given["value"], value, mend)
    yield from _slips_between_keys(config)


def _shown(quantity: Quantity, value: float) -> str:
    return f"{value - ZERO_CELSIUS:.3g} degC" if quantity.unit == "K" else quantity.text(value)


def _outside(quantity: Quantity, given: object, value: float, mend: str) -> str:
    low, high = (_shown(quantity, end) for end in quantity.plausible)
    typed = f'"{given}"' if re.search(r"[^\d.eE+-]", str(given)) else given
    meaning = "" if _shown(quantity, value) == given else f" is {_shown(quantity, value)}, which"
    return (
        f"{quantity.key} = {typed}{meaning} is outside the usual {low} to {high}. "
        f"{mend or 'Check the value and its unit.'}"
    )


def _slips_between_keys(config: Config) -> Iterator[str]:
    area, flow = config.settings["area"].given, config.readings.get("flow")
    if area and flow and flow.value and not config.is_blocking:
        per_area = flow.value / (area * config.count)
        if per_area > MOST_FLOW:
            yield (
                f"operation.flow = {flow.value:g} slpm is {per_area:.3g} slpm for each cm2 of cell, far more "
                f'than usual. Did you mean "{flow.value:g} sccm"?'
            )
    current = config.settings.get("current")
    if area and current and current.given:
        density, quantity = current.given / area, QUANTITIES["current_density"]
        if not mends.is_credible(density, quantity):
            low, high = map(quantity.text, quantity.plausible)
            yield (
                f"operation.current = {current.given:g} A on cell.area = {area:g} cm2 is "
                f"{quantity.text(density)}, which is outside the usual {low} to {high}. Check both."
            )
    mesh = config.method.cells
    if mesh and mesh < FEWEST_MESH_CELLS and config.count == 1:
        yield (
            f"model.cells = {mesh} sets the solver's mesh, and a coarse one. "
            f"For a stack of {mesh} cells, write cell.count = {mesh} in its place."
        )


def _about_readings(config: Config) -> Iterator[Notice]:
    derived, values = [], config.values
    for name, target in STANDS_FOR.items():
        reading, setting = config.readings.get(name), config.settings[target]
        if reading and reading.value is not None and setting.given is not None:
            derived.append(
                f"{target} = {setting.quantity.text(setting.given)} from operation.{name} = "
                f"{_shown(READINGS[name], reading.value)}"
            )
    ambient = config.readings.get("ambient_pressure")
    if is_gauge(gauge := config.as_given("operation.pressure").get("value")):
        outside = (ambient and ambient.value) or ATMOSPHERE
        derived.append(f"pressure = {values['pressure']:.4g} bar from {gauge} and {outside:g} bar ambient")
    elif ambient and config.settings["pressure"].given is not None:
        message = (
            f"operation.pressure = {values['pressure']:.4g} bar is absolute, so operation.ambient_pressure "
            'has no effect. A gauge pressure needs a unit that says so, as in "50 kPag".'
        )
        yield Notice("ambient-unused", message, "note")
    if derived:
        yield Notice("derived-condition", f"Derived {'; '.join(derived)}.", "note")
    dew_point, temperature = config.readings.get("dew_point"), config.settings["temperature"].given
    if dew_point and dew_point.value and temperature and dew_point.value > temperature + DEW_POINT_SCATTER:
        message = (
            f"operation.dew_point is {dew_point.value - temperature:.3g} K above operation.temperature, so "
            "water condenses, and the humidity was taken as 100 %. Check that the two are not swapped."
        )
        yield Notice("condensing-gas", message)
