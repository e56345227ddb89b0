"""From the minima of separate spectra to those of all together, and whether sharing is justified."""
