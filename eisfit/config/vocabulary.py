"""The field's own words for what the config's keys hold."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache

# Each is matched by its words, in any order. A key's own name needs no entry.
_SYNONYMS = {
    "cell.area": "active area, geometric area, electrode area, surface area, mea area, fläche",
    "cell.count": "cells, n cells, ncells, num cells, number cells, no cells, nr cells, cells count, "
    "zellen, zellzahl",
    "cell.ccl_thickness": "cl thickness, catalyst thickness, catalyst layer thickness, electrode thickness, "
    "l t, lt, l ccl, l cl, t ccl, t cl, d ccl",
    "cell.gdl_thickness": "diffusion layer thickness, l b, lb, l gdl, t gdl",
    "cell.channel_depth": "channel height",
    "cell.exchange_current_density": "i0, j0, i 0, j 0",
    "operation.current_density": "j, jdc, cd, curr density, current dens, stromdichte",
    "operation.current": "i, idc, curr, load, load current, amps, amperage, strom",
    "operation.cell_voltage": "u, v, ucell, vcell, ecell, udc, vdc, edc, volts, potential, "
    "spannung, zellspannung",
    "operation.temperature": "t, temp, tcell, temperatur",
    "operation.pressure": "p, press, backpressure, back pressure, bp, overpressure, pabs, p c, druck",
    "operation.relative_humidity": "rh, r h, rhc, rh c, humidity, rel humidity, rel hum, hum, feuchte",
    "operation.oxygen_fraction": "o2, xo2, x o2, yo2, y o2, o2 fraction, o2 concentration, o2 content, "
    "oxygen, oxygen concentration, oxygen content",
    "operation.stoichiometry": "lambda, λ, stoich, stoic, stoi, stoichiometric ratio, excess ratio, "
    "o2 stoichiometry, oxygen stoichiometry, lambda o2, lambda c, stöchiometrie",
    "operation.flow": "flow rate, flowrate, airflow, mass flow, volume flow, "
    "o2 flow, oxygen flow, durchfluss",
    "operation.dew_point": "dewpoint, dew, dp, t dew, tdew, t dp, tdp, dew point temperature, "
    "dew point temp, humidifier temperature, humidifier temp, bubbler temperature, taupunkt",
    "operation.ambient_pressure": "atmospheric pressure, barometric pressure, p amb, p atm, p ambient",
    "parameters.hfr": "rs, r s, r0, asr, rohm, r ohm, r ohmic, r hf, rhf, r mem, rmem, ohmic resistance, "
    "resistance, series resistance, membrane resistance, "
    "high frequency resistance, area specific resistance",
    "parameters.tafel_slope": "b, tafel",
    "parameters.double_layer_capacitance": "cdl, c dl, capacitance",
    "parameters.double_layer_exponent": "cpe exponent, cpe n, cpe alpha",
    "parameters.proton_conductivity": "sigma, sigma p, σ, ionic conductivity, ionomer conductivity",
    "parameters.ccl_oxygen_diffusivity": "dox, d ox",
    "parameters.gdl_oxygen_diffusivity": "db, d b",
    "parameters.cable_inductance": "inductance, l cable, lcable",
    "fit.weighting": "weights",
    "data.min_frequency": "fmin, f min, freq min, lowest frequency",
    "data.max_frequency": "fmax, f max, freq max, highest frequency",
}
# These change nothing about which quantity is meant.
_FILLERS = frozenset(
    re.split(
        r"\s+",
        "cathode cathodic cath cat ca air gas cell stack inlet in of the dc operation operating set setpoint "
        "sp nominal measured actual mean avg average total value abs absolute gauge",
    )
)
_ANODE = frozenset(("anode", "anodic", "an", "acl", "h2", "hydrogen", "fuel"))
_SPECIMENS = frozenset(("cell", "mea", "ccm", "sample", "specimen", "stack", "zelle", "probe"))
_GAUGE_WORDS = frozenset(("backpressure", "back", "bp", "overpressure", "gauge"))
# What a user must know so as not to put the same number under the key and get a wrong result.
_CAVEATS = {
    "cell.count": "It is the number of cells in the stack.",
    "model.cells": "It sets the solver's mesh; the cells of a stack are cell.count.",
    "model.segments": "It sets the solver's mesh along the channel.",
    "operation.pressure": 'It is absolute, unless the unit says gauge, as in "50 kPag".',
    "operation.stoichiometry": "It is the cathode's oxygen supply over its use.",
    "operation.flow": "It is the dry cathode gas of the whole device.",
    "operation.cell_voltage": "It is that of one cell; a whole stack's is operation.voltage.",
    "parameters.hfr": "It is in ohm cm2 per cell, and is fitted unless vary = false.",
    "parameters.tafel_slope": 'It is per e-fold, unless the unit says otherwise, as in "70 mV/dec".',
    "parameters.double_layer_capacitance": "It is per volume of the catalyst layer, in F/cm3.",
}
_NO_KEY = {
    _ANODE: "The model needs the gas and the layers of the cathode only",
    frozenset(("membrane", "mem", "pem")): "The membrane enters only through parameters.hfr",
    frozenset(("utilisation", "utilization")): "Give 1 over the cathode's as operation.stoichiometry",
}
_SHORT = 5  # letters; symbols that are run together, as "r s", may spell something else
_TYPO = 0.8  # of difflib's ratio: one wrong letter in five


def words_of(name: str) -> list[str]:
    """Split at anything but letters and digits, and where a capital follows a small letter."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", parted.lower())


def _telling(name: str) -> frozenset[str]:
    return frozenset(words_of(name)) - _FILLERS


@cache
def _keys_by_words() -> dict[frozenset[str], str]:
    """Under the words, and under the same written as one."""
    return {
        words: key
        for key, phrases in _SYNONYMS.items()
        for phrase in (*phrases.split(", "), key.partition(".")[2])
        for words in (_telling(phrase), frozenset(["".join(words_of(phrase))]))
        if words == _telling(phrase) or len(min(words)) > _SHORT
    }


def key_called(name: str) -> str | None:
    """The key that the field knows by this name."""
    return _keys_by_words().get(_telling(name))


def names_a_specimen(name: str) -> bool:
    return bool(_SPECIMENS.intersection(words_of(name)))


def says_gauge(name: str) -> bool:
    return bool(_GAUGE_WORDS.intersection(words_of(name)))


def keys_like(name: str, keys: Iterable[str]) -> list[str]:
    """Those whose last part has every word of `name`, typos aside.

    A word that the key lacks may mean another thing: membrane_thickness is no typo for ccl_thickness.
    """
    typed = _telling(name) or frozenset(words_of(name))
    by_gap: dict[int, list[str]] = {}
    for key in keys if typed else ():
        own = words_of(key.rpartition(".")[2])
        joined = "".join(own)
        if len(typed) == 1 and abs(len(min(typed)) - len(joined)) <= 2 and _is_typo(min(typed), joined):
            by_gap.setdefault(0, []).append(key)
        # The last word says what the thing is: channels are not channel_depth.
        elif all(_matches([word], own) for word in typed) and _matches(typed, own[-1:]):
            by_gap.setdefault(int(len(own) > len(typed)), []).append(key)
    return by_gap[min(by_gap)] if by_gap else []


def _matches(words: Iterable[str], known: list[str]) -> bool:
    return any(_is_typo(word, one) or _is_short_for(word, one) for word in words for one in known)


def _is_typo(word: str, known: str) -> bool:
    one_letter = len(word) == len(known) > 3 and sum(a != b for a, b in zip(word, known, strict=True)) == 1
    return one_letter or sorted(word) == sorted(known) or SequenceMatcher(None, word, known).ratio() >= _TYPO


def _is_short_for(word: str, known: str) -> bool:
    return min(len(word), len(known)) >= 3 and (known.startswith(word) or word.startswith(known))


def caveat(key: str) -> str:
    return _CAVEATS.get(key, "")


def why_no_key(name: str) -> str:
    """For a thing that labs record and the config has no place for; else empty."""
    words = words_of(name)
    return next((reason for telling, reason in _NO_KEY.items() if telling.intersection(words)), "")
