"""The Kramers-Kronig check of files, as rows for output and as one plot."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from eisfit.api.inspection import check
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.batch.job import Tell
from eisfit.config.settings import Config
from eisfit.output.atomic import plot_format, require_distinct, write_atomically
from eisfit.results.content import result_name, source_label
from eisfit.results.origin import Origin
from eisfit.spectra.check.kramers_kronig import DataCheck
from eisfit.spectra.check.verdict import Grade
from eisfit.spectra.read.reader import read_sweeps

COLUMNS = (
    *("name", "source", "status", "message", "passed", "points", "suspect_points"),
    *("noise", "drift", "rms_relative_residual", "min_frequency", "max_frequency", "grade"),
)
GRADES = get_args(Grade)  # from best to worst
MOST_PLOTTED = 48
Row = dict[str, Any]


class CheckRun:
    """Raises ConfigError if `plot` has an unknown format, or would replace one of `inputs`."""

    def __init__(self, config: Config, plot: Path | None, inputs: Iterable[str | None]) -> None:
        if plot:
            plot_format(plot)
            require_distinct([plot], inputs)
        self._config, self._plot = config, plot
        self._grades: Counter[str] = Counter()
        self._to_plot: list[tuple[str, DataCheck]] = []

    def check_file(self, path: str) -> Iterator[tuple[str, Row, tuple[Notice, ...]]]:
        """For each sweep: how to name it in a message, its row, and what the reader had to say."""
        blank = dict.fromkeys(COLUMNS) | {
            "name": result_name(path),
            "source": path,
            "status": "failed",
            "ranges": [],
        }
        try:
            sweeps = read_sweeps(path, self._config.read_options)
        except SpectrumError as error:
            yield source_label(path), blank | {"message": str(error).replace("\n", " ")}, ()
            return
        told: set[Notice] = set()
        for sweep in sweeps:
            origin = Origin.of_spectrum(sweep)
            name = origin.name(with_sheet=self._config.read_options.takes_several_sheets)
            row = blank | {"name": name}
            try:
                found = check(sweep, self._config)
            except SpectrumError as error:
                row |= {"message": str(error)}
            else:
                row |= _findings(found)
                self._grades[found.grade] += 1
                self._to_plot += [(name, found)] if self._plot else []
            yield origin.label, row, tuple(notice for notice in sweep.notices if notice not in told)
            told.update(sweep.notices)

    def conclude(self, tell: Tell) -> None:
        """Count the grades of a batch, and write the plot. Raises OutputError."""
        if (total := self._grades.total()) > 1:
            counts = ", ".join(f"{self._grades[grade]} {grade}" for grade in GRADES if self._grades[grade])
            tell("note", f"{total} spectra: {counts}.")
        if not (self._plot and self._to_plot):
            return
        from eisfit.output.plots.check import check_figure
        from eisfit.output.plots.style import render

        checks = self._to_plot
        if len(checks) > MOST_PLOTTED:
            checks = sorted(checks, key=lambda one: -GRADES.index(one[1].grade))[:MOST_PLOTTED]
            tell("note", f"{self._plot} shows {MOST_PLOTTED} of the {total} spectra, the worst first.")
        write_atomically(self._plot, render(check_figure(checks), plot_format(self._plot)))


def _findings(found: DataCheck) -> Row:
    frequency = found.spectrum.frequency_hz
    return {
        "status": "ok",
        "message": found.summary,
        "passed": found.passed,
        "points": len(frequency),
        "suspect_points": int(found.suspect.sum()),
        "noise": float(found.noise),
        "drift": float(found.drift),
        "rms_relative_residual": found.rms_relative_residual,
        "min_frequency": found.min_frequency,
        "max_frequency": found.max_frequency,
        "grade": found.grade,
        "ranges": [asdict(suspect) for suspect in found.ranges],
        "suspect_frequencies": frequency[found.suspect].tolist(),
    }
