"""A folder of stored results as one HTML page that works offline."""

from eisfit.output.report.page import build_report

__all__ = ["build_report"]
