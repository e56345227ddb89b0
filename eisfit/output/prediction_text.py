"""A prediction for a terminal."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from rich.console import Console

from eisfit.base.arrays import Floats
from eisfit.output.change_tables import print_sentence, print_table
from eisfit.output.display import interval_title, show
from eisfit.output.safe_text import printable
from eisfit.results.content import FitContent
from eisfit.results.posterior import LOSS

if TYPE_CHECKING:
    from eisfit.planning.suggest import Suggestion
    from eisfit.simulation.prediction import Gain, Prediction

NOTHING = 5e-5  # V: it rounds to 0.0 mV
_NOT_PARTS = ("cell_voltage", "loss_transport")
LITTLE = 0.85  # of today's width
ABOUT_GAINS = (
    "A gain can exceed the loss of that name, and gains do not add up, as each moves the other losses."
)
_ROWS = {"loss_transport": "loss_transport (these four)"}
_CAUSES = {
    "loss_hfr": "the HFR",
    "loss_anode": "the anode",
    "loss_proton_transport": "the protons",
    "loss_ccl_oxygen_transport": "oxygen in the catalyst layer",
    "loss_gdl": "the GDL",
    "loss_channel": "the channel",
    "loss_kinetic": "the kinetics",
}


def print_prediction(
    result: FitContent, found: "Prediction", current: float, gains: Sequence["Gain"]
) -> None:
    """`current` is the one among its currents whose losses are listed."""
    console, row = Console(highlight=False), int(np.abs(found.currents - current).argmin())
    at = f"{current:.4g} A/cm2"
    print_sentence(
        console, f"{printable(result.name)}: in mV, each with its {interval_title(result)}", "bold"
    )
    if found.change and np.isfinite(found.difference[row, 0, 0]):
        print_sentence(console, _verdict(found, row, at))
    if len(found.currents) > 1:
        names = (
            ("cell_voltage", "loss_transport")
            if np.isfinite(found.fitted[:, 0]).any()
            else ("loss_hfr", "loss_transport")
        )
        columns = {name: found.changed[:, found.NAMES.index(name)] for name in names}
        if found.change:
            columns = {"cell_voltage": found.changed[:, 0], "difference": found.difference[:, 0]}
        _print_numbers(console, "A/cm2", [f"{one:.4g}" for one in found.currents], columns)
    if found.change or len(found.currents) == 1:
        columns = {"as fitted": found.fitted[row]}
        if found.change:  # the values alone, so that it fits 80 columns
            columns = {
                "as fitted": found.fitted[row][:, [0, 0, 0]],
                "changed": found.changed[row][:, [0, 0, 0]],
            }
            columns["difference"] = found.difference[row]
        _print_numbers(console, f"At {at}", [_ROWS.get(name, name) for name in found.NAMES], columns)
    if gains:
        _print_numbers(
            console,
            f"At {at}, half the",
            [one.name for one in gains],
            {"gains": np.array([one[1:] for one in gains])},
        )
        print_sentence(console, ABOUT_GAINS)


def print_suggestions(result: FitContent, found: Sequence["Suggestion"]) -> None:
    console = Console(highlight=False)
    print_sentence(console, f"{printable(result.name)}: what to measure next, the best first", "bold")
    for name in dict.fromkeys(one.name for one in found):
        entry = (
            result.losses[name.removeprefix(LOSS)]
            if name.startswith(LOSS)
            else (result.parameters | result.derived)[name]
        )
        now = show(name, entry)
        print_sentence(console, f"Today {name} is {now.value} {now.unit} ({now.interval or 'unbounded'}).")
    several = len({one.name for one in found}) > 1
    rows = [
        (
            [
                f"{100.0 * one.expected_width:.0f} %",
                f"{one.minutes:.0f}",
                f" {one.measurement}" + f" ({one.name.removeprefix(LOSS)})" * several,
            ],
            "",
        )
        for one in found
    ]
    console.line()
    print_table(console, ">><", [(["width", " min", " measurement"], "bold"), *rows])
    print_sentence(
        console,
        "The width is that of the interval afterwards, over today's. Fit a new spectrum with --joint.",
    )
    if found[0].expected_width > LITTLE:
        print_sentence(console, "None of these would tell much. A value from another method may, in [known].")


def _verdict(found: "Prediction", row: int, at: str) -> str:
    value, lower, upper = (numbers := found.difference[row, 0]).tolist()
    start = f"With {found.change}, the voltage at {at}"
    if max(-lower, upper) < NOTHING:
        return f"{start} stays as it is."
    size, ends = in_millivolts(numbers if value > 0.0 else -numbers[[0, 2, 1]])
    gains = {name: -own[0] for name, own in zip(found.NAMES, found.difference[row], strict=True)}
    gains["the reversible voltage"] = value - sum(
        gain for name, gain in gains.items() if name not in _NOT_PARTS
    )
    causes = [
        f"{_CAUSES.get(name, name)} {in_millivolts(np.full(3, gain), signed=True)[0]} mV"
        for name, gain in sorted(gains.items(), key=lambda item: -abs(item[1]))
        if name not in _NOT_PARTS and abs(gain) > max(0.1 * abs(value), NOTHING)
    ]
    cause = f" What moves the voltage: {', '.join(causes)}." * bool(causes)
    return f"{start} {'rises' if value > 0.0 else 'falls'} by {size} mV ({ends}).{cause}"


def in_millivolts(numbers: Floats, *, signed: bool = False) -> tuple[str, str]:
    """The value and its interval, with a decimal where they are small."""
    if math.isnan(numbers[0]):
        return "", ""
    decimals = int(abs(numbers[0]) < 0.01 or 0.0 < np.ptp(numbers) < 0.004)
    value, lower, upper = (f"{1e3 * one:{'+' * signed}z.{decimals}f}" for one in numbers.tolist())
    value, lower, upper = (text.replace("+", "", not float(text)) for text in (value, lower, upper))
    return value, f"{lower} to {upper}" * (lower != upper)


def _print_numbers(console: Console, title: str, names: Sequence[str], columns: dict[str, Floats]) -> None:
    """Each column is (names, 3). Rows and columns without a number are left out."""
    columns = {name: own for name, own in columns.items() if np.isfinite(own).any()}
    rows = []
    for i, name in enumerate(names):
        if any(np.abs(own[i]).max() > 0.0 for own in columns.values()):
            cells = [in_millivolts(own[i], signed=key == "difference") for key, own in columns.items()]
            rows.append(
                (
                    [
                        name,
                        *(text for value, ends in cells for text in (f" {value}", f"({ends})" * bool(ends))),
                    ],
                    "",
                )
            )
    if rows:
        console.line()
        heading = [title, *(text for name in columns for text in (f" {name}", ""))]
        print_table(console, "<" + "><" * len(columns), [(heading, "bold"), *rows])
