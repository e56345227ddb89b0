"""Whether a spectrum is causal, steady and free of wild points. `kramers_kronig` is the way in."""
