"""The distribution of relaxation times (DRT) of a spectrum. `distribution` is the way in."""
