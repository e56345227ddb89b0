"""Results as the states of one campaign: as they were stored, or else fitted together now."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from eisfit.base.errors import ConfigError, EisfitError, FitError, OutputError
from eisfit.config.table_columns import key_and_unit
from eisfit.physics.trend import same_gas
from eisfit.results.column import Column
from eisfit.results.content import NOT_TO_BE_USED, FitContent
from eisfit.results.operating import QUANTITY_OF_KEY, current_density, fixed_settings, same_current
from eisfit.results.state import fitted_together, split, telling_apart

LEAST_OVERLAP = 10.0  # as a factor of frequency
_MODEL = (("fit", "model", "paper"), ("model", "channel", "coupled"))


class State(NamedTuple):
    results: list[FitContent]
    first: int  # the place of its first result in the columns
    specimen: Hashable
    like: Hashable = None  # equal for the states of one specimen that differ in the compared column alone


def in_one_campaign(results: Sequence[FitContent]) -> bool:
    records = [one.posterior for one in results]
    return (
        all(own and own.state is not None for own in records)
        and len({own and own.fit for own in records}) == 1
    )


def gas_of(result: FitContent) -> dict[str, float]:
    settings = fixed_settings(result).items()
    return {key.partition(".")[2]: value for key, value in settings if key.startswith("operation.")}


def states_among(
    results: Sequence[FitContent], indices: list[int], columns: Sequence[Column]
) -> list[list[int]]:
    """Each state that a fit made. Fits that have no current in common are one, unless a column or the gas
    tells them apart."""
    own = [results[i] for i in indices]
    fits = [[indices[k] for k in state] for state in fitted_together(own)]
    if in_one_campaign(own):
        return fits
    firsts = [fit[0] for fit in fits]
    lone = [fit[0] for fit in fits if len(fit) == 1]
    keys = telling_apart(results, lone if len(lone) == len(fits) else indices, columns)
    states = list[list[int]]()
    for alike in split(firsts, [column for column in columns if column.key in keys]):
        merged = list[list[int]]()
        for fit in (fits[firsts.index(first)] for first in alike):
            state = next((other for other in merged if _belong_together(results, other, fit)), None)
            merged.append(list(fit)) if state is None else state.extend(fit)
        states += merged
    return states


def _belong_together(results: Sequence[FitContent], state: list[int], fit: list[int]) -> bool:
    if not same_gas(gas_of(results[state[0]]), gas_of(results[fit[0]])):
        return False
    twins = [
        (i, k)
        for i in state
        for k in fit
        if same_current(current_density(results[i]), current_density(results[k]))
    ]
    return not twins or not (results[twins[0][0]].joint and results[twins[0][1]].joint)


def other_columns(groups: Sequence[Sequence[list[int]]], columns: Sequence[Column]) -> list[Column]:
    """Those that tell the states of a group apart, and whose cells come again in other groups."""
    states = [state for group in groups for state in group]
    return [
        column
        for column in columns
        if not key_and_unit(column.key)[0].startswith(
            ("operation.cell_voltage", "operation.stack_voltage", "operation.current")
        )
        if all(len(split(state, [column])) == 1 for state in states)
        if any(len(split([state[0] for state in group], [column])) > 1 for group in groups)
        if 4 * len(split([state[0] for state in states], [column])) <= 3 * len(states)
    ]


def geometry_of(result: FitContent) -> tuple[tuple[str, float], ...]:
    settings = fixed_settings(result).items()
    return tuple(
        (key, value) for key, value in settings if key in QUANTITY_OF_KEY and QUANTITY_OF_KEY[key].is_geometry
    )


def require_comparable(state: Sequence[FitContent], reference: Sequence[FitContent]) -> None:
    """For states that are to be fitted together. Raises ConfigError, FitError or OutputError."""
    for result in (*reference, *state):
        if result.points is None or not result.config:
            raise OutputError(
                f"{result.label}: a comparison needs its points. Keep {result.name}.spectrum.csv beside "
                f"{result.name}.json, or fit that spectrum again."
            )
    first = reference[0]
    for result in state:
        one, other = first.config or {}, result.config or {}
        keys = [
            f"{s}.{n}"
            for s, n, usual in _MODEL
            if one.get(s, {}).get(n, usual) != other.get(s, {}).get(n, usual)
        ]
        shapes = [
            {name: own["shape"] for name, own in tree.get("profiles", {}).items()} for tree in (one, other)
        ]
        if keys := keys + ["profiles"] * (shapes[0] != shapes[1]):
            raise ConfigError(
                f"{first.label} and {result.label} were fitted with different models: they differ in "
                f"{keys[0]}. Fit both with the same config."
            )
        for partner in reference:
            if same_current(current_density(partner), current_density(result)):
                _require_alike(partner, result)


def _require_alike(one: FitContent, other: FitContent) -> None:
    held, bands = [], []
    for result in (one, other):
        assert result.points
        held.append({key for key in fixed_settings(result) if (q := QUANTITY_OF_KEY.get(key)) and q.fitted})
        bands.append(sorted(result.points.frequency_hz[result.points.used].tolist()))
    if unlike := sorted(key.partition(".")[2] for key in held[0] ^ held[1]):
        raise ConfigError(
            f"{one.label} and {other.label} cannot be compared: only one of the fits varied "
            f"{', '.join(unlike)}. Fit both with the same config."
        )
    if min(band[-1] for band in bands) < LEAST_OVERLAP * max(band[0] for band in bands):
        raise FitError(
            f"{one.label} and {other.label} have less than a decade of frequencies in common. Measure or fit "
            "both over the same range."
        )


def fitted_as_one(states: Sequence[State]) -> list[State | EisfitError]:
    """From the points that their fits used. Each result keeps its name and its conditions."""
    from eisfit.config.loading import load_config
    from eisfit.fitting.fit import fit_campaign  # loads the compiled model
    from eisfit.spectra.spectrum import Spectrum

    members = [(k, one) for k, state in enumerate(states) for one in state.results]
    # A result that names no model is the paper's. It keeps no sigmas, and a solver's error cancels.
    options = (
        {"model": "paper"}
        | (members[0][1].config or {}).get("fit", {})
        | {"weighting": "modulus", "outliers": False}
    )
    spectra, configs = [], []
    for _, one in members:
        assert one.points and one.config
        tree: dict[str, Any] = one.config | {"fit": options, "data": {}}
        used = one.points.used
        tree["model"] = tree.get("model", {}) | {"solver": "matrix"}
        try:
            config = load_config(tree)
        except ConfigError as error:
            raise OutputError(f"{one.label}: its stored config cannot be used ({error})") from None
        if not config.voltage and "cell_voltage" in one.operating_point:
            config = load_config(tree, {"operation.cell_voltage": one.operating_point["cell_voltage"]})
        spectra.append(Spectrum(one.points.frequency_hz[used], one.points.measured[used], source=one.source))
        configs.append(replace(config, source=one.label))
    found = fit_campaign(spectra, configs, [k for k, _ in members], [states[k].specimen for k, _ in members])
    fitted: list[State | EisfitError] = [state._replace(results=[]) for state in states]
    for (k, old), new in zip(members, found, strict=True):
        if isinstance(new, EisfitError):
            fitted[k] = new
        elif isinstance(state := fitted[k], State):
            lasting = [notice for notice in old.warnings if notice.code in NOT_TO_BE_USED and new.usable]
            kept = {"name": old.name, "conditions": old.conditions, "input": old.input}
            state.results.append(replace(new, **kept, warnings=(*lasting, *new.warnings)))  # type: ignore[arg-type]
    return fitted
