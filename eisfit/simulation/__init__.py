"""A config's or a result's cell, computed forwards: its spectrum and its polarisation curve."""
