"""Measured spectra: `read` gets them from files, and `check` tests them without a model."""
