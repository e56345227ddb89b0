"""Warnings and notes about the conditions, the misfit, the search and the values."""
