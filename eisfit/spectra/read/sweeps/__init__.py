"""Step 4: part the rows into sweeps, and give Im Z its physical sign."""
