"""What changed between two states of a cell, from one fit of both. `compare.compare` is the way in."""
