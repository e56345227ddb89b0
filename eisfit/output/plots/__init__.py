"""Figures for papers. Nothing is imported here, so that the report can use the rest without matplotlib."""
