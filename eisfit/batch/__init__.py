"""Many files: which to fit, with which settings, in which process."""
