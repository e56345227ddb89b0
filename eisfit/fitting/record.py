"""A spectrum's part of the posterior, in the form that its result keeps."""

import hashlib

import numpy as np

from eisfit.fitting.intervals.view import View
from eisfit.fitting.voltage.budget import Sensitivity
from eisfit.results.posterior import Linearised, PosteriorRecord, packed, packed_offsets

_PLACE = ("current_density", "pressure", "oxygen_fraction")


def posterior_record(view: View, line: Sensitivity) -> PosteriorRecord:
    """Its variables are the free coordinates, and then those of the Tafel line."""
    region, free = view.region, len(view.names)
    tables = dict(zip(view.names, view.free_values.T, strict=True)) | view.derived_table | line.tables
    table = np.transpose(list(tables.values()))
    by_line = np.array([line.slopes.get(name, np.zeros(len(line.loadings))) for name in tables])
    loadings = np.concatenate([region.root[view.block][:, view.columns].T, line.loadings])
    campaign, specimen, state, own = np.split(loadings, [*np.cumsum(region.inherited), region.common], axis=1)
    of_line = np.vstack([np.zeros((free, line.further.shape[1])), line.further])
    found = Linearised(
        list(tables),
        np.concatenate([table[:1], table[free + 1 :]]).T,
        np.concatenate([view.gradients(table)[:, view.columns], by_line], axis=1),
        [np.hstack([campaign, of_line[:, :2]]), specimen, np.hstack([state, of_line[:, 2:]]), own],
    )
    layout, root, measurement = region.frame.layout, region.root[view.block], view.spectrum.measurement
    pooled = [name for name, index in view.index.items() if layout.cell.get(name, index) != index]
    offsets = (
        root[:, [layout.cell[name] for name in pooled]]
        - root[:, view.columns[[view.names.index(name) for name in pooled]]]
    )
    beside = {
        tuple(float(f"{one.config.conditions[name]:.2g}") for name in _PLACE)
        for one in region.posterior.spectra
    }
    return PosteriorRecord(
        fit=hashlib.sha256(region.x.tobytes()).hexdigest()[:16],
        quantile=region.quantile,
        rivals=[[index, room] for index, room in region.room.items()],
        free=free,
        bands=[
            *measurement.frequency_hz[view.spectrum.used][[0, -1]].tolist(),
            *measurement.frequency_hz[[0, -1]].tolist(),
        ],
        beside=[list(place) for place in sorted(beside)],
        pooled=pooled,
        offsets=packed_offsets(loadings[:free], offsets.T) if pooled else "",
        **packed(found),
    )
