"""Lay out separate spectra as one ensemble: the shared coordinates first, then each spectrum's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eisfit.config.settings import Config
from eisfit.errors import FitError
from eisfit.fitting.objective.coordinates import Coordinates
from eisfit.fitting.objective.ensemble import Ensemble, Member
from eisfit.fitting.objective.priors import Belief, beliefs_about
from eisfit.fitting.objective.spectrum import SpectrumBlock


def shared_names(blocks: Sequence[SpectrumBlock]) -> list[str]:
    config: Config = blocks[0].config
    free = {quantity.name: quantity for block in blocks for quantity in block.coordinates.quantities}
    for key in ("shared", "model"):
        if any(getattr(block.config.fit, key) != getattr(config.fit, key) for block in blocks):
            raise config.error(f"fit.{key} differs between the spectra. Set it once, in the config.")
    if config.fit.shared is None:
        names = [name for name, quantity in free.items() if quantity.shared in ("always", config.fit.model)]
    else:
        names = list(config.fit.shared)
    for name in names:
        if name not in free and name in config.relevant and not config.settings[name].automatic:
            key = config.settings[name].quantity.key
            raise config.error(
                f"fit.shared names {name}, which is fixed. Remove it, or set {key}.vary = true."
            )
    if not (names := [name for name in names if name in free]):
        raise config.error('a joint fit needs a free quantity to share, as in fit.shared = ["tafel_slope"].')
    return names


def lay_out(separate: Sequence[Member], names: list[str]) -> Ensemble:
    """Each member keeps its weight. A shared quantity takes the tightest bounds, and the mean prior."""
    settings, sizes = [], []
    for name in names:
        owners = [
            (own.settings[own.names.index(name)], own.sizes[own.names.index(name)])
            for member in separate
            if name in (own := member.block.coordinates).names
        ]
        low, high = max(setting.min for setting, _ in owners), min(setting.max for setting, _ in owners)
        if low >= high:
            raise FitError(
                f"The spectra's bounds for the shared {name} do not overlap. Give all the same bounds."
            )
        settings.append(replace(owners[0][0], min=low, max=high))
        sizes.append(float(np.median([size for _, size in owners])))
    members, beliefs = [], dict[int, list[Belief]]()
    for block, _, weight in separate:
        own, columns = block.coordinates, []
        for setting, size, name in zip(own.settings, own.sizes, own.names, strict=True):
            columns.append(names.index(name) if name in names else len(settings))
            if name not in names:
                settings.append(setting)
                sizes.append(size)
        coordinates = Coordinates(
            [settings[column] for column in columns], [sizes[column] for column in columns]
        )
        members.append(Member(block.with_coordinates(coordinates), np.array(columns, np.int64), weight))
        for index, belief in beliefs_about(
            Coordinates(own.settings, coordinates.sizes), block.config
        ).items():
            beliefs.setdefault(columns[index], []).append(belief)
    means = {column: Belief(*np.mean(each, axis=0).tolist()) for column, each in sorted(beliefs.items())}
    return Ensemble(Coordinates(settings, sizes), len(names), members, means)
