"""How much oxygen can reach the catalyst. Currents are in A/cm². The kernel compiles these formulas too."""

import math

# Closer to the limiting current than this, the oxygen that is left is lost in rounding.
LIMIT_MARGIN = 1e-6


def channel_span(stoichiometry: float) -> float:
    """ln(inlet / outlet oxygen)."""
    return -math.log1p(-1.0 / stoichiometry)


def inlet_excess(stoichiometry: float) -> float:
    """Inlet current over mean current, where the local current follows the channel's oxygen."""
    return 1.0 if math.isinf(stoichiometry) else stoichiometry * channel_span(stoichiometry)


def inlet_limit(gdl: float, layer: float, film: float) -> float:
    """The current at the inlet if the reaction were infinitely fast.

    `gdl` and `layer` are 4F c_ref D / l, and `film` is R_f / (4F c_ref). Behind a film the layer is a
    first-order sink, whose uptake is that of Thiele's slab.
    """
    if film == 0.0:
        return gdl
    modulus = 1.0 / math.sqrt(layer * film)
    return 1.0 / (1.0 / gdl + film * modulus / math.tanh(modulus))
