"""From a file to its spectra. `reader` is the way in."""
