"""What a column's heading says: the quantity, its unit and its sign."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from eisfit.spectra.read.tables.units import (
    DEGREE,
    RADIAN_PER_SECOND,
    Unit,
    normalise,
    parse_unit,
    split_words,
    unit_from_text,
)


@dataclass(frozen=True)
class Heading:
    text: str
    role: str | None = None
    unit: Unit | None = None
    negated: bool = False
    measured: bool = False  # as opposed to the value that was set
    loose: bool = False  # it has words that were not understood
    vague: bool = False  # a name such as "R", which may be another resistance
    unknown_unit: bool = False  # such as Ω·cm
    lettered: bool = False  # a letter follows the name, as in "Z.Re.C"
    admittance: bool = False  # the role is that part of 1/Z
    other_quantity: bool = False  # it names something that is no measured impedance, such as a time
    of_stack: bool = False  # as opposed to one of its cells
    computed: bool = False  # a word in it may mean a fitted curve or a residual


_SPELLINGS = {
    "frequency": "f freq freqs frq frequency frequencies frequenz frequence fréquence frecuencia frequenza "
    "frekvence frequentie частота 频率 周波数 appliedfrequency acfrequency",
    "angular_frequency": "w ω omega angularfrequency angularfreq angfreq kreisfrequenz",
    "real": "' r re real realteil réel réelle zr zre zreal rez realz zprime zp zdash z1 rs 实部 実部 実数部",
    "imag": "'' i x im img imag imaginary imaginärteil imaginaire zi zj zim zimg zimag imz imagz "
    "zdoubleprime zprimeprime zbis zsecond zpp zdashdash zdashneg z2 xs 虚部 虚数部",
    "modulus": "|| z mod modulus mag magnitude abs betrag impedance impedanz |impedance|",
    "phase": "phase ph phz phi φ ϕ theta θ angle arg phaseangle phaseshift phasenwinkel фаза 相位 位相",
    "current": "idc dci current dccurrent currentdc currentdensity j strom cellcurrent stackcurrent",
    "sweep": "sweep sweepnumber sweepno sweepindex",
    "loop": "loop loopnumber loopno loopindex",
    "hfr": "hfr",
}
_ROLE_OF = {name: role for role, names in _SPELLINGS.items() for name in names.split()}
_ROLE_OF |= {"resistance": "real", "reactance": "imag"}
_VAGUE_NAMES = {"r", "i", "x", "f", "w", "z1", "z2", "resistance", "reactance", "angle", "theta"}
_VAGUE_NAMES |= {"rs", "xs", "ph"}
# "Z", "impedance" and the like may stand on either side of a name.
_IMPEDANCE_AFFIX = re.compile(r"^(?:z|impedance|impedanz)|(?:z|impedance)$|(?<=\|)z(?=\|)")
_STACK = re.compile(r"(?<![^\W_])(z?)stack(?![^\W_])", re.IGNORECASE)
_ADMITTANCE_NAME = re.compile(r"^(?:y|admittance)(?=$|re|im|mod|mag|ph|prime|double)")
_ADMITTANCE_PARTS = {"g": "real", "conductance": "real", "b": "imag", "susceptance": "imag"}
_PER_OHM = re.compile(r"\b(?:ohms?|Ω)\s?\^?-1\b|(?<=[(\[/])1/(?:ohms?|Ω)", re.IGNORECASE)
UNIT_BASES = {
    "frequency": ("hz",),
    "angular_frequency": ("hz",),
    "phase": ("rad",),
    "current": ("a", "a_cm2"),
    **dict.fromkeys(("real", "imag", "modulus", "hfr"), ("ohm", "ohm_cm2")),
}
_SIEMENS = ("s", "s_cm2")
_MEASURED = {"meas", "measured", "actual"}
_FILLERS = _MEASURED | {"in", "of", "the", "part", "data", "exp", "raw", "avg", "mean", "value"}
_NEGATIONS = {"neg", "negative", "minus"}
_DEVIATIONS = {"sigma", "σ", "sd", "std", "stdev", "stddev", "stderr", "dev", "standard", "deviation"}
_DEVIATIONS |= {"err", "error", "uncertainty"}
# Words that make a column something other than the measured impedance.
_OTHER_QUANTITY = re.compile(
    r"[yceivumt%]|[cl][sp]|eps.*|[ev][dac]c|z?(?:fit|sim|calc|model|resid|admit|permit|conduct|capacit|resistiv|modul[io]).*"
    r"|[ezi]\d|log.*|lg|ln|db|volt.*|current|potential|time|start|stop|initial|final|min|max"
)
# Words that mean the same beside a plainer set of columns. Alone they may not: "res" is a resistance too.
_COMPUTED = re.compile(
    r"res|rel|diff|difference|delta|δ|kk|kkt|linkk|drt|hit|zhit|ecm|hat|est|(?:pred|estimat|recon|theo|smooth"
    r"|approx|interp|regress|comput|berechn|angepasst|ajust|abweich).*"
)
_LENGTHS = {"cm", "mm", "m", "cm3", "g", "mg", "10"}
_MINUS = re.compile(r"""^[\W_]*-|[\s(\[:_]-(?:z|im|phase)""", re.IGNORECASE)
_FACTOR = re.compile(r"\b10\s*[-^]\s*-?\d|\b1e[-+]?\d|[x*×·]\s*10+\b|\b1000+\b", re.IGNORECASE)
_DAMAGED = re.compile(r"#\S+[?!]|Err:\d+|#ERROR.*")
_MAX_WORDS = 16


def is_damaged(text: str) -> bool:
    """Whether a spreadsheet took the heading for a formula, as it does with a leading minus."""
    return _DAMAGED.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    clean = normalise(text[:200])
    if "z" not in clean.lower():  # "Zre_Ohm-1" is the first of several sets
        clean = _PER_OHM.sub(" S ", clean)
    words = split_words(clean)
    if not words or len(words) > _MAX_WORDS or is_damaged(text):
        return Heading(text)
    lowered = {word.lower() for word in words}
    negated = bool(_MINUS.search(clean) or lowered & _NEGATIONS)
    while words and words[0].startswith("'"):  # typed to keep a spreadsheet from seeing a formula
        words.pop(0)
    words = [word for word in words if word.lower() not in _NEGATIONS | _DEVIATIONS]
    heading = _interpret(Heading(text, negated=negated, measured=bool(lowered & _MEASURED)), words)
    if not heading.role or heading.loose:
        without_stack = _interpret(heading, split_words(_STACK.sub(r"\1", " ".join(words))))
        if without_stack.role and not without_stack.loose:
            heading = replace(without_stack, of_stack=True)
    if _FACTOR.search(clean):  # "Z × 1000" is written for both a multiplied and a divided value
        heading = replace(heading, unknown_unit=True)
    if lowered & _DEVIATIONS:
        is_part = heading.role in ("real", "imag") and not (heading.loose or heading.admittance)
        return replace(heading, role=f"sigma_{heading.role}" if is_part else None, other_quantity=True)
    return heading


def is_unit_only(text: str) -> bool:
    unit = unit_from_text(text[:40])
    return unit is not None and parse_heading(text).role in (None, "frequency", "angular_frequency")


def _interpret(heading: Heading, words: list[str]) -> Heading:
    name, unit = _take_unit(words)
    name = [word.lower() for word in name if word.lower() not in _FILLERS]
    if unit and unit.base == "a" and "'" in "".join(name):
        unit = None  # ZView labels its columns Z'(a) and Z''(b)
    if name[-2:] == ["''", "b"]:
        name.pop()
    role = _exact_role(name, unit)
    lettered = role is None and _is_lettered(name, unit)
    if lettered:
        role = _exact_role(name[:-1], unit)
    in_siemens = unit is not None and unit.base in _SIEMENS
    admittance_role = None if role else _admittance_role(name, in_siemens)
    role = role or admittance_role
    loose = role is None
    if loose:
        role = _loose_role(name)
    admittance = bool(admittance_role) or (in_siemens and role in ("real", "imag", "modulus"))
    if name == ["ph"]:
        unit = unit or DEGREE  # as Hioki writes it
    if role == "phase" and unit and unit.base == "ohm" and unit.guessed:
        unit = DEGREE  # the character that was lost is °
    if role == "angular_frequency":
        role, unit = "frequency", unit or RADIAN_PER_SECOND
    bases = _SIEMENS if admittance and role != "phase" else UNIT_BASES.get(role or "", ())
    if unit and unit.base not in bases:
        role = None
    unknown_unit = loose and bool(_LENGTHS.intersection(name) or re.search("ohm|ω|hz", " ".join(name)))
    vague = "".join(name) in _VAGUE_NAMES and role != "current"
    return replace(
        heading,
        role=role,
        unit=unit,
        loose=loose,
        vague=vague,
        unknown_unit=unknown_unit,
        lettered=lettered,
        admittance=admittance,
        computed=loose and any(map(_COMPUTED.fullmatch, name)),
        other_quantity=role is None and any(map(_OTHER_QUANTITY.fullmatch, name)),
    )


def _is_lettered(name: list[str], unit: Unit | None) -> bool:
    """Whether the last word only tells channels apart. The unit shows that "C" is no capacitance there."""
    if unit is None or len(name) < 2 or not re.fullmatch("[a-xz]", name[-1]):
        return False
    role = _exact_role(name[:-1], unit)
    return role == "frequency" or (role in ("real", "imag", "modulus", "phase") and "z" in "".join(name[:-1]))


def _admittance_role(name: list[str], in_siemens: bool) -> str | None:
    as_impedance = [_ADMITTANCE_NAME.sub("z", word) for word in name]
    if as_impedance != name and (in_siemens or len("".join(name)) > 1):  # a bare Y is an axis
        role = _named_role("".join(as_impedance))
        return role if role in ("real", "imag", "modulus", "phase") else None
    return _ADMITTANCE_PARTS.get("".join(name)) if in_siemens else None


def _take_unit(words: list[str]) -> tuple[list[str], Unit | None]:
    """Remove the longest run of words that spells a unit."""
    for length in range(min(4, len(words)), 0, -1):
        for start in range(len(words) - length, -1, -1):
            spelling = "".join(words[start : start + length])
            # A single letter is a name at the start, and a label before a name: "Cell A Real".
            is_label = len(spelling) == 1 and not (
                start and not _loose_role([word.lower() for word in words[start + 1 :]])
            )
            if not is_label and (unit := parse_unit(spelling)):
                return words[:start] + words[start + length :], unit
    # No punctuation at all, as in "FreqHz". The longest name wins: "ZimOhm" is not in mΩ.
    last = words[-1] if words and not _named_role("".join(words).lower()) else ""
    for cut in range(len(last) - 2, 0, -1):
        if (unit := parse_unit(last[cut:])) and _named_role("".join([*words[:-1], last[:cut]]).lower()):
            return [*words[:-1], last[:cut]], unit
    return words, None


def _named_role(name: str) -> str | None:
    spellings = (name, _IMPEDANCE_AFFIX.sub("", name, count=1), _IMPEDANCE_AFFIX.sub("", name))
    return next((_ROLE_OF[spelling] for spelling in spellings if spelling in _ROLE_OF), None)


def _exact_role(words: list[str], unit: Unit | None) -> str | None:
    name = "".join(words)
    base = unit.base if unit else ""
    if not name and base == "hz":
        return "frequency"
    if name == "i" and base in ("a", "a_cm2"):
        return "current"
    unnumbered = re.sub(r"\d+(?=\|?$)", "", name)  # sweeps side by side are numbered
    return _named_role(unnumbered if len(unnumbered) > 1 else name)


def _loose_role(words: list[str]) -> str | None:
    """The role named by a part of the heading, as in "Cell A Z' corrected"."""
    for length in (3, 2, 1):
        for start in range(len(words) - length + 1):
            name = "".join(words[start : start + length])
            role = _named_role(name) if len(name) > 1 else None
            if role in ("frequency", "real", "imag", "phase") and name not in {*_VAGUE_NAMES, "''"}:
                others = words[:start] + words[start + length :]
                return None if any(map(_OTHER_QUANTITY.fullmatch, others)) else role
    return None
