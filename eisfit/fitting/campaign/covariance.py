"""The covariance of a campaign, by Laplace's method.

Each state's x is eliminated, which leaves a Hessian in its specimen's z; each specimen's z likewise; and the
roots of the covariances then go back down.
"""

from collections.abc import Iterator

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.campaign.member import SCATTER_TAIL, Member
from eisfit.fitting.campaign.search import Campaign
from eisfit.fitting.posterior.curvature import Curvature, inverse_root


def _inverse_root(matrix: Floats) -> Floats:
    """The ridge makes up for the rounding of the Schur complements."""
    return inverse_root(matrix + np.diag(1e-9 * np.diag(matrix) + 1e-6))


def _eliminated(state: Member) -> tuple[Curvature, Floats, Floats]:
    """Its curvature given z; how its blocks' local x follow z; and its Hessian by z with x refitted."""
    posterior, found = state.posterior, state.found
    frame, design, (blocks, local, width) = state.frame, state.design, found.jacobians.shape
    block_of, priors, problem = (
        np.arange(blocks)[:, None],
        np.arange(state.entries.shape[1]),
        posterior.compiled[1],
    )
    # The Jacobian by the entries of z that each block has: its priors' centres, and then its misfit.
    by_z, columns = np.zeros((blocks, len(priors) + design.waves, width)), frame.data_rows + priors
    by_z[block_of, priors, columns] = -found.jacobians[block_of, state.leading, columns] * state.is_tied
    bent = by_z[:, len(priors) :]
    for block, bends in enumerate(state.bends):
        data = np.s_[: 2 * bends.shape[1]]
        bent[block, :, data] = bends.view(float) * problem.weights[block, data]
    bent -= bent @ problem.smooth.swapaxes(1, 2) @ problem.smooth
    curvature = Curvature(found.jacobians, frame.shared)
    absorbed = curvature.root @ (found.jacobians @ by_z.swapaxes(1, 2))
    left = (
        by_z @ by_z.swapaxes(1, 2) - absorbed[:, frame.shared :].swapaxes(1, 2) @ absorbed[:, frame.shared :]
    )
    size = design.size + 1  # the last entry takes the priors that have none
    hessian, spread = np.zeros((size, size)), np.zeros((blocks, local, size))
    for block, group in enumerate(state.groups):
        places = np.append(state.entries[block], np.arange(size)[design.misfit_slice(group)])
        hessian[np.ix_(places, places)] += left[block]
        spread[block][:, places] = absorbed[block]
    spread[:, : frame.shared] = common = spread[:, : frame.shared].sum(axis=0)
    return (
        curvature,
        -curvature.root.swapaxes(1, 2) @ spread[..., :-1],
        (hessian - common.T @ common)[:-1, :-1],
    )


def covariances(campaign: Campaign) -> Iterator[tuple[Curvature, Floats, tuple[int, int]]]:
    """For each state, as `Region` takes them: its curvature, its root, and the errors that it inherits."""
    design, states, specimens = campaign.design, campaign.states, campaign.specimens
    hessians, each = np.zeros((len(campaign.of_specimen), design.size, design.size)), []
    for k, state in zip(states.parents, states.members, strict=True):
        curvature, follow, hessian = _eliminated(state)
        hessians[k] += hessian
        each.append((curvature, follow))
    top, eliminated = design.precision(campaign.z, [noise.smooth for noise in campaign.whole.noises]), []
    for mean, hessian in zip(specimens.members if specimens else (), hessians, strict=False):
        assert specimens
        misfits, count = np.full(design.group_count, specimens.misfit), len(design.entries)
        misfits[mean.groups] = [noise.smooth for noise in mean.noises]
        spreads = np.hypot(mean.loosened(specimens.sizes), SCATTER_TAIL * (mean.own_z() - campaign.z)[:count])
        precision = np.append(spreads, np.repeat(misfits, design.waves)) ** -2.0
        root = _inverse_root(hessian + np.diag(precision))
        top += np.diag(precision) - (root * precision).T @ (root * precision)
        eliminated.append((root, root.T @ (root * precision)))
    top_root = _inverse_root(top if specimens else top + hessians[0])
    roots = [np.concatenate([top_root @ follow.T, root]) for root, follow in eliminated] or [top_root]
    for k, (curvature, follow) in zip(states.parents, each, strict=True):
        root = np.concatenate([roots[k] @ follow.swapaxes(1, 2), curvature.root], axis=1)
        yield curvature, root, (design.size, len(roots[k]) - design.size)
