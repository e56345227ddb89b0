"""A comparison's answer in sentences."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from eisfit.base.notice import first_few, percent
from eisfit.comparison.causes import Either
from eisfit.comparison.result import TOTAL, Cause, Change
from eisfit.comparison.unexplained import DRIFT
from eisfit.config.setting import Setting
from eisfit.output.change_text import millivolts, relative
from eisfit.output.display import words_of

# Parameters that a cause already speaks for.
_IN_A_CAUSE = ("anode_resistance", "film_resistance")
LEAST_ASIDE = 0.05  # as a share. There are a dozen of them, and a drift moves the loop by nearly that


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
    elif not confounded and spectral_change > DRIFT:
        rivals = " or the ".join(cause.title for cause in suspects[1:])
        rivals = rivals and f", which they cannot tell from the {rivals}"
        likeliest = f" Likeliest is the {suspects[0].title}{rivals}." if suspects else ""
        yield f"The spectra differ by {percent(spectral_change)} rms, but no cause is certain.{likeliest}"
    elif not confounded:
        yield "No real change was found."
    for first, second in confounded:
        yield f"The {first.title} or the {second.title} changed, but the spectra cannot tell which."


def _in_brief(cause: Cause) -> str:
    cost = f"{millivolts(cause.cost).value} mV" if cause.cost else ""
    if cause.quantity and cause.quantity.significant and cause.quantity.ratio:
        return f"{cause.title} {relative(cause.quantity).value} %" + f" ({cost})" * bool(cost)
    return f"{cause.title} {cost}".strip()


def balance(changes: Mapping[str, Change], current: float, steeper: Change | None) -> Iterator[str]:
    """`steeper` is the kinetic loss at the highest current beyond that at the lowest."""
    if not (total := changes.get(TOTAL)):
        return
    seen = f"ohmic and transport losses {_moved(total)}"
    if voltage := changes.get("cell_voltage"):
        yield f"At {current:.3g} A/cm2 the voltage {_moved(voltage)}; {seen}."
    else:
        yield f"At {current:.3g} A/cm2 the {seen}. The kinetic loss needs measured voltages."
    if steeper and steeper.significant:
        yield (
            f"Of the kinetic change, {millivolts(steeper).value} mV comes only with the higher current: "
            "another Tafel slope, or a loss that the spectra do not show."
        )


def _moved(change: Change) -> str:
    value, interval = millivolts(change)
    if not change.significant:
        return "showed no clear change" + f" ({interval} mV)" * any(map(str.isdigit, interval))
    return f"{'rose' if change.difference > 0.0 else 'fell'} by {value.lstrip('+-')} mV"


def asides(changes: Mapping[str, Change], parameters: Mapping[str, Setting]) -> Iterator[str]:
    """The rig's quantities, the extra terms and the profiles."""
    others = [
        words_of(name) + (f" {relative(change).value} %" if change.ratio else "")
        for name, one in parameters.items()
        if not one.quantity.is_quoted and name not in _IN_A_CAUSE
        if (change := changes.get(name)) and change.significant
        if abs((change.ratio or 0.0) - 1.0) > LEAST_ASIDE
    ]
    if others:
        yield f"Other changes: {first_few(others, 3)}."
