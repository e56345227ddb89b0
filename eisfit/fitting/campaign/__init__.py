"""Many states on one bench, as one posterior. docs/fitting.md states the model.

A joint fit has priors on the cell's values, on each spectrum's distance from those, and on the misfit. Call
all these z. A campaign makes a tree of them:

    z[campaign] ~ a joint fit's priors
    z[specimen] = z[campaign] + scatter
    z[state]    = z[specimen] + scatter

Given its parent's z, a state or a specimen is a small joint fit (`member`), and the sizes of the scatters
come from all members of a `level`. A parent is fitted to the mean spectra of its members (`search`). The
Hessians are passed up the tree and the `covariance` down, so the time is linear in the states.
"""
