"""Dotted keys and their values, from --set or a conditions table, put into a config's tables."""

from collections.abc import Mapping
from copy import deepcopy

from eisfit.config.files import Tree
from eisfit.config.known import CATALYST, KNOWN
from eisfit.config.mends import OTHER_OF_PAIR
from eisfit.config.readings import ALL_QUANTITIES, CONVERTED_WITH, STANDS_FOR, VOLTAGES


def apply_overrides(tree: Tree, overrides: Mapping[str, object]) -> None:
    """A value for one of a pair removes the config's other. Of two currents or voltages the last holds."""
    keys = [key.strip().removesuffix(".value") for key in overrides]
    if isinstance(operation := tree.get("operation"), dict):
        _restore_readings(operation, keys)
        _pin_voltage(operation, keys)
        for key in keys:
            operation.pop(_other(key), None)
    for key, (dotted, value) in zip(keys, overrides.items(), strict=True):
        _override(tree, dotted, deepcopy(value))
        if _other(key).startswith(("current", *VOLTAGES)):
            tree["operation"].pop(_other(key), None)


def _other(key: str) -> str:
    section, _, name = key.partition(".")
    return OTHER_OF_PAIR.get(name, "") if section == "operation" else ""


def _restore_readings(operation: Tree, keys: list[str]) -> None:
    """A stored stoichiometry that came from a flow holds at its own current only; so too a humidity."""
    stored = operation.get("derived_from")
    if not isinstance(stored, dict):
        return
    touched = {".".join(key.split(".")[:2]) for key in keys}
    for name, target in STANDS_FOR.items():
        if f"operation.{target}" in keys:
            stored.pop(name, None)
        elif isinstance(stored.get(name), dict) and touched & {f"operation.{name}", *CONVERTED_WITH[name]}:
            reading = operation[name] = stored.pop(name)
            if isinstance(own := operation.pop(target, None), dict):
                operation[target] = {field: own[field] for field in own.keys() - {"value", *reading}}


def _pin_voltage(operation: Tree, keys: list[str]) -> None:
    """A voltage holds at its own current only, so that is remembered when the current alone is replaced."""
    stored = operation.get("derived_from", {})
    if not isinstance(stored, dict):
        return
    names, currents = {key.removeprefix("operation.") for key in keys}, {"current", "current_density"}
    if isinstance(stored.get("spectrum"), dict):  # a new value is no longer that spectrum's
        replaced = {"current": names & currents, "voltage": names & VOLTAGES.keys()}
        if kept := {name: mark for name, mark in stored.pop("spectrum").items() if not replaced.get(name)}:
            stored["spectrum"] = kept
    if names & VOLTAGES.keys():
        stored.pop("voltage_at", None)
    elif names & currents and operation.keys() & VOLTAGES.keys():
        own = {name: deepcopy(operation[name]) for name in currents & operation.keys()}
        operation["derived_from"] = {"voltage_at": own} | stored


def _override(tree: Tree, key: str, value: object) -> None:
    """A plain value changes only the `value` of a table, so that its bounds and `vary` stay."""
    *parents, name = key.strip().split(".")
    table = tree
    for parent in parents:
        if not isinstance(table.get(parent), dict):
            table[parent] = {"value": table[parent]} if parent in table else {}
        table = table[parent]
    is_quantity = (
        len(parents) == 1 and name in (*ALL_QUANTITIES, *CATALYST, *KNOWN) and parents != ["profiles"]
    )
    if (is_quantity or name in ("ratio", "factor")) and isinstance(table.get(name), dict):
        table[name] = dict(value) if isinstance(value, Mapping) else table[name] | {"value": value}
    else:
        table[name] = value
