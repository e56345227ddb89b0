"""The measurements that could come next, ranked by how far each would narrow an interval."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import ConfigError, EisfitError
from eisfit.config.messages import suggestion
from eisfit.physics.derived import ACTIVITIES, TRANSPORT_PARTS
from eisfit.physics.kinetics import METER_ERROR, MODEL_ERROR
from eisfit.physics.series import SERIES_PARTS
from eisfit.physics.voltage_losses import beside_kinetics
from eisfit.planning.information import Band, Planner, Settings
from eisfit.results.content import FitContent, ParameterResult
from eisfit.results.posterior import LOSS
from eisfit.simulation.doubts import KINETIC, SLOPE
from eisfit.simulation.polarisation import cells_along, polarisation
from eisfit.simulation.prediction import Predictor

CURRENTS = (0.05, 0.1, 0.2, 0.5, 0.7, 1.0, 1.5, 2.0)  # A/cm²
OXYGEN = (0.1, 1.0)
APART = 1.3  # a factor within which a current is that of a spectrum which the fit has
FULLEST = 0.85  # of the limiting current, taken a standard error low
MOST_LOSS = 0.4  # V beside the kinetic one, beyond which a cell is not run
HIGHEST_PRESSURE = 3.0  # bar, that a usual stand holds
BAND = (0.01, 1e4)  # Hz. Below, a cell drifts during the sweep, and above, the cables hide it
PERIODS, SHORTEST = 3.0, 1.0  # a point takes so many periods, and at least so many seconds
MOST_NAMES, WORTH_NAMING = (
    3,
    0.5,
)  # of the losses; the latter as a share of the least certain, in width and in size
_CURRENT, _VOLTAGE = "operation.current_density", "operation.cell_voltage"
_OF_VOLTAGES = (KINETIC, "cell_voltage", "kinetic_current_density", *ACTIVITIES)


class Suggestion(NamedTuple):
    measurement: str
    settings: Settings  # a voltage is None, as it is still to be measured
    name: str
    expected_width: float
    minutes: float


class _Candidate(NamedTuple):
    words: str
    settings: Settings
    narrowing: Floats
    band: Band | None  # None if nothing is swept
    voltages: tuple[float, float] | None = None  # the currents between which the voltage is then known


def suggestions(result: FitContent, name: str | None = None, source: str | None = None) -> list[Suggestion]:
    """The best first. Raises ConfigError, or OutputError for a damaged result."""
    planner = Planner(result, source)
    entries, found = _targets(planner, name), []
    moves = planner.doubts.stored.moves(list(entries))
    candidates = list(_of_this_spectrum(planner))
    if not planner.fitted.is_blocking:
        predictor = Predictor(result, source)
        candidates += (
            _with_voltages(predictor, others := list(_of_other_spectra(planner, predictor))) + others
        )
    for one in candidates:
        after = moves @ one.narrowing
        if one.voltages:
            after = _after_voltages(predictor, one, after)
        shares = np.minimum(np.linalg.norm(after, axis=1) / np.linalg.norm(moves, axis=1), 1.0)
        width, best = min(
            (_width(key, entry, share, planner.doubts.quantile), key)
            for (key, entry), share in zip(entries.items(), shares.tolist(), strict=True)
        )
        seconds = np.maximum(PERIODS / planner.frequencies(one.band), SHORTEST).sum() if one.band else 0.0
        found.append(
            Suggestion(one.words, one.settings, best, round(width, 3), round(float(seconds) / 60.0, 1))
        )
    return sorted(found, key=lambda one: (one.expected_width, one.minutes, len(one.settings)))


def _targets(planner: Planner, name: str | None) -> dict[str, ParameterResult]:
    result, error = planner.result, planner.fitted.error
    entries = result.parameters | result.derived | {LOSS + key: one for key, one in result.losses.items()}
    stored = planner.doubts.stored
    doubtful = {
        key: entries[key]
        for key in stored.names
        if key in entries and entries[key].status != "fixed" and stored.moves([key]).any()
    }
    if name is None and planner.fitted.is_blocking:
        return {key: one for key, one in doubtful.items() if key in result.derived} or _nothing(planner)
    if name is None:
        return _least_certain_losses(doubtful) or _nothing(planner)
    key = name if name in entries or LOSS + name not in entries else LOSS + name
    if key in doubtful:
        return {key: doubtful[key]}
    if key in entries:
        raise error(
            f"{name} is fixed, or not a value of the model, so no measurement narrows it. Name another."
        )
    if key in _OF_VOLTAGES or LOSS + key == KINETIC:
        loading = ", and the platinum's loading and area," * (key in ACTIVITIES)
        raise error(f"{name} takes a measured voltage. Give {_VOLTAGE}{loading} and fit it again.")
    mend = suggestion(name, doubtful) or f"name one of {', '.join(doubtful)}."
    raise error(f'this result has no "{name}"; {mend}')


def _least_certain_losses(entries: dict[str, ParameterResult]) -> dict[str, ParameterResult]:
    """An interval that reaches 0 has no logarithmic width, so the transport loss stands in for that part."""
    widths = dict[str, float]()
    for part in (*SERIES_PARTS, *TRANSPORT_PARTS):
        if one := entries.get(LOSS + part):
            key = LOSS + ("transport" if part in TRANSPORT_PARTS and not one.lower else part)
            if key in entries and entries[key].lower:
                widths[key] = max(widths.get(key, 0.0), (one.upper or 0.0) - (one.lower or 0.0))
    widest = sorted(widths, key=lambda key: -widths[key])[:MOST_NAMES]
    sizes = {key: np.array([widths[key], entries[key].value]) for key in widest}
    return {key: entries[key] for key in widest if (sizes[key] >= WORTH_NAMING * sizes[widest[0]]).all()}


def _nothing(planner: Planner) -> dict[str, ParameterResult]:
    raise ConfigError(f"{planner.source.name}: none of its losses is in doubt. Name a value that was fitted.")


def _width(name: str, entry: ParameterResult, share: float, quantile: float) -> float:
    """For a standard error that falls to this share. What an interval has beyond its linear part goes with
    the square. That of a loss is linear in the value, and any other nearly so in its logarithm."""
    value, lower, upper, error = (
        entry.value or 0.0,
        entry.lower or 0.0,
        entry.upper or 0.0,
        entry.stderr or 0.0,
    )
    if not (upper > value > lower > 0.0 and error):
        return share

    def narrowed(arm: float, linear: float) -> float:
        return share * (arm - max(arm - linear, 0.0) * (1.0 - share))

    today = math.log(upper / lower)
    if not name.startswith(LOSS):
        return narrowed(today, 2.0 * quantile * error / value) / today
    down, up = (narrowed(arm, quantile * error) for arm in (value - lower, upper - value))
    return math.log((value + up) / (value - down)) / today


def _of_this_spectrum(planner: Planner) -> Iterator[_Candidate]:
    band, in_file = planner.band, planner.doubts.bands[1]
    yield _Candidate("Repeat this spectrum", {}, planner.same_spectrum(band, 2), band)
    for side, (key, way, end) in enumerate(
        (("min_frequency", "down", max(band[0] / 10.0, BAND[0])), ("max_frequency", "up", BAND[1]))
    ):
        reached, power = band[side], 2 * side - 1
        if getattr(planner.fitted.data, key) and (in_file[side] / reached) ** power > APART:
            reached = in_file[side]
            whole = (min(band[0], reached), max(band[1], reached))
            words = f"Lift data.{key}, if those points are sound"
            yield _Candidate(words, {f"data.{key}": reached}, planner.same_spectrum(whole), None)
        if ((end := float(f"{end:.3g}")) / reached) ** power > APART:
            whole = (min(band[0], end), max(band[1], end))
            words = f"Sweep {way} to {end / 1e3:g} kHz" if side else f"Sweep {way} to {end:g} Hz"
            yield _Candidate(words, {f"data.{key}": end}, planner.same_spectrum(whole), whole)


def _of_other_spectra(planner: Planner, predictor: Predictor) -> Iterator[_Candidate]:
    cell, doubts = predictor.cell, planner.doubts
    here = f"at {cell.current_density:.3g} A/cm2"
    options: dict[str, dict[str, float]] = {"under H2/N2": {_CURRENT: 0.0}}
    for other in cells_along(cell, predictor.basis, np.array(CURRENTS), None):
        settings = options[f"at {other.current_density:g} A/cm2"] = {_CURRENT: other.current_density}
        with suppress(ConfigError):  # the air is as along the fitted curve
            stated = planner.source.changed(settings).config.settings["stoichiometry"]
            if not (stated.vary or math.isclose(stated.value or 0.0, other.stoichiometry, rel_tol=0.1)):
                settings["operation.stoichiometry"] = float(f"{other.stoichiometry:.2g}")
    pressure = round(cell.pressure + (1.0 if cell.pressure + 1.0 <= HIGHEST_PRESSURE else -1.0), 1)
    options[f"{here} and {pressure:g} bar"] = {"operation.pressure": pressure}
    options |= {f"{here} in {100.0 * one:g} % oxygen": {"operation.oxygen_fraction": one} for one in OXYGEN}
    doubt = (
        np.linalg.norm(doubts.stored.moves(["gdl_oxygen_resistance"]))
        * cell.gdl_oxygen_diffusivity
        / cell.gdl_thickness
    )
    for words, settings in options.items():
        with suppress(EisfitError):
            scenario = planner.source.changed(settings)
            new = scenario.config.cell
            place = (new.current_density, new.pressure, new.oxygen_fraction)
            if any(_is_near(place, other) for other in doubts.beside.tolist()):
                continue
            if new.current_density:
                losses = polarisation(
                    new,
                    scenario.config.method,
                    scenario.basis._replace(trend=None),
                    np.array(place[:1]),
                    "stoichiometry",
                )
                loss = beside_kinetics({key.removeprefix(LOSS): own for key, own in losses.items()})[0]
                load = new.current_density / new.limiting_current_density
                is_safe = load < max(
                    FULLEST * math.exp(-min(doubt, 1.0)), cell.current_density / cell.limiting_current_density
                )
                if not (is_safe and loss < MOST_LOSS):
                    continue
            yield _Candidate(
                f"Add a spectrum {words}",
                settings,
                planner.other_spectrum(settings),
                planner.band,
            )


def _is_near(place: tuple[float, ...], other: list[float]) -> bool:
    """Each has a current density, a pressure and an oxygen fraction. Under H2/N2 the gas is of no account."""
    pairs = zip(place, other, strict=True) if place[0] else [(place[0], other[0])]
    return all(max(pair) <= APART * min(pair) for pair in pairs)


def _with_voltages(predictor: Predictor, others: list[_Candidate]) -> list[_Candidate]:
    """One voltage gives the kinetic loss. It takes two, far apart, to give the Tafel line's slope."""
    result, own = predictor.source.result, predictor.cell.current_density
    low, high = predictor.currents[[0, -1]].tolist()
    assert result
    same = np.eye(predictor.doubts.moves.shape[1])
    if result.derived[SLOPE].status == "determined":
        return []
    if high > 2.0 * low:
        return [
            _Candidate("Give the cell voltage of each spectrum", {_VOLTAGE: None}, same, None, (low, high))
        ]
    if not predictor.basis.point:
        return [_Candidate("Give the cell voltage, for the kinetic loss", {_VOLTAGE: None}, same, None)]
    far = [one for one in others if one.settings.get(_CURRENT)]
    return [
        one._replace(
            words=f"{one.words}, with its voltage",
            settings={**one.settings, _VOLTAGE: None},
            voltages=(own, one.settings[_CURRENT] or 0.0),
        )
        for one in sorted(far, key=lambda one: -abs(math.log((one.settings[_CURRENT] or 0.0) / own)))[:1]
    ]


def _after_voltages(predictor: Predictor, candidate: _Candidate, targets: Floats) -> Floats:
    """Voltages tell only of the line's own errors, and hand on to it the spectra's doubt of the losses."""
    doubts, curve = predictor.doubts, predictor.curve(predictor.fitted, np.array(candidate.voltages), None)
    first, second = curve.responses
    if not (first and second):
        return targets
    observed = (second - first).slopes[0] @ doubts.moves @ candidate.narrowing
    losses = curve.ceiling - curve.values[:, 0] - curve.values[:, -1]
    error = math.hypot(METER_ERROR, METER_ERROR, *(MODEL_ERROR * losses))
    of_line = np.flatnonzero(~doubts.moves[: len(doubts.free)].any(axis=0))
    gains = targets[:, of_line] @ observed[of_line] / (observed[of_line] @ observed[of_line] + error**2)
    return np.column_stack([targets - np.outer(gains, observed), gains * error])
