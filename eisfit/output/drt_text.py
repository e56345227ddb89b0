"""A distribution of relaxation times in words, for the terminal and the figures."""

import math

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from eisfit.base.notice import hertz, percent
from eisfit.output.display import with_symbols
from eisfit.output.safe_text import printable
from eisfit.spectra.drt.hills import BAND_SIGMAS
from eisfit.spectra.drt.peaks import Peak
from eisfit.spectra.drt.record import UNIT_NAMES, Drt, prefix_for, with_unit

SMALLEST_SHARE = 0.05  # smaller ones are within the method's own error
_PART_NAMES = {"hfr": "HFR", "ccl_oxygen_transport": "oxygen in the catalyst layer", "gdl": "GDL"}
_OWN_PREFIX_BELOW = 0.1  # in the unit of the table
_FINEST = 1e-3  # of the total resistance; no smaller |Z| adds digits


def part_name(part: str, blocking: bool) -> str:
    if blocking and part == "charge_transfer":
        return "double layer and leak"
    return _PART_NAMES.get(part, part.replace("_", " "))


def resistance_unit(found: Drt, *, symbols: bool = True) -> tuple[str, float]:
    """The unit to show, and the factor to it."""
    prefix, factor = prefix_for(abs(found.spectrum.impedance[found.used].real).max())
    unit = prefix + UNIT_NAMES[found.unit]
    return with_symbols(unit).replace("ohm", "Ω").replace("uΩ", "µΩ") if symbols else unit, factor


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
        "a group, without a clear summit" if peak.is_group else "",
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
    symbols = console.encoding.startswith("utf")
    unit, factor = resistance_unit(found, symbols=symbols)
    farad = _farad(found, symbols)
    fit = f"{found.used.sum()} points, rms residual {percent(found.rms_relative_residual)}"
    console.print(Text(printable(f"{label}: {fit}"), style="bold"), soft_wrap=True)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in ("peak", "frequency", "limits (Hz)", "tau", unit, "+/-", "C"):
        table.add_column(heading, justify="right", no_wrap=True)
    remarks = [explanation(peak, found.blocking) for peak in found.peaks]
    for number, peak in enumerate(found.peaks, 1):
        table.add_row(
            str(number),
            hertz(peak.frequency_hz),
            limits_text(peak),
            _seconds(peak.time_constant),
            _rounded(factor * peak.resistance),
            _rounded(factor * BAND_SIGMAS * peak.stderr, 2),
            "" if peak.capacitance is None else with_unit(peak.capacitance, farad),
        )
    console.print(table if found.peaks else "No peak stands out of the noise.")
    for number, remark in enumerate(remarks, 1):
        if remark:
            console.print(Text(f"Peak {number}: {remark}."), soft_wrap=True)
    console.print(Text(account(found, symbols=symbols)), soft_wrap=True)


def _farad(found: Drt, symbols: bool) -> str:
    return "F" if found.unit == "ohm" else with_symbols("F/cm2") if symbols else "F/cm2"


def limits_text(peak: Peak) -> str:
    """The frequencies in Hz between which its area is taken."""
    return " to ".join(map(_short, (peak.lower_frequency_hz, peak.upper_frequency_hz)))


def _short(frequency: float) -> str:
    return hertz(float(_rounded(frequency, 2))).removesuffix("Hz").replace(" ", "")


def account(found: Drt, *, symbols: bool = True) -> str:
    """The lines under the table of peaks, whose first three figures add up to the fourth."""
    unit, factor = resistance_unit(found, symbols=symbols)
    # To three digits of the smallest |Z|, so that a trace shows as 0.
    sizes = factor * abs(found.spectrum.impedance[found.used])
    places = 2 - math.floor(math.log10(max(sizes.min(), _FINEST * factor * abs(found.total_resistance))))

    def shown(resistance: float, digits: int = 3) -> str:
        return f"{_rounded(round(factor * resistance, places), digits)} {unit}"

    series = shown(found.series_resistance)
    if 0 < found.series_resistance < _OWN_PREFIX_BELOW / factor:  # beside a blocking electrode's megohms
        series = with_unit(found.series_resistance, unit[unit.index("Ω" if "Ω" in unit else "ohm") :])
    if found.series_capacitance is not None:
        series += f" and {with_unit(found.series_capacitance, _farad(found, symbols))}"
    low, high = map(hertz, found.measured_range)
    return (
        f"In series: {series}.\n"
        f"With {shown(sum(peak.resistance for peak in found.peaks))} in peaks and a remainder of "
        f"{shown(found.remainder, 2)}, the total is {shown(found.total_resistance)}.\n"
        f"Outside the measured range: {shown(found.faster_resistance, 2)} above {high}, "
        f"{shown(found.slower_resistance, 2)} below {low}.\n"
    )
