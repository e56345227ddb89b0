"""The files of `eisfit drt`. They may share a folder with fits, and with those of other inputs."""

import json
from contextlib import suppress
from pathlib import Path

from eisfit.base.notice import Tell
from eisfit.batch.job import Job
from eisfit.output.atomic import write_plot
from eisfit.output.drt_tables import PeakTable, Record, gamma_csv, residuals_csv
from eisfit.output.tables import csv_lines
from eisfit.results.folder import ResultFolder, json_bytes
from eisfit.results.origin import Origin
from eisfit.results.store import DRT_TABLES
from eisfit.spectra.drt.record import UNIT_NAMES, Drt

RECORD, PLOT, SERIES_PLOT = ".drt.json", ".drt.png", "drt-series"
GAMMA, PEAKS, RESIDUALS = DRT_TABLES


class DrtFiles(ResultFolder):
    ENDINGS = (PLOT, *DRT_TABLES, RECORD)

    def __init__(self, folder: Path, table: PeakTable, plot: bool, tell: Tell) -> None:
        super().__init__(folder, tell)
        self._table, self._plot = table, plot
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
        self.put(name, contents | {RECORD: json_bytes(record)})
        self.remove_obsolete(name, origin)
        self._count += 1
        return record

    def conclude(self) -> None:
        overlays = []
        for unit, series in self._series.items():
            if len(series) > 1:
                from eisfit.output.plots.drt import series_figure

                overlays.append(f"{SERIES_PLOT}{f'-{unit}' * (len(self._series) > 1)}.png")
                write_plot(self.folder / overlays[-1], series_figure(series))
        if len(self._series) > 1:
            units = " and ".join(UNIT_NAMES[unit] for unit in self._series)
            self._tell(
                "note", f"Spectra in {units} are not overlaid together. Set cell.area to compare them."
            )
        if self._count:
            spectra = "1 spectrum" if self._count == 1 else f"{self._count} spectra"
            overlaid = f", overlaid in {' and '.join(overlays)}" if overlays else ""
            self._tell("note", f"Wrote the relaxation times of {spectra} to {self.folder}{overlaid}.")

    def _stored(self, name: str) -> Record | None:
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(stored := json.loads(self.path(name).read_bytes()), dict):
                return stored
        return None

    def origin_of(self, name: str) -> Origin | None:
        stored = self._stored(name) or {}
        source, path_id, sweep = (stored.get(key) for key in ("source", "path_id", "sweep"))
        if isinstance(source, str) and isinstance(path_id, str) and isinstance(sweep, int):
            return Origin(source, path_id, sweep, sheet=stored.get("sheet"), sha256=stored.get("sha256"))
        return None

    def _free_name(self, job: Job, origin: Origin, wanted: str) -> str:
        """As a fit would choose: the first that no file has, or that holds this input's earlier result."""

        def is_ours(name: str) -> bool:
            if earlier := self.origin_of(name):
                return self.is_same_input(origin, earlier)
            return not self.is_taken(name)

        return next(filter(is_ours, origin.candidate_names(wanted, job.folder_name, self.is_taken)))
