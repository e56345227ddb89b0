"""The units that head the columns of a spectrum."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """A multiple of a base: ohm, ohm_cm2, s (siemens), s_cm2, hz, rad, a or a_cm2."""

    base: str
    scale: float = 1.0
    guessed: bool = False  # the spelling allows another reading


# Ω as Western text shows it if it was UTF-8, Chinese, Japanese or Korean; Greek, DOS or Mac; and in markup.
_OHM_SPELLINGS = re.compile(
    r"Î©|â„¦|¦¸|£\[|ƒ¶|¥Ø|§Ù|(?:(?<![^\W_])|(?<=[\W_][mk]))[Ùê½](?=[\W_]|cm|$)|\$?\\Omega\$?|\\g\(W\)"
)
_UTF8_LEAD = re.compile("Â(?=[°µ·²])")
_PUNCTUATION = str.maketrans(
    {"′": "'", "’": "'", "‘": "'", "´": "'", "`": "'", '"': "''", "”": "''", "“": "''", "″": "''"}
    | dict.fromkeys("−–—‐‑", "-")
    | {"º": "°", "˚": "°", "\ufffd": "?"}
)
_WORD = re.compile(r"'+|\||°|%|(?:[^\W_]|\?)+")
_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "micro": 1e-6, "n": 1e-9}
_PREFIXES |= {"k": 1e3, "kilo": 1e3, "mega": 1e6, "meg": 1e6}
_PREFIXES |= {"м": 1e-3, "мк": 1e-6, "к": 1e3}
_PREFIX = f"(?P<prefix>{'|'.join(_PREFIXES)})"
_AREAS_IN_CM2 = {"cm": 1.0, "см": 1.0, "mm": 1e-2, "m": 1e4}
_AREA = r"(?:x?(?P<area>cm|см|mm|m)[2?ý]|(?P<square>sqcm))?"
# A code page without Ω leaves "?" or "O" in its place, and the Symbol font leaves "W".
_IMPEDANCE = re.compile(rf"{_PREFIX}(?P<symbol>ohms?|Ω|ом|(?-i:[?OW])){_AREA}", re.IGNORECASE)
_ADMITTANCE = re.compile(rf"{_PREFIX}(?P<symbol>siemens|mhos?|(?-i:S)){_AREA}", re.IGNORECASE)
_FREQUENCY = re.compile(rf"{_PREFIX}(?P<symbol>hz|hertz|гц)", re.IGNORECASE)
_CURRENT = re.compile(rf"{_PREFIX}(?P<symbol>a|amps?|amperes?){_AREA}", re.IGNORECASE)
DEGREE = Unit("rad", math.pi / 180)
RADIAN = Unit("rad")
RADIAN_PER_SECOND = Unit("hz", 1 / math.tau)
_NAMED = (
    dict.fromkeys(("°", "deg", "degs", "degree", "degrees", "grad"), DEGREE)
    | dict.fromkeys(("rad", "radian", "radians"), RADIAN)
    | dict.fromkeys(("rads", "rads1", "radsec", "radpers"), RADIAN_PER_SECOND)
    | {"mrad": Unit("rad", 1e-3)}
)


def normalise(text: str) -> str:
    """One spelling for primes, dashes, Ω, µ and superscripts."""
    text = _UTF8_LEAD.sub("", _OHM_SPELLINGS.sub("Ω", text))
    return unicodedata.normalize("NFKC", text.translate(_PUNCTUATION)).replace("−", "-")


def split_words(text: str) -> list[str]:
    """The words of normalised text. Primes and bars count as words; other punctuation is dropped."""
    return _WORD.findall(text)


def parse_unit(spelling: str) -> Unit | None:
    """The unit written without punctuation, as in "mΩcm2" or "kHz"."""
    if unit := _NAMED.get(spelling.lower()):
        return unit
    for base, pattern in (("ohm", _IMPEDANCE), ("hz", _FREQUENCY), ("a", _CURRENT), ("s", _ADMITTANCE)):
        if match := pattern.fullmatch(spelling):
            return _scaled_unit(base, match.groupdict())
    return None


def _scaled_unit(base: str, parts: dict[str, str]) -> Unit:
    prefix, symbol = parts["prefix"], parts["symbol"]
    scale = _PREFIXES.get(prefix.casefold(), 1.0)
    guessed = symbol in ("?", "O", "W")
    if prefix in ("M", "М") and symbol in ("Ω", "Ohm", "Ohms", "Hz", "Ом", "Гц"):
        scale = 1e6
    # Text in one case has lost the difference between milli and mega.
    guessed |= (prefix == "M" and symbol != "Hz") or prefix + symbol == "mhz"
    if area := parts.get("area") or (parts.get("square") and "cm"):
        size = _AREAS_IN_CM2[area.lower()]
        return Unit(f"{base}_cm2", scale * size if base == "ohm" else scale / size, guessed)
    return Unit(base, scale, guessed)


def unit_from_text(text: str) -> Unit | None:
    """The unit as people write it, as in "mΩ·cm²"."""
    return parse_unit("".join(split_words(normalise(text))))


def units_mentioned(text: str) -> Iterator[tuple[str, Unit, bool]]:
    """Each spelling of a unit in running text, the unit, and whether it follows a number."""
    words = split_words(normalise(text))
    for index, word in enumerate(words):
        spelling = word.lstrip("0123456789")
        follows_number = spelling != word or (index > 0 and words[index - 1].isdigit())
        for candidate in (" ".join([spelling, *words[index + 1 : index + 2]]), spelling):
            if unit := parse_unit(candidate.replace(" ", "")):
                yield candidate, unit, follows_number
                break


def parse_impedance_unit(text: str) -> Unit | None:
    unit = unit_from_text(text)
    return unit if unit and unit.base.startswith("ohm") else None


def impedance_unit_name(unit: Unit) -> str | None:
    """A spelling in ASCII that `parse_impedance_unit` reads back, such as "mohm_cm2"."""
    for prefix in ("", "m", "u", "n", "k", "mega"):
        for base, size in (("ohm", 1.0), ("ohm_cm2", 1.0), ("ohm_m2", 1e4), ("ohm_mm2", 1e-2)):
            same_kind = (base == "ohm") == (unit.base == "ohm")
            if same_kind and math.isclose(_PREFIXES[prefix] * size, unit.scale):
                return prefix + base
    return None
