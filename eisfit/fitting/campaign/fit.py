"""The steps of a campaign's fit."""

import hashlib
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import EisfitError, FitError
from eisfit.base.notice import Notice
from eisfit.fitting.advice.joint import joint_notices
from eisfit.fitting.advice.known import conflicts
from eisfit.fitting.campaign.covariance import covariances
from eisfit.fitting.campaign.design import Design
from eisfit.fitting.campaign.member import Member
from eisfit.fitting.campaign.search import Campaign, Stranded
from eisfit.fitting.intervals.region import Region
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.posterior.known import counted_once
from eisfit.fitting.posterior.likelihood import serial_correlation
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.locate import locate, wild_points
from eisfit.fitting.search.multistart import Search
from eisfit.fitting.summary import cell_results, summarise
from eisfit.physics.quantity import SEPARATE
from eisfit.results.content import FitContent
from eisfit.results.records import JointVerdict

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Outcome = FitContent | EisfitError


class _Work(NamedTuple):
    """All that another process needs to make one state's results."""

    region: Region
    search: Search
    separate: list[str]  # the quantities of which the cell has no value
    places: list[dict[str, Any]]  # of each spectrum in the campaign, as in a `PosteriorRecord`
    notices: list[Notice]  # about the whole campaign


def fit_states(
    measurements: Sequence[Measurement],
    states: Sequence[Hashable],
    specimens: Sequence[Hashable],
    mapper: Mapper = map,
    progress: Callable[[float], None] = lambda share: None,
) -> list[Outcome]:
    """Spectra with the same entry in `states` are one state. Raises ConfigError."""
    outcomes = dict[int, Outcome]()
    spectra = [FittedSpectrum(one, one.without(wild_points(one))) for one in measurements]
    # The order is that of the data, so that no order of the input or of the labels can matter.
    order = sorted(range(len(spectra)), key=lambda i: _rank(measurements[i]))
    while left := [i for i in order if i not in outcomes]:
        members = dict[Hashable, list[int]]()
        for i in left:
            members.setdefault(states[i], []).append(i)
        rows, numbers = list(members.values()), dict[Hashable, int]()
        specimen_of = [numbers.setdefault(specimens[own[0]], len(numbers)) for own in rows]
        design = Design(each := counted_once([[spectra[i] for i in own] for own in rows]))
        campaign = Campaign(
            design, [Member(design, *one) for one in zip(each, design.groups, strict=True)], specimen_of
        )
        try:
            campaign.fit(progress)
        except Stranded as stranded:
            for own in (rows[k] for k in stranded.states):
                outcomes |= _failures(own, measurements)
            continue
        for done, (own, results) in enumerate(zip(rows, mapper(_results, _work(campaign)), strict=True), 1):
            outcomes |= zip(own, results, strict=True)
            progress(0.7 + 0.3 * done / len(rows))
    return [outcomes[i] for i in range(len(spectra))]


def _rank(measurement: Measurement) -> tuple[float, bytes]:
    return measurement.config.conditions["current_density"], measurement.fingerprint


def _failures(state: list[int], measurements: Sequence[Measurement]) -> dict[int, Outcome]:
    """Those of its spectra that cannot be fitted alone either; or else all."""
    failures = dict[int, Outcome]()
    for i in state:
        try:
            locate(measurements[i], for_joint_fit=True)
        except EisfitError as error:
            failures[i] = error
    mend = (
        "has no steady state with values like those of the other spectra. Check its current, or fit it alone."
    )
    return failures or {i: FitError(f"{measurements[i].label}: {mend}") for i in state}


def _work(campaign: Campaign) -> Iterator[_Work]:
    whole, states, specimens = campaign.region, campaign.states, campaign.specimens
    identity = hashlib.sha256(b"".join(one.x.tobytes() for one in states.members)).hexdigest()[:16]
    separate = [name for name, spread in campaign.design.pooling.items() if spread == SEPARATE]
    notices = conflicts(whole, campaign.means)
    search = Search(states.members[0].plain, [], *campaign.search[2:])
    for k, (state, (curvature, root, inherited)) in enumerate(
        zip(states.members, covariances(campaign), strict=True)
    ):
        parents = [campaign.whole, *([specimens.members[states.parents[k]]] if specimens else [])]
        noises = [
            own._replace(
                smooth=math.hypot(own.smooth, *(p.noises[p.groups.index(group)].smooth for p in parents))
            )
            for own, group in zip(state.noises, state.groups, strict=True)
        ]
        x, root = _with_mean(state, state.x), _root_with_mean(state, root, sum(inherited))
        region = Region(replace(state.plain, noises=noises), x, curvature, root, whole.degrees, inherited)
        for i, (one, values, noise) in enumerate(zip(state.spectra, state.values(), noises, strict=True)):
            residual = (one.predicted(values) - one.data).view(float) * one.weights
            region.correlations[i] = serial_correlation(residual, noise.degrees)
        own = state.frame.layout.indices[state.frame.layout.reference]
        for main in (one for one in whole.main if whole.coordinates[one].name in own):
            region.main.append(index := own[whole.coordinates[main].name])
            region.open[:, index] = whole.open[:, main] & (region.errors[index] > 0.5 * whole.errors[main])
        arms = region.quantile * region.errors
        for places, room in campaign.extremes:
            if room is None:
                region.extremes.append(_with_mean(state, places[k]))
            else:
                region.take_in(_with_mean(state, places[k]), 1.0 - room**2, x - arms, x + arms)
        place = {"fit": identity, "specimen": states.parents[k], "state": k}
        yield _Work(region, search, separate, [place | {"current": group} for group in state.groups], notices)


def _with_mean(state: Member, x: Floats) -> Floats:
    """A state's own value of a pooled quantity is the mean of its spectra's, whatever currents others
    have."""
    pooled, x = state.cell_of >= 0, x.copy()
    counts = np.bincount(state.cell_of[pooled], minlength=len(x))
    sums = np.bincount(state.cell_of[pooled], (x - state.frame.shifts)[pooled], len(x))
    return np.where(counts, sums / np.maximum(counts, 1), x)


def _root_with_mean(state: Member, root: Floats, inherited: int) -> Floats:
    frame, root = state.frame, root.copy()
    for cell in set(state.cell_of.tolist()) - {-1}:
        own = root.swapaxes(1, 2)[state.cell_of[frame.local] == cell]
        common = inherited + frame.shared
        root[:, :, cell] = np.append(
            own[:, :common].mean(axis=0), np.linalg.norm(own[:, common:], axis=0) / len(own)
        )
    return root


def _results(work: _Work) -> list[Outcome]:
    try:
        return list(_summarised(work))
    except EisfitError as error:
        return [error] * len(work.places)


def _summarised(work: _Work) -> list[FitContent]:
    region, layout, verdict = work.region, work.region.frame.layout, None
    if len(layout.indices) > 1:
        pooled = [name for name in layout.cell if name not in (*layout.shared, *work.separate)]
        verdict = JointVerdict(spectra=len(layout.indices), shared=layout.shared, pooled=pooled)
        verdict["cell"] = cell_results(region, [*layout.shared, *pooled])
    results = summarise(
        region, work.search, True, (joint_notices(region, verdict) if verdict else []) + work.notices
    )
    for result, place in zip(results, work.places, strict=True):
        assert result.posterior is not None
        result.posterior.update(place)
    return [replace(one, joint=verdict) for one in results]
