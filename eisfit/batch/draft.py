"""A conditions table to complete, with what the names and the files say already."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePath

from eisfit.base.errors import ConfigError, EisfitError, SpectrumError
from eisfit.base.notice import Tell, first_few
from eisfit.batch.gather import Inputs, Selection
from eisfit.batch.job import Job
from eisfit.batch.name_guess import guess_pattern
from eisfit.config.loading import with_overrides
from eisfit.config.lookalikes import CROSSOVER
from eisfit.config.names import Names
from eisfit.config.settings import Config
from eisfit.output.tables import csv_lines
from eisfit.results.column import FILE_COLUMNS
from eisfit.spectra.spectrum import Spectrum

CURRENT, DENSITY = "operation.current (A)", "operation.current_density (A/cm2)"


def draft_table(target: Path, spectra: Sequence[str], config: Config, tell: Tell) -> str:
    """As CSV, with a row for each spectrum. Raises ConfigError."""
    config = with_overrides(config, {} if config.data.sheet else {"data.sheet": "all"})
    inputs = Inputs(config, Selection(spectra=spectra), tell, for_model=False)
    found, unread = list[tuple[Job, Spectrum]](), []
    for job in inputs.listed:
        try:
            found += [(job, one.spectrum) for one in inputs.reader.read(job, for_model=False)]
        except EisfitError as error:
            unread.append(str(error))
    if not found:
        raise ConfigError(f"No spectrum could be read. {unread[0]}")
    if unread:
        tell("warning", f"Left out: {first_few(unread, 3)}")
    pattern = None if config.data.names else guess_pattern([job.source for job, _ in found], config)
    names = Names(pattern) if pattern else None
    rows, sheets = [], defaultdict(set)
    for job, spectrum in found:
        sheets[job.source].add(spectrum.sheet)
    for job, spectrum in found:
        cells = dict(job.conditions)
        with suppress(SpectrumError):  # a name that is built otherwise leaves its cells to the user
            cells |= names.row(job.source) if names else {}
        sheet = {"data.sheet": spectrum.sheet} if len(sheets[job.source]) > 1 else {}
        has_current = any(heading.startswith("operation.current") for heading in cells)
        rows.append(
            {"file": _as_seen_from(target, job.source)} | sheet | _stated(spectrum, has_current) | cells
        )
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    if not any(heading.startswith("operation.current") for heading in headings):
        headings.append(DENSITY)
    if pattern:
        tell("note", f'The names were read as "{pattern}". Check the headings and their units.')
    return csv_lines([headings, *([_cell(row.get(heading, "")) for heading in headings] for row in rows)])


def _stated(spectrum: Spectrum, has_current: bool) -> dict[str, object]:
    """Without the voltage, as a fit takes that from the file, and checks it."""
    cells: dict[str, object] = {
        "data.sweep": spectrum.sweep if spectrum.sweep_count > 1 else None,
        **{key: getattr(spectrum, key) for key in FILE_COLUMNS if key != "sweep"},
    }
    # A recorded current of next to nothing may be H2/N2, or an external load.
    if not has_current and (spectrum.dc_current or spectrum.dc_current_density or 0.0) > CROSSOVER:
        cells |= {CURRENT: spectrum.dc_current, DENSITY: spectrum.dc_current_density}
    return {heading: cell for heading, cell in cells.items() if cell is not None}


def _cell(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _as_seen_from(table: Path, source: str) -> str:
    try:
        return PurePath(os.path.relpath(source, table.parent)).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(source)
