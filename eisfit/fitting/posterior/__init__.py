"""What is believed about a cell, given its spectra: likelihood, priors and pooling."""
