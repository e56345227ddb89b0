"""What `eisfit simulate` does: compute a family of spectra, then write its files."""
