"""Files, folders and patterns to the paths of spectra."""

import glob
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.base.journal import Journal
from eisfit.base.notice import Tell, first_few
from eisfit.base.paths import canonical, natural_order, path_key
from eisfit.output.atomic import is_earlier_output
from eisfit.results.points_file import POINTS
from eisfit.results.standing import NOTE
from eisfit.results.store import DRT_TABLES, PARAMETERS
from eisfit.spectra.read.cells.workbook import is_workbook
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import parse_sweeps
from eisfit.spectra.read.records import parse_records
from eisfit.spectra.read.source import STDIN, read_bytes

Filter = Callable[[str], bool]
HEADING_WITHIN = 65_536  # bytes from the start of a text file
OWN_TABLES = (PARAMETERS, POINTS, NOTE, *DRT_TABLES)
# In a folder, these are known not to be spectra. Anything else is tried, as content decides the format.
NOT_SPECTRA = (
    *(".toml", ".yaml", ".yml", ".json", ".md", ".py", ".html", ".ini", ".db", ".mps", ".mpl"),
    *(".png", ".jpg", ".jpeg", ".svg", ".pdf", ".docx", ".pptx", *OWN_TABLES),
)


def is_office_lock(path: str) -> bool:
    """Excel keeps ~$NAME beside each workbook that it has open."""
    return os.path.basename(path).startswith("~$")


def expand(
    arguments: Iterable[str], not_spectra: Iterable[str], tell: Tell, options: ReadOptions, depth: int = 0
) -> list[str]:
    """Each file once, in the order given. What matches nothing stays, to be reported as missing.

    Windows shells leave patterns to the program. A file whose own name looks like one is taken as it is.
    A folder is searched to the `depth` below its top.
    """
    known, journal_of = set(map(path_key, not_spectra)), cache(Journal)

    def is_summary(path: str) -> bool:
        return is_earlier_output(Path(path), "summary", journal_of)

    def is_known(path: str) -> bool:
        return path_key(path) in known or is_office_lock(path) or is_summary(path)

    given = list(arguments)
    paths: dict[str, str] = {}
    # Where the shell expands a pattern, these arrive among the arguments.
    for argument in [path for path in given if not (is_office_lock(path) or is_summary(path))] or given:
        is_literal = argument == STDIN or "\0" in argument or os.path.lexists(argument)
        matches = [] if is_literal else _matches(argument, is_known)
        spectra = [path for path in matches if not _is_conditions_table(path, options)] or matches
        _tell_passed_over(argument, set(matches) - set(spectra), tell)
        for path in spectra or [argument]:
            for file in _in_folder(path, is_known, tell, options, depth) if os.path.isdir(path) else [path]:
                paths.setdefault(canonical(file), file)
    return list(paths.values())


def _matches(pattern: str, is_known: Filter) -> list[str]:
    """The files that match, or else the folders. Brackets are part of a name, as in "MEA [2]"."""
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True)
    matches = [path for path in found if not (path.endswith(OWN_TABLES) or is_known(path))]
    return sorted(list(filter(os.path.isfile, matches)) or matches, key=natural_order)


def _entries(folder: str, depth: int) -> Iterator[str]:
    try:
        names = sorted(os.listdir(folder), key=natural_order)
    except OSError as error:
        raise ConfigError(f"{folder}: cannot be listed ({error.strerror}). Check its permissions.") from None
    for name in names:
        if not name.startswith("."):
            path = os.path.join(folder, name)
            yield from _entries(path, depth - 1) if depth and os.path.isdir(path) else [path]


def _in_folder(folder: str, is_known: Filter, tell: Tell, options: ReadOptions, depth: int) -> list[str]:
    paths = [path for path in _entries(folder, depth) if not is_known(path)]
    files = [path for path in paths if os.path.isfile(path) and not path.lower().endswith(NOT_SPECTRA)]
    files = [path for path in files if not _is_conditions_table(path, options)]
    if not files:
        raise ConfigError(
            f'{folder}: holds no spectra. For those in its subfolders, give "{folder}/**/*.csv".'
        )
    _tell_passed_over(folder, set(paths) - set(files), tell)
    return files


def _tell_passed_over(argument: str, paths: set[str], tell: Tell) -> None:
    if paths:
        names = [os.path.basename(path) for path in sorted(paths)]
        tell("note", f"{argument}: passed over {first_few(names, 3)}.")


def _is_conditions_table(path: str, options: ReadOptions) -> bool:
    """And nothing else: a workbook may have its table beside its spectra."""
    try:
        raw = read_bytes(path) if os.path.isfile(path) else b""
        # The search spares most spectra a second reading. Without its zeros, UTF-16 is searched as well.
        if not (is_workbook(raw) or b"file" in raw[:HEADING_WITHIN].replace(b"\0", b"").lower()):
            return False
        parse_records(raw)
    except SpectrumError:  # a file that cannot be read is reported when its turn comes
        return False
    for way in (ReadOptions(), options):
        with suppress(SpectrumError):
            return not parse_sweeps(raw, "", way)
    return True
