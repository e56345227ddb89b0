"""What can be declared about a physical quantity. The quantities themselves are in `config.quantities`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

Range = tuple[float, float]
ANY: Range = (0.0, math.inf)
SHARED, SEPARATE = 0.0, math.inf  # the ends of `Quantity.spread`
OWN: dict[str, Any] = {"spread": SEPARATE, "shared_in_paper": False}  # each spectrum has its own value
# A prior's tail, where a value far out would only mimic another process. Five spreads then count as 4.4.
LIGHT = 0.2
VOLTS_PER_KELVIN = 8.617333e-5  # R / F


def usual_tafel_slope(cell: Mapping[str, float]) -> float:
    """RT / αF, with α midway between 0.5 and 1 on a logarithmic scale."""
    return VOLTS_PER_KELVIN * cell["temperature"] / math.sqrt(0.5)


@dataclass(frozen=True)
class Prior:
    """What is known of a quantity before a spectrum is seen. docs/fitting.md gives the reasons."""

    median: float | Callable[[Mapping[str, float]], float]  # may follow the cell's stated values
    spread: float  # the standard deviation of its logarithm; the tails are heavier than that implies
    prefers_stated: bool = False  # a value in the config takes the place of the median
    tail: float = 0.5  # five spreads out is then as likely as 3.3 for a Gaussian, whose tail is near 0
    along: tuple[str, float] | None = None  # it is on ln(value) plus this multiple of another's logarithm

    def centre(self, stated: Mapping[str, float]) -> float:
        return self.median(stated) if callable(self.median) else self.median


class Doubt(NamedTuple):
    """The `uncertainty` that a config gives a value: one standard deviation."""

    size: float
    relative: bool  # a share of the value, and not in its unit

    def absolute(self, value: float) -> float:
        return self.size * abs(value) if self.relative else self.size


@dataclass(frozen=True)
class Caution:
    """A warning for a quantity that is free, with nothing known of it, along with all of `others`."""

    others: tuple[str, ...]
    code: str
    message: str


@dataclass(frozen=True)
class Quantity:
    key: str
    unit: str  # of bare numbers and of results
    example: str
    bounds: Range  # of a fit, unless the config gives others
    default: float | None = None

    # Reading and showing it.
    may_be_zero: bool = False
    may_be_negative: bool = False  # if it is fixed
    largest: float = 1e30  # above it the quantity has no meaning
    bare: Range = ANY  # a bare number outside can only be in another unit
    plausible: Range = ANY  # for a PEM cathode; a value outside draws a warning
    shown_in: tuple[str, float] | None = None  # the unit people use, and how many of it make one `unit`

    # When it acts, and when it varies.
    needs_oxygen: bool = False  # has no effect at zero current
    needs_blocking: bool = False  # has no effect under load
    belongs_to: str | None = None  # has no effect while this other quantity is fixed at 0
    yields_to: str | None = None  # is off where the config has a profile of this parameter
    fitted: bool = False  # varies unless the config says otherwise
    # A term is a departure from the paper's model, off at its default. The extended model frees it if the
    # spectrum reaches into this band of frequencies, in Hz.
    free_in_band: Range | None = None
    free_under_load_only: bool = False

    # In a joint fit.
    spread: float = SHARED  # of its logarithm between the spectra of one cell, about the cell's value
    follows_conditions: bool = False  # the cell's value carries over to a spectrum as the prior's median does
    shared_in_paper: bool = (
        True  # the paper's model has no pooling: it shares a quantity or leaves it separate
    )

    # Fitting it.
    prior: Prior | None = None
    negligible: float = 0.0  # above 0: fitted as ln(1 + value / negligible), which can reach a value of 0
    acts_as: int = 0  # +1 or −1: Z is nearly linear in this power of it, which straightens a descent
    of_the_rig: bool = False  # nobody quotes it, so like a term it is not worth a profile beside priors
    fades: bool = False  # stops acting as it grows, so that the data may set no upper limit
    oxygen_gain: int = 0  # +1 or −1: the way in which it raises the limiting current
    scatter: float = 1.0  # half-width of its logarithm in the random starts
    suspect: bool = False  # worth trying free when it is fixed and the misfit is systematic
    least_current: float = 0.0  # A/cm²; below it, what looks like its effect is that of something else
    caution: Caution | None = None

    @property
    def term(self) -> bool:
        return self.free_in_band is not None

    @property
    def is_geometry(self) -> bool:
        """A porosity is not, as water fills the pores."""
        return self.key.startswith("cell.") and not self.term

    @property
    def is_quoted(self) -> bool:
        """One of the values for whose sake a fit is made."""
        return self.fitted and not self.of_the_rig

    @property
    def logarithmic(self) -> bool:
        """Fitted as its logarithm, unless a fit has to be able to reach zero."""
        return self.bounds[0] > 0.0

    def text(self, value: float, digits: int = 3) -> str:
        """For a message, in the unit people use."""
        unit, factor = self.shown_in or (self.unit, 1.0)
        return f"{float(f'{factor * value:.{digits}g}'):g} {unit}".strip()

    @property
    def name(self) -> str:
        section, _, rest = self.key.partition(".")
        return rest.replace(".", "_") if section == "profiles" else rest
