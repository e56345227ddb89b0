"""Which spectrum of one state belongs with which of the other."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import combinations, product

from eisfit.base.errors import ConfigError, FitError
from eisfit.base.notice import Notice, first_few
from eisfit.comparison.stored import Member
from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.config.table_columns import key_and_unit
from eisfit.output.display import condition_text
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density, same_current

LEAST_OVERLAP = 10.0  # as a factor of frequency
_GAS = ("oxygen_fraction", "relative_humidity", "pressure", "temperature")
_OF_A_SPECTRUM = (*VOLTAGE_KEYS, "operation.current")  # columns that cannot tell states apart
Pair = tuple[Member, Member]


def repeats(results: Sequence[FitContent]) -> list[tuple[FitContent, FitContent]]:
    """Those at one current that no joint fit has declared to be of one state."""
    currents = list(map(current_density, results))
    return [
        (results[i], results[k])
        for i, k in combinations(range(len(results)), 2)
        if same_current(currents[i], currents[k])
        and not (results[i].joint and results[i].joint == results[k].joint)
    ]


def differing_columns(one: FitContent, other: FitContent) -> list[str]:
    return [
        heading
        for heading in one.conditions | other.conditions
        if condition_text(one.conditions.get(heading)) != condition_text(other.conditions.get(heading))
        and not key_and_unit(heading)[0].startswith(_OF_A_SPECTRUM)
    ]


def check_one_state(results: Sequence[FitContent], label: str) -> list[Notice]:
    """Raises ConfigError if their conditions say that they are several."""
    if not results:
        raise ConfigError(f"The state {label} holds no results. Give one or more of its spectra.")
    for one, other in (found := repeats(results)):
        if columns := differing_columns(one, other):
            raise ConfigError(
                f"{label} is more than one state: {one.name} and {other.name} are at the same current, but "
                f"differ in {first_few(columns, 3)}. Give one state's results, or use compare --by."
            )
    return [
        Notice(
            "taken-as-repeats",
            f"{one.name} and {other.name} are at the same current, and were taken to be of one state. If "
            "they are not, tell them apart by a column of the conditions table.",
        )
        for one, other in found[:1]
    ]


def pair_up(before: Sequence[Member], after: Sequence[Member]) -> tuple[list[Pair], list[Notice]]:
    """In rising current, and at one current with air last. Raises FitError if there is no pair."""
    before, after = map(_each_once, (before, after))
    pairs, taken = list[Pair](), set[tuple[int, int]]()
    places = product(range(len(before)), range(len(after)))
    able = [(i, k) for i, k in places if same_current(before[i].current_density, after[k].current_density)]
    for i, k in sorted(able, key=lambda place: _distance(before[place[0]], after[place[1]])):
        if taken.isdisjoint(both := ((0, i), (1, k))):
            taken.update(both)
            pairs.append((before[i], after[k]))
    if not pairs:
        first, second = (currents_text([one.current_density for one in state]) for state in (before, after))
        raise FitError(
            f"The states have no current in common: one has {first}, and the other {second}. A cell's values "
            "move with the current, so compare spectra at the same one."
        )
    for pair in pairs:
        _require_overlap(*pair)
    left = [
        one.result.name
        for state, members in enumerate((before, after))
        for i, one in enumerate(members)
        if (state, i) not in taken
    ]
    message = f"Left out for lack of a partner at its current: {first_few(left, 3)}."
    pairs.sort(
        key=lambda pair: (pair[0].current_density, -abs(pair[0].config.values["oxygen_fraction"] - 0.21))
    )
    return pairs, [Notice("unpaired", message, "note")] if left else []


def _each_once(members: Sequence[Member]) -> list[Member]:
    """A copy of a file is no new evidence."""
    firsts = dict[bytes, Member]()
    return [one for one in members if firsts.setdefault(one.points.measured.tobytes(), one) is one]


def _distance(one: Member, other: Member) -> tuple[float, float]:
    """By the gas, and among repeats by the name."""
    values = [(one.config.values[name], other.config.values[name]) for name in _GAS]
    gas = sum(abs(a - b) / (a + b) for a, b in values if a != b)
    return round(gas, 2), -SequenceMatcher(None, one.result.name, other.result.name).ratio()


def _require_overlap(one: Member, other: Member) -> None:
    first, second = one.points.frequency_hz, other.points.frequency_hz
    if min(first[-1], second[-1]) < LEAST_OVERLAP * max(first[0], second[0]):
        raise FitError(
            f"{one.result.label} and {other.result.label} have less than a decade of frequencies in common. "
            "Measure or fit both over the same range."
        )


def currents_text(currents: Sequence[float]) -> str:
    return ", ".join(dict.fromkeys(f"{current:.3g}" for current in sorted(currents))) + " A/cm2"
