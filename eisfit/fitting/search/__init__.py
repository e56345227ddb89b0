"""Finding the minima of one spectrum. `locate` is the way in."""
