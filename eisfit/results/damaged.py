"""Tell a damaged result, which a new fit may replace, from a stranger's file, which it may not."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from eisfit.base.paths import path_key
from eisfit.results.content import FORMAT_VERSION, FitContent


@dataclass(frozen=True)
class Damaged:
    """What a JSON file that no longer opens still says of its input."""

    path_id: str | None
    source: str | None
    sheet: str | None = None

    @property
    def is_anonymous(self) -> bool:
        return self.path_id is None and self.source is None

    def is_of(self, result: FitContent) -> bool:
        if self.sheet not in (None, result.input.get("sheet")):
            return False
        if self.path_id == result.input.path_id:
            return True
        # The path's hash changes when the whole working folder is moved; the relative path does not.
        return self.source is not None and path_key(self.source) == path_key(result.source)


def damaged_result(path: Path, companions: list[Path]) -> Damaged | None:
    """For a file that does not open as a result. None if it never was one, or is that of a later release."""
    try:
        text = path.read_bytes().decode(errors="replace")
    except OSError:
        return None
    version = re.search(r'"format_version":\s*(\d{1,9})', text)
    was_result = int(version[1]) == FORMAT_VERSION if version else any(map(os.path.isfile, companions))
    return Damaged(*(_text_of(key, text) for key in ("path_id", "source", "sheet"))) if was_result else None


def _text_of(key: str, text: str) -> str | None:
    with suppress(ValueError):
        if found := re.search(rf'"{key}":\s*("(?:[^"\\\n]|\\.)*")', text):
            return str(json.loads(found[1]))
    return None
