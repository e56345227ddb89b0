"""Changes, rates and differences of groups, as contrasts of the values that one campaign stored."""
