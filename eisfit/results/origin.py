"""Which spectrum of which file a result comes from, and so what it is called and what it replaces."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from eisfit.results.content import FitContent, result_name, source_label
from eisfit.spectra.spectrum import Spectrum

LONGEST_STEM = 180  # bytes; most file systems allow a name 255
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')  # on Windows


@dataclass(frozen=True)
class Origin:
    source: str
    path_id: str = ""
    sweep: int = 1
    sweeps: int = 1
    sheet: str | None = None
    sheets: tuple[str, ...] = ()  # the titles of all in the workbook
    sha256: str | None = None  # of the file
    sheet_setting: object = None  # `data.sheet`, which is all that a result without `sheet` tells

    @classmethod
    def of_spectrum(cls, spectrum: Spectrum, path_id: str = "") -> "Origin":
        place = spectrum.sweep, spectrum.sweep_count, spectrum.sheet, spectrum.sheets
        return cls(spectrum.source, path_id, *place, spectrum.sha256)

    @classmethod
    def of_result(cls, result: FitContent) -> "Origin":
        given = result.input
        place = given.sweep, given.sweeps, given.sheet, tuple(given.sheets or ())
        setting = (result.config or {}).get("data", {}).get("sheet")
        return cls(result.source, given.path_id, *place, given.sha256, setting)

    @property
    def sheet_keys(self) -> dict[str, Any]:
        """What a stored result holds of the workbook."""
        return {} if self.sheet is None else {"sheet": self.sheet, "sheets": list(self.sheets)}

    @property
    def label(self) -> str:
        """How a message names the spectrum."""
        sheet = self.sheet if len(self.sheets) > 1 else None
        return source_label(self.source, self.sweep, self.sweeps, sheet)

    def name(self, *, with_sheet: bool) -> str:
        if not with_sheet or self.sheet is None:
            return result_name(self.source, self.sweep, self.sweeps)
        sheet = _NOT_IN_FILE_NAMES.sub("_", self.sheet.strip())
        return f"{result_name(self.source)}-{sheet}" + f"-sweep{self.sweep}" * (self.sweeps > 1)

    def candidate_names(self, name: str, folder_name: str, is_stored: Callable[[str], bool]) -> Iterator[str]:
        """The name; then with the sheet, the input's folder, or a hash, so that no search gets long."""
        stem, with_sheet = file_stem(name), file_stem(self.name(with_sheet=True))
        if len(self.sheets) > 1 and with_sheet != stem:
            # A result that has the sheet in its name keeps it.
            yield from (with_sheet, stem) if is_stored(with_sheet) else (stem, with_sheet)
        else:
            yield stem
        if 0 < len(os.fsencode(folder_name)) <= 30:
            yield f"{stem}-{folder_name}"
        marked = f"{stem}-{self.path_id[:8]}"
        yield marked
        yield from (f"{marked}-{number}" for number in count(2))

    def is_in_place_of(self, earlier: "Origin") -> bool:
        """For two results of one file: it is the same sweep, of the same sheet or of one that is gone."""
        return self.sweep == earlier.sweep and (self._has_sheet_of(earlier) or self._lacks_sheet_of(earlier))

    def supersedes(self, earlier: "Origin") -> bool:
        """The earlier result is of this spectrum, or of one that the file no longer holds."""
        if earlier.path_id != self.path_id:
            return False
        is_outdated = earlier.sweep == self.sweep or earlier.sweep > self.sweeps
        return self._lacks_sheet_of(earlier) or (is_outdated and self._has_sheet_of(earlier))

    def _has_sheet_of(self, earlier: "Origin") -> bool:
        if earlier.sheet is None and len(self.sheets) > 1:
            return earlier.sheet_setting in (self.sheet_setting, self.sheet)
        return earlier.sheet in (None, self.sheet)

    def _lacks_sheet_of(self, earlier: "Origin") -> bool:
        return earlier.sheet is not None and earlier.sheet not in self.sheets


def file_stem(name: str) -> str:
    return os.fsencode(name)[:LONGEST_STEM].decode(errors="ignore").lstrip(".") or "spectrum"
