"""Print the results of `eisfit fit` as they come and its messages after them, with a progress bar."""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, Self

from eisfit.batch.job import Job
from eisfit.batch.run import FitRun
from eisfit.cli.streams import emit, raise_if_stopped, tell
from eisfit.output.messages import Digest, Message, Messages
from eisfit.output.safe_text import printable
from eisfit.output.tables import SummaryTable, csv_lines
from eisfit.results.column import FILE_COLUMNS, cell_of, condition_text
from eisfit.results.content import FitContent
from eisfit.results.origin import Origin

PLAIN_TEXT: dict[str, Any] = {"highlight": False, "markup": False, "emoji": False}
USUAL_NAME = 24  # letters kept free for names that have yet to arrive


class Printer:
    """A context, at whose end the messages are printed. An open-ended run gets them as they come."""

    def __init__(self, style: str, run: FitRun, *, verbose: bool, with_progress: bool) -> None:
        self.style, self.run, self.verbose = style, run, verbose
        self.summary = SummaryTable(run.reported, run.inputs.columns)
        self.jobs = None if run.inputs.is_stream else run.inputs.listed
        self.total = len(run.tasks) or None if self.jobs is None else max(len(self.jobs), len(run.tasks))
        self._shown = 0
        self._messages, self._digest, self._held = Messages(repeat=verbose), Digest(), list[Message]()
        self._is_batch = False
        self._console: Any = None
        self._rows: Any = None  # the table with a line for each fit, where there are many
        self._progress: Any = None
        if sys.stderr.isatty() and self.total != 1 and with_progress:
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

    def advance(self, done: int, total: int | None) -> None:
        if self._progress:
            self._progress.update(self._progress.task_ids[0], completed=done, total=total)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if self._progress:
            self._progress.stop()
        if isinstance(error, OSError | SystemExit):  # stdout is gone, which rich answers by exiting
            return
        if self._rows:
            self._rows.print_states()
            self._rows.print_footnotes()
        _say([*self._held, *self._digest.messages()])
        if self._digest.is_abridged:
            tell("note", "--verbose prints every spectrum's own warnings and notes.")

    def show(self, result: FitContent) -> None:
        if not self._shown:
            sweeps = 1 if "sweep" in (result.config or {}).get("data", {}) else result.input.sweeps
            self._is_batch = self.total != 1 or sweeps > 1 or self.run.takes_several_sheets
        if self.style == "jsonl":
            emit(json.dumps(result.to_dict(), allow_nan=False) + "\n")
        elif self.style == "csv":
            heading = [] if self._shown else [self.summary.heading]
            emit(csv_lines([*heading, self.summary.row(result)]))
        else:
            self._show_table(result)
        self._shown += 1
        if self.jobs is None:
            _say(self._messages.about(result))
        elif self._is_batch and not self.verbose:
            self._digest.add(result)
        else:
            self._held += self._messages.about(result)

    def _show_table(self, result: FitContent) -> None:
        from rich.console import Console

        from eisfit.output.terminal import print_fit

        if self._console is None:
            # Only the bar's own console can print above it.
            shares_screen = self._progress and sys.stdout.isatty()
            self._console = self._progress.console if shares_screen else Console(**PLAIN_TEXT)
            if self._is_batch:
                self._start_table(result)
        if self._rows:
            self._rows.print_row(result)
        elif result.status == "ok":
            print_fit(self._console, result, verbose=self.verbose)

    def _start_table(self, first: FitContent) -> None:
        from eisfit.output.batch_table import BatchTable

        jobs, spectra = self.jobs or [], [task.identity for task in self.run.tasks]
        names = [one.name for one in spectra] or [n for job in jobs for n in self._likely_names(job, first)]
        conditions = {
            heading: [condition_text(job.conditions.get(heading)) for job in jobs]
            for heading in self.run.inputs.columns
        }
        grouped_by = [column.key for column in self.run.grouping.columns] if self.run.grouping else []
        conditions |= {k: [cell_of(one, k) for one in spectra] for k in grouped_by if k in FILE_COLUMNS}
        width = self._console.width if self._console.is_terminal or "COLUMNS" in os.environ else None
        self._rows = BatchTable(
            self._console,
            self.run.reported,
            first,
            names or ["_" * USUAL_NAME],
            conditions,
            grouped_by,
            width,
        )
        self._rows.print_heading()

    def _likely_names(self, job: Job, first: FitContent) -> list[str]:
        """For the width of their column, as if each file had the sheets and sweeps of the first."""
        sweeps, with_sheet = first.input.sweeps, job.is_one_of_sheets or self.run.takes_several_sheets
        sheets: Sequence[str | None] = first.input.sheets or (None,)
        return [
            Origin(job.source, sweep=sweeps, sweeps=sweeps, sheet=sheet).name(with_sheet=with_sheet)
            for sheet in sheets
        ]


def _say(messages: Iterable[Message]) -> None:
    """On a terminal, lines break between words. Elsewhere each text stays one line, to be searched."""
    width = shutil.get_terminal_size().columns - 1 if sys.stderr.isatty() else sys.maxsize

    def lines(text: str, first_indent: str, indent: str) -> list[str]:
        whole_words = {"break_long_words": False, "break_on_hyphens": False}
        return textwrap.TextWrapper(width, first_indent, indent, **whole_words).wrap(printable(text))  # type: ignore[arg-type]

    for level, text, details in messages:
        first, *rest = lines(text.replace("\n", " "), f"{level}: ", "  ") or [""]
        tell(level, first.removeprefix(f"{level}: "))
        for detail in details:
            rest += lines(detail, "  ", "    " if detail.startswith("- ") else "  ")
        sys.stderr.write("".join(f"{line}\n" for line in rest))
    sys.stderr.flush()
