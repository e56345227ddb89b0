"""A config file or a --set value to plain nested tables."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from eisfit.base.errors import ConfigError
from eisfit.base.text import decode_text

Tree = dict[str, Any]
MAX_BYTES = 1_000_000
MAX_DEPTH = 8
MAX_ENTRIES = 20_000
_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "−": "-"})
_YAML_NULLS = ("", "~", "null")


def read_tree(path: str | os.PathLike[str]) -> Tree:
    """TOML, YAML, or the config that is stored in a result."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ConfigError(
            f"{name}: {error.strerror or 'cannot be read'}. Check the path; `eisfit init` writes a config."
        ) from None
    try:
        if len(raw) > MAX_BYTES:
            raise ValueError(f"a config is at most {MAX_BYTES:,} bytes. Is this the right file?")
        return checked_tree(_parse(decode_text(raw).translate(_TYPOGRAPHY), Path(name).suffix.lower()))
    except RecursionError:
        raise ConfigError(f"{name}: nested deeper than {MAX_DEPTH} levels. Is this the right file?") from None
    except ValueError as error:
        raise ConfigError(f"{name}: {error}") from None


def _parse(text: str, suffix: str) -> object:
    if suffix == ".json":
        tree = json.loads(text)
        is_result = isinstance(tree, dict) and {"format_version", "config"} <= set(tree)
        return _stored_config(tree) if is_result else tree
    is_yaml = suffix in (".yaml", ".yml") or (suffix != ".toml" and re.search(r"^\w+: *(#.*)?$", text, re.M))
    return _parse_yaml(text) if is_yaml else _parse_toml(text)


def _stored_config(result: Tree) -> object:
    """With what earlier releases left unsaid: the paper's model, and what is the spectrum's own."""
    config, joint = result["config"], result.get("joint")
    if not isinstance(config, dict) or not isinstance(fit := config.get("fit", {}), dict):
        return config
    spectra = joint.get("spectra") if isinstance(joint, dict) else None
    with suppress(KeyError, TypeError, AttributeError):  # what is damaged shows when the config is checked
        operation, given = config["operation"], result["input"]
        marks: Tree = {"current": True} if "current-from-file" in [n["code"] for n in result["notes"]] else {}
        if operation.keys() & {"cell_voltage", "voltage"} and given["sha256"]:
            marks["voltage"] = spectrum_id(given["sha256"], given.get("sheet"), given.get("sweep", 1))
        if marks:
            operation.setdefault("derived_from", {}).setdefault("spectrum", marks)
    return config | {"fit": {"model": "paper"} | fit | {"stored_joint": spectra}}


def spectrum_id(sha256: str, sheet: str | None, sweep: int) -> str:
    return f"{sha256[:16]}/{sheet or ''}/{sweep}"


def _quoted_line(text: str, number: int) -> str:
    lines = text.split("\n")
    return f"line {number}, `{lines[min(number, len(lines)) - 1].strip()[:80]}`,"


def _mended_line(text: str, number: int) -> str | None:
    """The user's own line with a decimal point or with quotes, where that is all it lacks."""
    line = "".join(text.split("\n")[number - 1 : number])
    match = re.fullmatch(r"""\s*([\w.]+)\s*[=:]\s*["']?([^"'#={}\[\]\\]{1,60}?)["']?\s*(?:#.*)?""", line)
    if not match or not match[2].strip():
        return None
    key, value = match.groups()
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", value):
        return f"{key} = {value.replace(',', '')} or {key} = {float(value.replace(',', '.')):g}"
    if re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", value):
        return f"{key} = {float(value.replace(',', '.')):.15g}"
    if value.lower() in ("true", "false"):
        return f"{key} = {value.lower()}"
    return f'{key} = "{value}", with the quotes'


def _parse_toml(text: str) -> Tree:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        mend = 'Write key = value, with a decimal point, and quote a value with a unit: "80 degC"'
        if cause.startswith("Cannot"):
            mend = "Give each key and each section once"
        number = int(line[1]) if line else text.count("\n") + 1
        if not cause.startswith("Cannot") and (mended := _mended_line(text, number)):
            mend = f"Write {mended}"
        where = _quoted_line(text, number)
        raise ValueError(f"{where} is not valid TOML ({cause}). {mend}.") from None


def _parse_yaml(text: str) -> object:
    import yaml

    # BaseLoader leaves every value as text. YAML's own guesses read 010 as 8 and 1e-4 as a string.
    class Loader(yaml.BaseLoader):
        def construct_scalar(self, node: Any) -> Any:
            value = super().construct_scalar(node)
            return None if value in _YAML_NULLS else value

        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            seen = set()
            for key, _ in node.value:
                if not isinstance(key.value, str) or key.value in seen:
                    raise yaml.MarkedYAMLError(problem="give each key once", problem_mark=key.start_mark)
                seen.add(key.value)
            return super().construct_mapping(node, deep)

    # YAML forbids tabs, which editors put in all the same. One stands for a level of indentation.
    level = min(map(len, re.findall(r"^ +(?=\w)", text, re.M)), default=2)
    try:
        tree = yaml.load(text.expandtabs(level), Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = _quoted_line(text, mark.line + 1) if mark else "this"
        cause = getattr(error, "problem", None) or "it holds control characters"
        raise ValueError(
            f"{where} is not valid YAML ({cause}). Write key: value, indented by section."
        ) from None
    return {} if tree is None else tree


def checked_tree(tree: object) -> Tree:
    """A copy without empty entries, of bounded size. Raises ValueError."""
    if not isinstance(tree, Mapping):
        raise ValueError(
            "holds no sections such as [operation]. `eisfit init` writes a config to start from."
        )
    entries = 0

    def copy(value: Any, depth: int) -> Any:
        nonlocal entries
        entries += 1
        if depth > MAX_DEPTH or entries > MAX_ENTRIES:
            raise ValueError(
                f"a config has at most {MAX_DEPTH} levels and {MAX_ENTRIES:,} entries. Check the file."
            )
        if isinstance(value, Mapping):
            return {str(key): copy(item, depth + 1) for key, item in value.items() if item is not None}
        return [copy(item, depth + 1) for item in value] if isinstance(value, list | tuple) else value

    return copy(tree, 0)


def parse_value(text: str) -> object:
    """A value typed on the command line: as in TOML, but text needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()
