"""The unit in which a resistance or a capacitance is easy to read."""

UNIT_NAMES = {"ohm": "ohm", "ohm_cm2": "ohm cm2"}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_LARGEST_NUMBER = 5000.0  # so that a fuel cell is in mΩ·cm² at any current, as in a fit's table


def prefix_for(size: float) -> tuple[str, float]:
    """The prefix, and the factor that brings a value to it."""
    prefix = next((name for name, scale in _PREFIXES.items() if abs(size) < _LARGEST_NUMBER * scale), "G")
    return prefix, 1 / _PREFIXES[prefix]


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    prefix, factor = prefix_for(_LARGEST_NUMBER / 1000 * value)  # alone, it is plainest below 1000
    return f"{float(f'{factor * value:.{digits}g}'):g} {prefix}{unit}"
