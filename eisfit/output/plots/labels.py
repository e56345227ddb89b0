"""The words on the axes, for the figures and the report alike."""

from eisfit.output.display import display_unit, with_symbols, words_of
from eisfit.results.records import ProfileResult

REAL, IMAGINARY, MODULUS = "Re Z (Ω·cm²)", "−Im Z (Ω·cm²)", "|Z| (Ω·cm²)"
FREQUENCY, PHASE, RESIDUAL = "Frequency (Hz)", "−Phase (°)", "(fit − data) / |Z| (%)"
DEPTH = "x (0 membrane, 1 GDL)"


def title_of(name: str) -> str:
    """A config key or a parameter's name in words: "CCL oxygen diffusivity"."""
    words = words_of(name)
    return words[:1].upper() + words[1:]


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def shown_unit(name: str, unit: str) -> tuple[str, float]:
    """The unit that people use, in symbols, and the factor to it."""
    plain, factor = display_unit(name, unit)
    # Many quote the slope per decade, which is 2.3 times as large.
    return with_symbols(plain) + (" per e-fold" if name == "tafel_slope" else ""), factor


def profile_verdict(profile: ProfileResult) -> str:
    return "supported" if profile.supported else "not supported"
