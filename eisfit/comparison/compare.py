"""The steps of a comparison of two states."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import stdtrit

from eisfit.base.arrays import rms
from eisfit.base.notice import Notice
from eisfit.comparison import verdict
from eisfit.comparison.causes import find_causes, find_confounded, find_suspects
from eisfit.comparison.estimates import intercept_estimates, model_estimates
from eisfit.comparison.intervals import Estimate, change_of
from eisfit.comparison.linear import Linearised
from eisfit.comparison.mismatch import mismatch_notices, require_one_model, stated_differences
from eisfit.comparison.pairing import Pair, check_one_state, pair_up
from eisfit.comparison.posterior import PairedPosterior
from eisfit.comparison.priors import is_geometry
from eisfit.comparison.result import COST, LOSS, Change, Comparison
from eisfit.comparison.search import Found, locate
from eisfit.comparison.stored import Member, as_spectra
from eisfit.comparison.unexplained import gap_of, strain_notices, unexplained_notices
from eisfit.comparison.voltages import STEEPER, Voltages
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.posterior import Solution
from eisfit.results.content import FitContent


def compare_states(
    before: Sequence[FitContent],
    after: Sequence[FitContent],
    labels: tuple[str, str],
    same_cell: bool | None = None,
    intended: Collection[str] = (),
) -> Comparison:
    """`intended` are the config keys in which the states are meant to differ."""
    notices = [*check_one_state(before, labels[0]), *check_one_state(after, labels[1])]
    pairs, unpaired = pair_up(list(map(Member.of, before)), list(map(Member.of, after)))
    require_one_model(pairs)
    readings = _fit(pairs, same_cell)
    (posterior, minima), confidence = readings[0], pairs[0][0].config.fit.confidence
    estimates, changes = _changes(readings, pairs, confidence)
    steeper, causes = changes.pop(STEEPER, None), find_causes(changes)
    changes = {name: change for name, change in changes.items() if not name.startswith(COST)}
    gaps = [gap_of(posterior, minima[0].x, block) for block in range(len(pairs))]
    notices += [*mismatch_notices(pairs, intended, same_cell), *unexplained_notices(gaps), *unpaired]
    if not any(notice.code == "strained-fit" for notice in notices):
        notices += strain_notices(posterior, minima[0].x)
    if same_cell is None and not posterior.kinship.same_geometry:
        message = "The states differ in many ways, so they got the wider intervals of two cells."
        notices.append(Notice("different-cells", message, "note"))
    currents = tuple(0.5 * (one.current_density + other.current_density) for one, other in pairs)
    confounded = find_confounded(causes, estimates, confidence)
    moved = rms(np.array([gap.change for gap in gaps]))
    sentences = [
        *verdict.caveats([notice.code for notice in notices]),
        *verdict.headline(causes, confounded, find_suspects(causes, estimates), moved),
        *verdict.balance(changes, currents[-1], steeper),
        *verdict.asides(changes, pairs[-1][0].config.reported),
    ]
    if any(notice.code == "unusable-fit" for notice in notices):
        sentences = ["Do not use this comparison: one of its fits is not to be used."]
    short = {name.removeprefix(LOSS): change for name, change in changes.items()}
    return Comparison(
        *labels,
        changes=changes | {name: change for name, change in short.items() if name not in changes},
        causes=causes,
        verdict=tuple(sentences),
        current_densities=currents,
        confidence=confidence,
        same_cell=posterior.kinship.same_geometry,
        spectral_change=moved,
        unexplained=rms(np.array([gap.unexplained for gap in gaps])),
        warnings=tuple(notice for notice in notices if notice.level == "warning"),
        notes=tuple(notice for notice in notices if notice.level == "note"),
    )


def _fit(pairs: Sequence[Pair], same_cell: bool | None) -> list[Found]:
    if same_cell is None and any(map(is_geometry, stated_differences(pairs))):
        same_cell = False
    spectra = [spectrum for pair in pairs for spectrum in as_spectra(*pair, pairs[0][0].config)]
    members = (member for pair in pairs for member in pair)
    return locate(spectra, list(map(Member.values, members, spectra)), same_cell)


def _changes(
    readings: Sequence[Found], pairs: Sequence[Pair], confidence: float
) -> tuple[dict[str, Estimate], dict[str, Change]]:
    """With the estimates at the best minimum."""
    first = readings[0].posterior
    quantile = float(stdtrit(sum(noise.degrees for noise in first.noises), 0.5 + 0.5 * confidence))
    within = [
        (_estimates(posterior, minimum, pairs), math.sqrt(left))
        for posterior, minima in readings
        for minimum in minima
        if (left := quantile**2 - (minimum.cost - minima[0].cost)) > 0.0
    ]
    best = within[0][0]
    changes = {
        name: change_of(name, [(own[name], reach) for own, reach in within if name in own]) for name in best
    }
    intercepts = intercept_estimates(pairs[-1], first.kinship.own_misfit)
    return best, changes | {name: change_of(name, [(one, quantile)]) for name, one in intercepts.items()}


def _estimates(posterior: PairedPosterior, minimum: Solution, pairs: Sequence[Pair]) -> dict[str, Estimate]:
    curvature = Curvature(minimum.jacobians, posterior.frame.shared)
    spectra = [Linearised(posterior, minimum, curvature, i) for i in range(2 * len(pairs))]
    found, members = model_estimates(spectra), [member for pair in pairs for member in pair]
    if blocking := sum(member.config.is_blocking for member in members):
        spectra, members = spectra[blocking:], members[blocking:]
    found |= Voltages(spectra, members).estimates() if spectra else {}
    return {name: one for name, one in found.items() if np.isfinite(one.states).all()}
