"""From spectra and their configs to results. `fit` runs these in order:

measurement → posterior → search → intervals → advice → summary

`kernel` is the compiled part: whatever a fit repeats. docs/fitting.md states the statistics.
"""
