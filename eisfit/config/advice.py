"""What would determine a quantity that a fit leaves open, given what was measured."""

from eisfit.physics.quantity import Measured

LOW_CURRENT, HIGH_CURRENT = 0.1, 1.0  # A/cm²: transport hardly counts below the one, and does above the other
HIGH_FREQUENCY = 10e3  # Hz: the protons' line of a wet layer has ended by then
_NOTHING_LEFT = "Such spectra cannot tell more; fix it if you know it from elsewhere"


def _first(*options: tuple[bool, str]) -> str:
    return next((advice for applies, advice in options if applies), _NOTHING_LEFT)


def _add(what: str) -> str:
    return f"Add a spectrum {what} to a joint fit"


def _loaded(measured: Measured) -> list[float]:
    return [current for current in measured.currents if current]


def _low(measured: Measured) -> tuple[bool, str]:
    return min(_loaded(measured), default=1.0) > LOW_CURRENT, _add(f"at {LOW_CURRENT:g} A/cm2 or less")


def _high(measured: Measured) -> tuple[bool, str]:
    return measured.currents[-1] < HIGH_CURRENT, _add(f"at {HIGH_CURRENT:g} A/cm2 or more")


def _more(measured: Measured) -> tuple[bool, str]:
    return 0 < len(_loaded(measured)) < 3, "It takes three currents in one joint fit"


def _blocking(measured: Measured) -> tuple[bool, str]:
    return measured.currents[0] > 0.0, _add("under H2/N2")


def _faster(measured: Measured) -> tuple[bool, str]:
    return measured.highest_hz < 0.95 * HIGH_FREQUENCY, "Measure up to 10 kHz with short, twisted cables"


def for_kinetics(measured: Measured) -> str:
    return _first(_low(measured), _more(measured))


def for_oxygen(measured: Measured) -> str:
    return _first(_high(measured), _more(measured))


def for_capacitance(measured: Measured) -> str:
    return _first(_blocking(measured), _low(measured))


def for_protons(measured: Measured) -> str:
    return _first(_faster(measured), _blocking(measured), _more(measured))


def for_series(measured: Measured) -> str:
    return _first(_faster(measured))
