"""pydantic's findings as one line that names the key, the value and the mend."""

import json
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from pydantic import ValidationError

from eisfit.config import vocabulary
from eisfit.config.schema import ENTRY_FIELDS, KEYS, SECTIONS

_SET_BY_EISFIT = ("operation.derived_from", "fit.stored_joint")
_USER_KEYS = [key for key in KEYS if key not in _SET_BY_EISFIT]
_USUAL_KEYS = [key for key in _USER_KEYS if not key.startswith("known.")]  # which repeats the others' names
_STATED = [key for key in _USUAL_KEYS if key.startswith(("cell.", "operation.")) and "porosity" not in key]
_MEASURED = dict.fromkeys(
    ("kinetic_current_density", "mass_activity", "specific_activity"),
    "that follows from voltages, so give those as operation.cell_voltage.",
)


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    choices = list(choices)
    word = word.lower()
    close = get_close_matches(word, choices, n=1, cutoff=0.7) or [name for name in choices if word in name]
    return close[0] if close else None


def suggestion(
    name: str,
    keys: Iterable[str] = _USUAL_KEYS,
    near: Iterable[str] = (),
    shown: Mapping[str, str] | None = None,
) -> str:
    """The question "did you mean ...?", or nothing. The field's own words go first, then the keys `near`."""
    keys = list(keys)
    called = vocabulary.key_called(name)
    if called in keys and not vocabulary.keys_like(name, set(near) - set(keys)):
        guesses = [str(called)]
    else:
        # The solver's keys take numbers that were meant for the cell without complaint.
        elsewhere = [key for key in keys if not key.startswith("model.") or key == f"model.{name}"]
        guesses = vocabulary.keys_like(name, near) or vocabulary.keys_like(name, elsewhere)
    if not guesses:
        return ""
    caveat = vocabulary.caveat(guesses[0]) if len(guesses) == 1 and not shown else ""
    return f"did you mean {' or '.join((shown or {}).get(key, key) for key in guesses)}? {caveat}".strip()


def key_hint(path: list[str]) -> str:
    """What to write in place of an unknown key, or why there is no such key. May be empty."""
    name = path[-1].rpartition(".")[2]
    if path[:-1] == ["known"]:
        return _MEASURED.get(name) or suggestion(name, (*_siblings(path), *_STATED))
    hint = suggestion(name, near=_siblings(path))
    if (reason := vocabulary.why_no_key(name)) and not hint:
        return f"{reason[0].lower()}{reason[1:]}."
    return hint


def _siblings(path: list[str]) -> list[str]:
    parent = ".".join(path[:-1])
    if not parent:
        return list(SECTIONS)
    keys = [known for known in _USER_KEYS if known.rpartition(".")[0] == parent]
    return keys or [f"{parent}.{field}" for field in ENTRY_FIELDS]


def _unknown_key(path: list[str], given: object) -> str:
    if len(path) == 1 and path[0] not in KEYS:
        # A section such as [stack] is best explained by where its first key belongs.
        inside = list(given)[:1] if isinstance(given, dict) else []
        is_typo = inside and vocabulary.keys_like(path[0], SECTIONS)
        if not is_typo and (hint := suggestion(" ".join(path + inside))):
            return f"unknown key {'.'.join(path + inside)}; {hint}"
    key = ".".join(path)
    if key in KEYS:
        section, _, name = key.rpartition(".")
        return f"unknown key {key!r}. Put {name} under the section {section}."
    if hint := key_hint(path):
        return f"unknown key {key}; {hint}"
    return f"unknown key {key}. The keys here are {', '.join(k.rpartition('.')[2] for k in _siblings(path))}."


def describe(error: ValidationError) -> tuple[str, str]:
    """The key of the first finding, and the message. A mistyped key explains the most, so it comes first."""
    finding = min(error.errors(include_url=False), key=lambda found: found["type"] != "extra_forbidden")
    path = [str(part + 1 if isinstance(part, int) else part) for part in finding["loc"]]
    key, kind, given = ".".join(path), finding["type"], finding["input"]
    if kind == "extra_forbidden":
        return key, _unknown_key(path, given)
    if kind == "missing":
        return key, f'{key} is missing. Give "exponential", "linear", "layers" or "table".'
    cause = finding["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    stop = "" if cause.endswith("?") else "."
    if kind == "model_type":
        cause = "it must be a section with keys of its own"
    if (key in SECTIONS and isinstance(given, dict)) or (len(path) == 2 and path[0] == "profiles"):
        return key, f"{key}: {cause}."
    shown = f"{given:g}" if isinstance(given, float) else json.dumps(given, ensure_ascii=False, default=str)
    return key, f"{key} = {shown[:80]}: {cause}{stop}"
