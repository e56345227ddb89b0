"""Files, folders and patterns to the paths of spectra."""

import glob
import os
from collections.abc import Callable, Iterable
from itertools import filterfalse

from eisfit.errors import ConfigError
from eisfit.notice import first_few
from eisfit.ordering import natural_order
from eisfit.paths import canonical, path_key
from eisfit.results.store import DRT_TABLES, PARAMETERS, POINTS
from eisfit.spectra.read.source import STDIN

OWN_TABLES = (PARAMETERS, POINTS, *DRT_TABLES)
# In a folder, these are known not to be spectra. Anything else is tried, as content decides the format.
NOT_SPECTRA = (
    *(".toml", ".yaml", ".yml", ".json", ".md", ".py", ".html", ".ini", ".db", ".mps", ".mpl"),
    *(".png", ".jpg", ".jpeg", ".svg", ".pdf", ".docx", ".pptx", *OWN_TABLES),
)


def is_office_lock(path: str) -> bool:
    """Excel keeps ~$NAME beside each workbook that it has open."""
    return os.path.basename(path).startswith("~$")


def expand(arguments: Iterable[str], not_spectra: Iterable[str], tell: Callable[[str], None]) -> list[str]:
    """Each file once, in the order given. What matches nothing stays, to be reported as missing.

    Windows shells leave patterns to the program. A file whose own name looks like one is taken as it is.
    """
    known = set(map(path_key, not_spectra))
    given = list(arguments)
    paths: dict[str, str] = {}
    # Where the shell expands a pattern, lock files arrive among the arguments.
    for argument in list(filterfalse(is_office_lock, given)) or given:
        is_literal = argument == STDIN or "\0" in argument or os.path.lexists(argument)
        for path in [argument] if is_literal else _matches(argument, known) or [argument]:
            for file in _in_folder(path, known, tell) if os.path.isdir(path) else [path]:
                paths.setdefault(canonical(file), file)
    return list(paths.values())


def _matches(pattern: str, known: set[str]) -> list[str]:
    """The files that match, or else the folders. Brackets are part of a name, as in "MEA [2]"."""
    matches = [
        path
        for path in glob.glob(pattern.replace("[", "[[]"), recursive=True)
        if not (path_key(path) in known or path.endswith(OWN_TABLES) or is_office_lock(path))
    ]
    return sorted(list(filter(os.path.isfile, matches)) or matches, key=natural_order)


def _in_folder(folder: str, known: set[str], tell: Callable[[str], None]) -> list[str]:
    try:
        names = sorted(os.listdir(folder), key=natural_order)
    except OSError as error:
        raise ConfigError(f"{folder}: cannot be listed ({error.strerror}). Check its permissions.") from None
    names = [name for name in names if not (name.startswith(".") or is_office_lock(name))]
    paths = [path for name in names if path_key(path := os.path.join(folder, name)) not in known]
    files = [path for path in paths if os.path.isfile(path) and not path.lower().endswith(NOT_SPECTRA)]
    if not files:
        raise ConfigError(
            f'{folder}: holds no spectra. For those in its subfolders, give "{folder}/**/*.csv".'
        )
    if passed_over := [os.path.basename(path) for path in sorted(set(paths) - set(files))]:
        tell(f"{folder}: passed over {first_few(passed_over, 3)}.")
    return files
