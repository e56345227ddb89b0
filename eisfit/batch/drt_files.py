"""The files of `eisfit drt`. They may share a folder with fits, and with those of other inputs."""

import json
import os
from contextlib import suppress
from pathlib import Path

from eisfit.batch.job import Job, Tell
from eisfit.output.atomic import write_atomically
from eisfit.output.drt_tables import PeakTable, Record, gamma_csv, residuals_csv
from eisfit.output.tables import csv_lines
from eisfit.results.origin import Origin
from eisfit.results.replacing import ResultFiles
from eisfit.results.store import DRT_TABLES
from eisfit.spectra.drt.record import UNIT_NAMES, Drt

RECORD, PLOT, SERIES_PLOT = ".drt.json", ".drt.png", "drt-series"
GAMMA, PEAKS, RESIDUALS = DRT_TABLES


class DrtFiles:
    def __init__(self, folder: Path, table: PeakTable, plot: bool, tell: Tell) -> None:
        self._folder, self._table, self._plot, self._tell = folder, table, plot, tell
        self._files = ResultFiles(folder, RECORD, self._origin_of, self._files_of, tell)
        self._count = 0
        self._series: dict[str, list[tuple[str, Drt]]] = {}  # by unit

    def save(self, job: Job, origin: Origin, record: Record, found: Drt) -> Record:
        """Returns the record with the name that it took. Raises OutputError."""
        name = self._free_name(job, origin, record["name"])
        record = record | {"name": name}
        contents: dict[str, bytes | None] = {
            GAMMA: gamma_csv(found).encode(),
            PEAKS: csv_lines([self._table.heading, *self._table.rows(record)]).encode(),
            RESIDUALS: residuals_csv(found).encode(),
        }
        if self._plot:
            from eisfit.output.plots.drt import drt_figure
            from eisfit.output.plots.style import render

            contents[PLOT] = render(drt_figure(found, name), "png")
            self._series.setdefault(found.unit, []).append((name, found))
        elif self._stored(name) not in (None, record):
            contents[PLOT] = None  # it shows the earlier result
        contents[RECORD] = (json.dumps(record, indent=1, allow_nan=False) + "\n").encode()
        self._files.put({self._path(name, ending): content for ending, content in contents.items()})
        self._files.remove_obsolete(name, origin)
        self._count += 1
        return record

    def conclude(self) -> None:
        overlays = []
        for unit, series in self._series.items():
            if len(series) > 1:
                from eisfit.output.plots.drt import series_figure
                from eisfit.output.plots.style import render

                overlays.append(f"{SERIES_PLOT}{f'-{unit}' * (len(self._series) > 1)}.png")
                write_atomically(self._folder / overlays[-1], render(series_figure(series), "png"))
        if len(self._series) > 1:
            units = " and ".join(UNIT_NAMES[unit] for unit in self._series)
            self._tell(
                "note", f"Spectra in {units} are not overlaid together. Set cell.area to compare them."
            )
        if self._count:
            spectra = "1 spectrum" if self._count == 1 else f"{self._count} spectra"
            overlaid = f", overlaid in {' and '.join(overlays)}" if overlays else ""
            self._tell("note", f"Wrote the relaxation times of {spectra} to {self._folder}{overlaid}.")

    def _path(self, name: str, ending: str) -> Path:
        return self._folder / f"{name}{ending}"

    def _stored(self, name: str) -> Record | None:
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(stored := json.loads(self._path(name, RECORD).read_bytes()), dict):
                return stored
        return None

    def _origin_of(self, name: str) -> Origin | None:
        stored = self._stored(name) or {}
        source, path_id, sweep = (stored.get(key) for key in ("source", "path_id", "sweep"))
        if isinstance(source, str) and isinstance(path_id, str) and isinstance(sweep, int):
            return Origin(source, path_id, sweep, sheet=stored.get("sheet"))
        return None

    def _files_of(self, name: str) -> list[Path]:
        return [self._path(name, ending) for ending in (PLOT, *DRT_TABLES, RECORD)]

    def _free_name(self, job: Job, origin: Origin, wanted: str) -> str:
        """As a fit would choose: the first that no file has, or that holds this input's earlier result."""

        def is_stored(name: str) -> bool:
            return any(map(os.path.lexists, self._files_of(name)))

        def is_ours(name: str) -> bool:
            if earlier := self._origin_of(name):
                return earlier.path_id == origin.path_id and origin.is_in_place_of(earlier)
            return not is_stored(name)

        return next(filter(is_ours, origin.candidate_names(wanted, job.folder_name, is_stored)))
