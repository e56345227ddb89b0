"""pydantic's findings as one line that names the key, the value and the mend."""

import json
from collections.abc import Iterable
from difflib import get_close_matches

from pydantic import ValidationError

from eisfit.config.schema import ENTRY_FIELDS, KEYS, SECTIONS


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    choices = list(choices)
    word = word.lower()
    close = get_close_matches(word, choices, n=1, cutoff=0.7) or [name for name in choices if word in name]
    return close[0] if close else None


def _unknown_key(path: list[str]) -> str:
    *parents, name = path
    key, prefix = ".".join(path), "".join(f"{part}." for part in parents)
    siblings = [known.removeprefix(prefix) for known in KEYS if known.rpartition(".")[0] == prefix[:-1]]
    siblings = siblings or list(ENTRY_FIELDS if parents else SECTIONS)
    by_last_name = {known.rpartition(".")[2]: known for known in reversed(KEYS)}
    last_name = name.rpartition(".")[2]
    if last_name in by_last_name:
        guess = by_last_name[last_name]
    elif near := did_you_mean(name, siblings):
        guess = prefix + near
    elif near := did_you_mean(last_name, by_last_name):
        guess = by_last_name[near]
    else:
        return f"unknown key {key}. The keys here are {', '.join(siblings)}."
    if guess == key:
        return f"unknown key {key!r}. Put {last_name} under the section {key.partition('.')[0]}."
    return f"unknown key {key}; did you mean {guess}?"


def describe(error: ValidationError) -> tuple[str, str]:
    """The key of the first finding, and the message. A mistyped key explains the most, so it comes first."""
    finding = min(error.errors(include_url=False), key=lambda found: found["type"] != "extra_forbidden")
    path = [str(part + 1 if isinstance(part, int) else part) for part in finding["loc"]]
    key, kind, given = ".".join(path), finding["type"], finding["input"]
    if kind == "extra_forbidden":
        return key, _unknown_key(path)
    if kind == "missing":
        return key, f'{key} is missing. Give "exponential", "linear", "layers" or "table".'
    cause = finding["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    if kind == "model_type":
        cause = "it must be a section with keys of its own"
    if (key in SECTIONS and isinstance(given, dict)) or (len(path) == 2 and path[0] == "profiles"):
        return key, f"{key}: {cause}."
    shown = f"{given:g}" if isinstance(given, float) else json.dumps(given, ensure_ascii=False, default=str)
    return key, f"{key} = {shown[:80]}: {cause}."
