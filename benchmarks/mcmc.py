"""A long MCMC run of the fit's own posterior, as a second method for its intervals."""

import math

import numpy as np

import eisfit
from benchmarks.campaigns import Case
from eisfit.base.arrays import Floats
from eisfit.fitting.measurement import prepare
from eisfit.fitting.search.descent import refined
from eisfit.fitting.search.locate import locate

WALKERS, STEPS = 40, 9_000


def posterior(case: Case, seed: int = 0, steps: int = STEPS) -> dict[str, Floats]:
    """Samples of each free quantity, with the weights that the fit settled on."""
    import emcee

    found, random = locate(prepare(case.spectrum, case.config)), np.random.default_rng(seed)
    fitted, minima = refined(found.posterior, [one.x for one in found.minima])
    coordinates, priors = fitted.frame.coordinates, fitted.frame.prior_on
    flat = [index for index in range(len(coordinates)) if index not in priors]

    def log_density(x: Floats) -> float:
        # What a prior puts beyond a bound lies on that bound: a term may be wholly absent.
        inside = coordinates.clip(x)
        if (inside != x)[flat].any() or (point := fitted.at(inside, 0.0)).cost == math.inf:
            return -math.inf
        beliefs = sum(prior.given(x).residual(x[k]) ** 2 for k, prior in priors.items())
        return -0.5 * (beliefs + float(np.sum(point.residuals[:, : fitted.frame.data_rows] ** 2)))

    starts = np.array([minima[walker % len(minima)].x for walker in range(WALKERS)])
    starts += 1e-3 * np.abs(random.standard_normal(starts.shape))
    moves = [
        (emcee.moves.DEMove(gamma0=gamma), share) for gamma, share in ((0.1, 0.45), (0.25, 0.45), (1.0, 0.1))
    ]
    sampler = emcee.EnsembleSampler(WALKERS, len(coordinates), log_density, moves=moves)
    sampler.random_state = np.random.RandomState(seed).get_state()
    sampler.run_mcmc(starts, steps, skip_initial_state_check=True)
    chain = coordinates.clip(sampler.get_chain(discard=steps // 3, thin=20, flat=True))
    return dict(zip(coordinates.names.tolist(), coordinates.values(chain, np.s_[:]).T, strict=True))


def mass_within(found: eisfit.ParameterResult, samples: Floats) -> float:
    return float(np.mean((samples >= (found.lower or 0.0)) & (samples <= (found.upper or math.inf))))
