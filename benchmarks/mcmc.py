"""A long MCMC run of the fit's own posterior, as a second method for its intervals."""

import math

import numpy as np

import eisfit
from benchmarks.campaigns import Case
from eisfit.arrays import Floats
from eisfit.fitting.measurement import prepare
from eisfit.fitting.search.locate import locate

WALKERS, STEPS = 40, 9_000


def posterior(case: Case, seed: int = 0, steps: int = STEPS) -> dict[str, Floats]:
    """Samples of each free quantity, with the weights that the fit settled on."""
    import emcee

    found = locate(prepare(case.spectrum, case.config)).search
    ensemble, random = found.ensemble.rough_about(found.best.x), np.random.default_rng(seed)
    ((block, _, weight),), coordinates = ensemble.members, ensemble.coordinates
    flat = [index for index in range(len(coordinates)) if index not in ensemble.beliefs]

    def log_density(x: Floats) -> float:
        # What a prior puts beyond a bound lies on that bound: a term may be wholly absent.
        inside = np.clip(x, coordinates.lower, coordinates.upper)
        if (inside != x)[flat].any() or (residual := block.residual(inside)) is None:
            return -math.inf
        priors = (
            math.log(one.slope(x[i])) - 0.5 * one.residual(x[i]) ** 2 for i, one in ensemble.beliefs.items()
        )
        return sum(priors) - 0.5 * weight**2 * float(residual @ residual)

    starts = np.array([found.minima[walker % len(found.minima)].x for walker in range(WALKERS)])
    starts += 1e-3 * np.abs(random.standard_normal(starts.shape))
    moves = [
        (emcee.moves.DEMove(gamma0=gamma), share) for gamma, share in ((0.1, 0.45), (0.25, 0.45), (1.0, 0.1))
    ]
    sampler = emcee.EnsembleSampler(WALKERS, len(coordinates), log_density, moves=moves)
    sampler.random_state = np.random.RandomState(seed).get_state()
    sampler.run_mcmc(starts, steps, skip_initial_state_check=True)
    chain = np.clip(
        sampler.get_chain(discard=steps // 3, thin=20, flat=True), coordinates.lower, coordinates.upper
    )
    return dict(zip(coordinates.names, np.array([coordinates.values(x) for x in chain]).T, strict=True))


def mass_within(found: eisfit.ParameterResult, samples: Floats) -> float:
    return float(np.mean((samples >= (found.lower or 0.0)) & (samples <= (found.upper or math.inf))))
