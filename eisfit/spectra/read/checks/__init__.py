"""Step 5: ask whether a reading can be a spectrum, and look for a better one if it cannot."""
