"""A folder of stored results as one HTML page that works offline."""

from eisfit.output.report.page import MOST_DRTS, build_report

__all__ = ["MOST_DRTS", "build_report"]
