"""A pattern for --names, guessed from the parts in which the files' names differ."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count, groupby, takewhile
from pathlib import PurePath

from eisfit.base.errors import ConfigError
from eisfit.config import vocabulary
from eisfit.config.lookalikes import OTHER_CURRENTS
from eisfit.config.names import NUMBER, as_number
from eisfit.config.settings import Config

_CURRENT = re.compile(rf"({NUMBER})[ _-]?([mµμu]?A)(?:mps?)?([ _-]?(?:per|p)?[ _-]?cm[-^]?[2²])?(?![a-z])")
_DATE = r"\d\d(?:\d\d)?-\d\d-\d\d(?:[_ T]\d{4}(?:\d\d)?)?(?!\d)"
_TOKEN = re.compile(rf"{_DATE}|{NUMBER}|[^\W\d_]+|.", re.S)
# What a number is, by the word after it or before it.
_BY_WORD = {
    **dict.fromkeys(("h", "hr", "hrs", "hours"), "hours"),
    **dict.fromkeys(("cyc", "cycles"), "cycles"),
    "rh": "operation.relative_humidity (%)",
}


def guess_pattern(paths: Sequence[str], config: Config) -> str | None:
    """One for the most names that are built alike. None if they do not differ."""
    kinds = defaultdict(list)
    for name in _names(paths):
        tokens = _TOKEN.findall(name)
        kinds[len(tokens)].append(tokens)
    columns = list(zip(*max(kinds.values(), key=len, default=[]), strict=True))
    pieces, taken = [], set[str]()
    for differs, run in groupby(range(len(columns)), lambda i: len(set(columns[i])) > 1):
        first, *others = run
        if not differs:
            pieces.append(re.sub("[{}]", "*", "".join(columns[i][0] for i in (first, *others))))
            continue
        heading = "" if others else _heading(columns, first, config)
        spare = (f"part{number}" for number in count(1))
        heading = heading if heading and heading not in taken else next(h for h in spare if h not in taken)
        taken.add(heading)
        pieces.append(f"{{{heading}}}")
    return "".join(pieces) if taken else None


def _names(paths: Sequence[str]) -> list[str]:
    """Without their endings, and the folders that all have in common."""
    stems = [PurePath(os.path.splitext(os.path.abspath(path))[0]) for path in paths]
    folders = zip(*(stem.parts[:-1] for stem in stems), strict=False)
    common = len(list(takewhile(lambda same: len(set(same)) == 1, folders)))
    return ["/".join(stem.parts[common:]) for stem in stems]


def _heading(columns: list[tuple[str, ...]], i: int, config: Config) -> str:
    if not all(re.fullmatch(NUMBER, cell) for cell in columns[i]):
        return "date" * bool(re.fullmatch(_DATE, columns[i][0]))
    if current := _CURRENT.match("".join(cells[0] for cells in columns[i:])):
        return _current_heading(current, columns[i], config)
    before, after = (
        "".join(cells[0] for cells in columns[k : k + 1] if len(set(cells)) == 1) for k in (i - 1, i + 1)
    )
    known = _BY_WORD.get(after.lower()) or _BY_WORD.get(before.lower())
    return known or before * (before.isalpha() and len(before) > 1)


def _current_heading(current: re.Match[str], numbers: Sequence[str], config: Config) -> str:
    """Names often leave out the cm2. That shows if one of them has the config's own current density."""
    unit, setting = current[2], config.current_setting
    amperes = {round(_amperes(number, unit), 9) for number in numbers}
    if current[3] or (
        setting.quantity.name == "current_density" and setting.given and setting.given in amperes
    ):
        return f"operation.current_density ({unit}/cm2)"
    return f"operation.current ({unit})"


def _amperes(number: str, unit: str) -> float:
    return float(as_number(number).replace(",", ".")) * {"A": 1.0, "mA": 1e-3}.get(unit, 1e-6)


def has_current(path: str) -> bool:
    return bool(_CURRENT.search(path))


def differ_in_current(paths: Sequence[str]) -> bool:
    found = [tuple(_amperes(m[1], m[2]) for m in _CURRENT.finditer(name)) for name in _names(paths)]
    return len(set(filter(None, found))) > 1


def says_what_else(heading: str) -> bool:
    """For a field that takes a number of amperes which is not the DC current."""
    words = " ".join(vocabulary.words_of(heading))
    return vocabulary.names_a_specimen(heading) or bool(OTHER_CURRENTS.search(words))


def currents_error(paths: Sequence[str], config: Config) -> ConfigError:
    paths = [path for path, name in zip(paths, _names(paths), strict=True) if has_current(name)]
    pattern = guess_pattern(paths, config) or ""
    if "{operation.current" not in pattern or len({len(_TOKEN.findall(name)) for name in _names(paths)}) > 1:
        pattern = _loose_pattern(paths, config)
    other = "For densities, write operation.current_density, with /cm2. " * ("density" not in pattern)
    return ConfigError(
        "The files' names differ in a current, but nothing gives each file its own. If that number is no DC "
        f"current, call its field {{amplitude}} or {{sample}}. {other}Give --conditions, or add this, with "
        f'your own names for the other fields: --names "{pattern}"'
    )


def _loose_pattern(paths: Sequence[str], config: Config) -> str:
    """For names that have little in common but the current."""
    name, found = next((name, found) for name in _names(paths) if (found := _CURRENT.search(name)))
    numbers = [match[1] for other in _names(paths) for match in _CURRENT.finditer(other)]
    before, after = name[: found.start()].count("/"), name[found.end() :].count("/")
    unit = found[0].removeprefix(found[1])
    return f"{'*/' * before}*{{{_current_heading(found, numbers, config)}}}{unit}*{'/*' * after}"
