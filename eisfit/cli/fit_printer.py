"""Print the results of `eisfit fit` as they come, with a progress bar on a terminal."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from eisfit.batch.job import Job
from eisfit.cli.streams import emit, raise_if_stopped, tell
from eisfit.config.settings import Setting
from eisfit.output.messages import Messages
from eisfit.output.tables import SummaryTable, csv_lines
from eisfit.results.result import FitResult, result_name

PLAIN_TEXT: dict[str, Any] = {"highlight": False, "markup": False, "emoji": False}


class Printer:
    def __init__(
        self,
        style: str,
        settings: Mapping[str, Setting],
        conditions: Sequence[str],
        jobs: Iterable[Job],
        *,
        joint: bool,
    ) -> None:
        self.style, self.settings, self.conditions = style, settings, conditions
        self.summary = SummaryTable(settings, conditions)
        self.total = len(jobs) if isinstance(jobs, list) else None
        names = [len(result_name(job.source)) for job in jobs] if isinstance(jobs, list) else []
        self.name_width = min(max(names, default=24) + (8 if self.total == 1 else 0), 48)
        self._shown = 0
        self._messages = Messages()
        self._console: Any = None
        self._rows: Any = None  # the table with a line for each fit, where there are many
        self._progress: Any = None
        if sys.stderr.isatty() and self.total != 1 and not joint:
            self._start_progress()

    def _start_progress(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

        columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
        console = Console(stderr=True, soft_wrap=True, **PLAIN_TEXT)
        # On a terminal, what is printed goes above the bar. Redirected data must stay where it is.
        self._progress = Progress(
            *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
        )
        self._progress.add_task("", total=self.total)
        self._progress.start()

    def check_stop(self) -> None:
        raise_if_stopped()

    def advance(self) -> None:
        if self._progress:
            self._progress.advance(self._progress.task_ids[0])

    def close(self) -> None:
        if self._progress:
            self._progress.stop()
        if self._rows and self._rows.has_marks:
            tell(
                "note", "? is undetermined, ! is at a bound. The intervals are in --format csv and the files."
            )

    def show(self, result: FitResult) -> None:
        if self.style == "jsonl":
            emit(json.dumps(result.to_dict(), allow_nan=False) + "\n")
        elif self.style == "csv":
            heading = [] if self._shown else [self.summary.heading]
            emit(csv_lines([*heading, self.summary.row(result)]))
        else:
            self._show_table(result)
        self._shown += 1
        for level, message in self._messages.about(result):
            tell(level, message)

    def _show_table(self, result: FitResult) -> None:
        from rich.console import Console

        from eisfit.output.terminal import BatchTable, print_fit

        if self._console is None:
            # Only the bar's own console can print above it.
            shares_screen = self._progress and sys.stdout.isatty()
            self._console = self._progress.console if shares_screen else Console(**PLAIN_TEXT)
            sweeps = 1 if "sweep" in (result.config or {}).get("data", {}) else result.input.sweeps
            rows = BatchTable(self.settings, self.conditions, self.name_width)
            has_room = not self._console.is_terminal or rows.width <= self._console.width
            if (self.total != 1 or sweeps > 1) and has_room:
                self._rows = rows
                rows.print_heading(self._console)
        if self._rows:
            self._rows.print_row(self._console, result)
        elif result.status == "ok":
            print_fit(self._console, result)
