"""A distribution of relaxation times in words, for the terminal and the figures."""

import math

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from eisfit.notice import hertz, percent
from eisfit.output.display import with_symbols
from eisfit.output.safe_text import printable
from eisfit.spectra.drt.distribution import UNIT_NAMES, Drt
from eisfit.spectra.drt.peaks import BAND_SIGMAS, Peak

SMALLEST_SHARE = 0.05  # smaller ones are within the method's own error
_PART_NAMES = {"hfr": "HFR", "ccl_oxygen_transport": "oxygen in the catalyst layer", "gdl": "GDL"}
_MILLI_BELOW = 10.0  # a spectrum whose series resistance is smaller is shown in mΩ


def part_name(part: str, blocking: bool) -> str:
    if blocking and part == "charge_transfer":
        return "double layer and leak"
    return _PART_NAMES.get(part, part.replace("_", " "))


def resistance_unit(found: Drt, *, symbols: bool = True) -> tuple[str, float]:
    """The unit to show, and the factor to it."""
    unit = UNIT_NAMES[found.unit]
    unit = with_symbols(unit).replace("ohm", "Ω") if symbols else unit
    size = abs(found.spectrum.impedance[found.used]).min()
    return (f"m{unit}", 1e3) if size < _MILLI_BELOW else (unit, 1.0)


def explanation(peak: Peak, blocking: bool) -> str:
    """What the peak is, as far as is known."""
    shares = sorted(peak.shares.items(), key=lambda item: -item[1])
    named = [
        f"{100 * share:.0f} % {part_name(part, blocking)}"
        for part, share in shares
        if abs(share) >= SMALLEST_SHARE
    ]
    remarks = [
        "inductive loop" if peak.resistance < 0 else "",
        "" if peak.in_range else "extrapolated",
        ", ".join(named) or ("" if peak.model_resistance is None else "not matched by the model"),
    ]
    return "; ".join(filter(None, remarks))


def _rounded(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}') + 0.0:g}"


def _seconds(time: float) -> str:
    power = min(max(math.floor(math.log10(time) / 3), -2), 0)
    return f"{_rounded(time / 1000**power)} {('s', 'ms', 'us')[-power]}"


def print_drt(console: Console, label: str, found: Drt) -> None:
    unit, factor = resistance_unit(found, symbols=console.encoding.startswith("utf"))
    fit = f"{found.used.sum()} points, rms residual {percent(found.rms_relative_residual)}"
    console.print(Text(printable(f"{label}: {fit}"), style="bold"), soft_wrap=True)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in ("peak", "frequency", "tau", unit, "+/-"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("", overflow="fold")
    for number, peak in enumerate(found.peaks, 1):
        area = _rounded(factor * peak.resistance), _rounded(factor * BAND_SIGMAS * peak.stderr, 2)
        table.add_row(
            str(number),
            hertz(peak.frequency_hz),
            _seconds(peak.time_constant),
            *area,
            explanation(peak, found.blocking),
        )
    console.print(table if found.peaks else "No peak stands out of the noise.")
    series = f"In series: {_rounded(factor * found.series_resistance)} {unit}"
    if found.series_capacitance is not None:
        series += f" and {_rounded(1e3 * found.series_capacitance)} mF{'' if found.unit == 'ohm' else '/cm2'}"
    low, high = map(hertz, found.measured_range)
    # To the digits that the series resistance has, so that a trace shows as 0.
    places = 2 - math.floor(math.log10(factor * abs(found.spectrum.impedance[found.used]).min()))
    faster, slower = (
        _rounded(round(factor * area, places), 2)
        for area in (found.faster_resistance, found.slower_resistance)
    )
    outside = f"Outside the measured range: {faster} {unit} above {high}, {slower} {unit} below {low}."
    console.print(Text(f"{series}.\n{outside}\n"))
