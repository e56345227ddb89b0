"""Fit a physical model of a PEM fuel cell cathode to impedance spectra."""
