"""From a spectrum and a config to parameters with intervals."""
