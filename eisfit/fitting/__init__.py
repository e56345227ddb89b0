"""From a spectrum and a config to a result. `fit` runs these in order:

measurement → objective → search → joint (for several spectra) → uncertainty → advice → summary
"""
