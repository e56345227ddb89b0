"""The Kramers-Kronig check of files, as rows for output and as one plot."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from eisfit.api.inspection import check
from eisfit.base.notice import Notice, Tell
from eisfit.batch.gather import Inputs, Selection
from eisfit.config.settings import Config
from eisfit.output.atomic import plot_format, require_distinct, write_plot
from eisfit.output.messages import Failures
from eisfit.spectra.check.kramers_kronig import DataCheck
from eisfit.spectra.check.verdict import Grade

COLUMNS = (
    *("name", "source", "status", "message", "passed", "points", "suspect_points"),
    *("noise", "drift", "rms_relative_residual", "min_frequency", "max_frequency", "grade"),
)
GRADES = get_args(Grade)  # from best to worst
MOST_PLOTTED = 48
Row = dict[str, Any]


class CheckRun:
    """Raises ConfigError if `plot` has an unknown format, or would replace an input."""

    def __init__(self, config: Config, spectra: Sequence[str], plot: Path | None, tell: Tell) -> None:
        self._inputs = Inputs(config, Selection(spectra=spectra), tell, for_model=False)
        self.columns = [*COLUMNS, *(heading for heading in self._inputs.columns if heading not in COLUMNS)]
        if plot:
            plot_format(plot)
            require_distinct([plot], self._inputs.files)
        self._plot, self._tell = plot, tell
        self._failures = Failures()
        self.failed = False
        self._grades: Counter[str] = Counter()
        self._to_plot: list[tuple[str, DataCheck]] = []

    def rows(self) -> Iterator[tuple[str, Row, tuple[Notice, ...]]]:
        """For each sweep: how to name it in a message, its row, and what the reader had to say."""
        told: set[tuple[str, Notice]] = set()  # a warning for each file, and a note for the whole run
        for one in self._inputs.analysed(check):
            row: Row = dict.fromkeys(COLUMNS) | one.identity | {"ranges": []}
            if found := one.found:
                row |= _findings(found)
                self._grades[found.grade] += 1
                self._to_plot += [(one.name, found)] if self._plot else []
            else:
                self.failed = True
                self._failures.add(row["message"], one.origin.label, one.job.source)
            row |= {heading: one.job.conditions.get(heading) for heading in self.columns[len(COLUMNS) :]}
            kinds = [(one.job.source * (notice.level == "warning"), notice) for notice in one.notices]
            yield one.origin.label, row, tuple(kind[1] for kind in kinds if kind not in told)
            told.update(kinds)

    def conclude(self) -> None:
        """Count the grades of a batch, and write the plot. Raises OutputError."""
        self._failures.tell(self._tell)
        if (total := self._grades.total()) > 1:
            counts = ", ".join(f"{self._grades[grade]} {grade}" for grade in GRADES if self._grades[grade])
            self._tell("note", f"{total} spectra: {counts}.")
        if not (self._plot and self._to_plot):
            return
        from eisfit.output.plots.check import check_figure

        checks = self._to_plot
        if len(checks) > MOST_PLOTTED:
            checks = sorted(checks, key=lambda one: -GRADES.index(one[1].grade))[:MOST_PLOTTED]
            self._tell("note", f"{self._plot} shows {MOST_PLOTTED} of the {total} spectra, the worst first.")
        write_plot(self._plot, check_figure(checks))


def _findings(found: DataCheck) -> Row:
    frequency = found.spectrum.frequency_hz
    return {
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
