"""The `data.*` settings that override what the reader detects."""

import codecs
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date

from eisfit.base.text import CODE_PAGE_EXAMPLES
from eisfit.spectra.read.tables.units import impedance_unit_name, normalise, parse_impedance_unit

_SIGNS = {
    "physical": ("physical", "1", "+1", "+", "im", "+im", "imz", "z''", "asis", "normal"),
    "negated": ("negated", "-1", "-", "-im", "-imz", "-z''", "flip", "flipped", "inverted"),
    "both_negated": ("bothnegated", "both-negated", "negatedboth", "both", "-z"),
}
_ROLES = {
    "frequency": ("frequency", "freq", "f", "frequencyhz"),
    "angular_frequency": ("angularfrequency", "omega"),
    "real": ("real", "re", "zreal", "zre", "z'"),
    "imag": ("imag", "imaginary", "im", "zimag", "zim", "z''"),
    "modulus": ("modulus", "magnitude", "mod", "zmod", "|z|"),
    "phase": ("phase", "angle"),
    "phase_deg": ("phasedeg", "phasedegrees"),
    "phase_rad": ("phaserad", "phaseradians"),
    "sigma_real": ("sigmareal", "sigmare"),
    "sigma_imag": ("sigmaimag", "sigmaim"),
    "sweep": ("sweep",),
    "current": ("current",),
}
_DATE_ORDERS = {"month-first": ("monthfirst", "mdy"), "day-first": ("dayfirst", "dmy")}
ALL_SHEETS = "all"
COLUMNS_EXAMPLE = "data.columns = {frequency = 1, real = 2, imag = 3}"


@dataclass(frozen=True)
class ReadOptions:
    """None means "detect". Values are checked and made canonical by `parse_option`."""

    impedance_unit: str | None = None
    imaginary_sign: str | int | None = None
    columns: Mapping[str, str | int] | Sequence[str | int] | None = None
    sweep: int | None = None
    sheet: str | int | Sequence[str | int] | None = None
    encoding: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, parse_option(field.name, getattr(self, field.name)))

    @property
    def chosen_columns(self) -> Mapping[str, str | int]:
        return self.columns if isinstance(self.columns, Mapping) else {}

    @property
    def takes_several_sheets(self) -> bool:
        return isinstance(self.sheet, list) or str(self.sheet).casefold() == ALL_SHEETS


def parse_option(key: str, value: object) -> object:
    """The canonical, JSON-serialisable form of `data.<key>`; None for "auto". Raises ValueError."""
    if (parse := _PARSERS.get(key.removeprefix("data."))) is None:
        raise ValueError(f"data.{key} is not a setting; use one of {', '.join(_PARSERS)}")
    if value is None or (isinstance(value, str) and value.strip().lower() in ("", "auto")):
        return None
    return parse(value)


def _impedance_unit(value: object) -> str:
    unit = parse_impedance_unit(value) if isinstance(value, str) else None
    name = impedance_unit_name(unit) if unit and not unit.guessed else None
    if name is None:
        raise ValueError(f'{value!r} is not an impedance unit; write "ohm", "mohm", "ohm cm2" or "mohm cm2"')
    return name


def _imaginary_sign(value: object) -> str:
    if sign := _look_up(_whole_number(value) or value, _SIGNS):
        return sign
    raise ValueError(
        f'{value!r} is not a sign convention; write "physical" if the column holds Im Z, '
        '"negated" if it holds -Im Z, "both_negated" if Re Z is negated too, or "auto"'
    )


def _columns(value: object) -> dict[str, str | int]:
    if isinstance(value, str):
        value = value.strip("[] ").split(",")
    if isinstance(value, Sequence) and len(value) == 3:
        value = dict(zip(("frequency", "real", "imag"), value, strict=True))
    if not isinstance(value, Mapping) or not value:
        raise ValueError(f"give three columns (frequency, real, imag) or a table, as in {COLUMNS_EXAMPLE}")
    columns: dict[str, str | int] = {}
    for name, column in value.items():
        role = _look_up(name, _ROLES)
        if role is None:
            raise ValueError(f"{name!r} is not a column role; use {', '.join(_ROLES)}")
        chosen = _name_or_number(column, "column")
        if role in columns or chosen in columns.values():
            raise ValueError(f"{name} = {column!r} repeats a role or a column; give each once")
        columns[role] = chosen
    return columns


def _sweep(value: object) -> int | None:
    if value == "all":
        return None
    number = _whole_number(value)
    if number is None or number < 1:
        raise ValueError(f"{value!r} is not a sweep; give its number, counted from 1")
    return number


def _name_or_number(value: object, what: str) -> str | int:
    number = _whole_number(value)
    if number is not None and number >= 1:
        return number
    if number is None and isinstance(value, str) and value.strip():
        return value.strip()
    raise ValueError(f"{value!r} is not a {what}; give its name, or its number counted from 1")


def _sheets(value: object) -> str | int | list[str | int]:
    # A Windows shell takes the quotes out of a list. No sheet's name may hold brackets.
    if isinstance(value, str) and (listed := re.fullmatch(r"\[(.*)\]", value.strip())):
        value = [name.strip(" '\"") for name in listed[1].split(",")]
    if not isinstance(value, list | tuple):
        return _sheet(value)
    if not value:
        raise ValueError('the list names no sheet; write "all", or ["day 1", "day 2"]')
    return list(map(_sheet, value))


def _sheet(value: object) -> str | int:
    # Text stays text, since a sheet may be named "007". Without quotes, 0 and 2024-01-25 can only be names.
    is_name = isinstance(value, str | date) or str(value) == "0"
    return str(value).strip() if is_name and str(value).strip() else _name_or_number(value, "sheet")


def _encoding(value: object) -> str:
    name = f"cp{value}" if _whole_number(value) else str(value)
    try:
        b"0".decode(name, errors="replace")  # refuses codecs that are not for text, too
    except (LookupError, ValueError):
        raise ValueError(f"{value!r} is not a code page; write {CODE_PAGE_EXAMPLES}") from None
    return codecs.lookup(name).name


def _date_order(value: object) -> str:
    if order := _look_up(str(value).replace("-", ""), _DATE_ORDERS):
        return order
    raise ValueError(f'{value!r} is not an order of a date; write "month-first" or "day-first"')


def _whole_number(value: object) -> int | None:
    match = re.fullmatch(r"([+-]?[0-9]{1,9})(\.0)?", str(value).strip())
    return int(match[1]) if match else None


def _look_up(value: object, spellings: Mapping[str, tuple[str, ...]]) -> str | None:
    compact = re.sub(r"[\s_()]", "", normalise(str(value)).lower())
    return next((name for name, known in spellings.items() if compact in known), None)


_PARSERS: dict[str, Callable[[object], object]] = {
    "impedance_unit": _impedance_unit,
    "imaginary_sign": _imaginary_sign,
    "columns": _columns,
    "sweep": _sweep,
    "sheet": _sheets,
    "encoding": _encoding,
    "date_order": _date_order,
}
