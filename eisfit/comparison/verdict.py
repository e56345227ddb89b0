"""The answer of a comparison or a trend, in sentences."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from eisfit.base.notice import first_few, percent
from eisfit.comparison.causes import Either
from eisfit.comparison.numbers import Pace, millivolts, relative
from eisfit.comparison.processes import PROCESSES
from eisfit.comparison.result import TOTAL, Cause, Change, Rate
from eisfit.comparison.unexplained import REPEAT
from eisfit.config.quantities import QUANTITIES

LEAST_ASIDE = 0.05  # as a share. There are a dozen of them, and a drift moves the loop by nearly that
_BRIEFLY = {"proton resistance": "protons", "Tafel slope": "through the Tafel slope"}
_ALWAYS = ("hfr", "proton_resistance", "gdl_oxygen_resistance", "capacitance")  # whose scatter is told


def caveats(codes: Collection[str]) -> Iterator[str]:
    """From the codes of the warnings. They come first, as the warnings go to another stream."""
    if "unexplained-change" in codes:
        yield "The model cannot explain all of this change, so its causes are in doubt."
    elif "strained-fit" in codes:
        yield "A fit strains the model, so the split between the causes is in doubt."
    if "voltage-misfit" in codes:
        yield "The measured voltages are in doubt, and with them the kinetic loss."
    if "conditions-differ" in codes or "configs-differ" in codes:
        yield "The states differ in their conditions or configs: see the warning."


def headline(
    causes: Sequence[Cause], confounded: Sequence[Either], suspects: Sequence[Cause], spectral_change: float
) -> Iterator[str]:
    if real := [_in_brief(cause) for cause in causes if cause.significant]:
        yield f"Real change{'s, largest first' * (len(real) > 1)}: {', '.join(real)}."
    elif not confounded and spectral_change > REPEAT:
        rivals = " or the ".join(cause.title for cause in suspects[1:])
        rivals = rivals and f", which they cannot tell from the {rivals}"
        likeliest = f" Likeliest is the {suspects[0].title}{rivals}." if suspects else ""
        yield f"The spectra differ by {percent(spectral_change)} rms, but no cause is certain.{likeliest}"
    elif not confounded:
        yield "No real change was found."
    if any(
        cause.significant
        and cause.quantity
        and cause.quantity.name == "stoichiometry"
        and cause.quantity.difference < 0.0
        for cause in causes
    ):
        yield "Too little fuel can look like too little air, as the model has no anode channel."
    for first, second in confounded:
        yield f"The {first.title} or the {second.title} changed, but the spectra cannot tell which."


def _in_brief(cause: Cause) -> str:
    cost = f"{millivolts(cause.cost).value} mV" if cause.cost else ""
    if cause.quantity and cause.quantity.significant and cause.quantity.ratio:
        return f"{cause.title} {relative(cause.quantity).value} %" + f" ({cost})" * bool(cost)
    return f"{cause.title} {cost}".strip()


def balance(changes: Mapping[str, Change], current: float) -> Iterator[str]:
    if not (total := changes.get(TOTAL)):
        return
    seen = f"ohmic and transport losses {_moved(total)}"
    if voltage := changes.get("cell_voltage"):
        yield f"At {current:.3g} A/cm2 the voltage {_moved(voltage)}; {seen}."
    else:
        yield f"At {current:.3g} A/cm2 the {seen}. The kinetic loss needs measured voltages."


def _moved(change: Change) -> str:
    value, interval = millivolts(change)
    if not change.significant:
        return "showed no clear change" + f" ({interval} mV)" * any(map(str.isdigit, interval))
    return f"{'rose' if change.difference > 0.0 else 'fell'} by {value.lstrip('+-')} mV"


def asides(changes: Mapping[str, Change], causes: Sequence[Cause]) -> Iterator[str]:
    """The rig's quantities, the extra terms and the profiles, but for those that a cause speaks for."""
    told = {cause.quantity.name for cause in causes if cause.quantity} | {"film_resistance"}
    others = [
        name.replace("_", " ") + (f" {relative(change).value} %" if change.ratio else "")
        for name, change in changes.items()
        if (
            not QUANTITIES[name].is_quoted
            if name in QUANTITIES
            else name.endswith("_ratio") or "_factor_" in name
        )
        if name not in told and change.significant and abs((change.ratio or 0.0) - 1.0) > LEAST_ASIDE
    ]
    if others:
        yield f"Other changes: {first_few(others, 3)}."


def repeats(
    counts: tuple[int, int], of_specimens: bool, scatter: Mapping[str, float], causes: Sequence[Cause]
) -> Iterator[str]:
    if counts == (1, 1):
        if of_specimens:
            yield "This is how two cells differ, and not two recipes: that takes several cells of each."
        return
    sizes = ", ".join(
        f"{cause.title} {100.0 * scatter[cause.quantity.name]:.1f} %"
        for cause in causes
        if cause.quantity
        and cause.quantity.name in scatter
        and (cause.significant or cause.quantity.name in _ALWAYS)
    )
    kind = "cells" if of_specimens else "repeats"
    yield (
        f"Judged against the scatter between the {counts[0]} and {counts[1]} "
        f"{kind}{': ' * bool(sizes)}{sizes}."
    )


def trend(rates: Mapping[str, Rate], current: float, pace: Pace) -> Iterator[str]:
    if whole := rates.get("cell_voltage") or rates.get(TOTAL):
        yield _budget(rates, whole, current, pace)
    real = [
        (one.title, rate) for one in PROCESSES if (rate := rates.get(one.quantity or "")) and rate.significant
    ]
    if texts := [f"{title} {pace.of_value(rate).value}" for title, rate in real if rate.mean > 0.0]:
        yield f"Real trend{'s' * (len(texts) > 1)}, in {pace.share}: {', '.join(texts)}."
    else:
        yield "No value has a real trend."
    real += [("voltage" if whole.name != TOTAL else "losses", whole)] if whole else []
    if bent := [title for title, rate in real if not rate.steady]:
        yield f"The change is not steady, so its rate is only a mean: {', '.join(bent)}."


def _budget(rates: Mapping[str, Rate], whole: Rate, current: float, pace: Pace) -> str:
    """As in "The voltage at 0.7 A/cm2 falls by 30 uV/h (23 to 37): kinetic 26, GDL 2, HFR 2." """
    subject, plural = ("ohmic and transport losses", True) if whole.name == TOTAL else ("voltage", False)
    head = f"The {subject} at {current:.3g} A/cm2"
    if not whole.significant:
        return (
            f"{head} show{'s' * (not plural)} no clear trend ({pace.of_volts(*whole[2:5]).interval} "
            f"{pace.volts})."
        )
    sign = 1.0 if whole.rate > 0.0 else -1.0
    value, interval = pace.of_volts(sign * whole.rate, *sorted(sign * (end or 0.0) for end in whole[3:5]))
    # Each part counts in the direction of the whole. A cost lowers the voltage.
    costs = {
        _BRIEFLY.get(one.title, one.title.split()[0]): sign
        * (1.0 if plural else -1.0)
        * pace.per_volt
        * rate.cost_rate
        for one in PROCESSES
        if (rate := rates.get(one.row)) and rate.cost_rate
    }
    decimals = int("." in value and abs(whole.rate) * pace.per_volt < 10.0)
    parts = [
        f"{title} {cost:.{decimals}f}"
        for title, cost in sorted(costs.items(), key=lambda item: -abs(item[1]))
        if round(cost, decimals)
    ]
    verb = ("rise" if sign > 0.0 else "fall") + "s" * (not plural)
    return (
        f"{head} {verb} by {value} {pace.volts} ({interval}){': ' * bool(parts)}{', '.join(parts)}.".replace(
            "+", ""
        )
    )
