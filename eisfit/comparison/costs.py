"""What the change of one transport process costs, with the others held.

The difference of its loss would not do. The losses act on each other: a starved catalyst layer raises the
GDL's loss, though the GDL is the same. So each state gets the other's values of that process alone, and the
cost is the mean of what that does to the two.
"""

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.linear import Linearised
from eisfit.physics.cell import GRADED
from eisfit.physics.vector import SLOT, factor_slots
from eisfit.physics.voltage_losses import transport_up_to

# By loss, the values that make it.
MADE_BY = {
    "proton_transport": ("proton_conductivity", "wet_zone_thickness", "conductivity_grading"),
    "ccl_oxygen_transport": ("ccl_oxygen_diffusivity", "film_resistance"),
    "gdl": ("gdl_oxygen_diffusivity", "gdl_thickness"),
    "channel": ("stoichiometry",),
}
_PER_THICKNESS = [SLOT[name] for name in ("proton_conductivity", "ccl_oxygen_diffusivity", "ccl_thickness")]


def transport_costs(before: Linearised, after: Linearised, slope: float) -> dict[str, Floats]:
    """In V, as rows of an `Estimate`. `slope` is the steady state's Tafel slope."""
    pair, vectors = (before, after), [before.vectors, after.vectors]
    for rows in vectors:  # a steady state feels only l/σ and l/D, so both can have one thickness
        rows[:, _PER_THICKNESS] *= before.cell.ccl_thickness / rows[:, [SLOT["ccl_thickness"]]]
        rows[:, SLOT["tafel_slope"]] = slope

    def loss(host: int, names: tuple[str, ...]) -> Floats:
        """Of one state, with the other's values of these."""
        own, other = vectors[host], vectors[1 - host]
        slots = [SLOT[name] for name in names]
        slots += [k for i, name in enumerate(GRADED) if name in names for k in factor_slots(before.cell, i)]
        # The host's nudges, and then the other's.
        rows = np.concatenate([own, np.tile(own[0], (len(other), 1))])
        rows[:, slots] = np.concatenate([np.tile(other[0], (len(own), 1)), other])[:, slots]
        cell = pair[host].cell._replace(stoichiometry=float(rows[0, SLOT["stoichiometry"]]))
        (table,) = transport_up_to(cell, pair[host].spectrum.config.method, rows, len(rows) - 1, [{}])
        row = pair[host].row(table[: len(own)])
        row[1:] += pair[1 - host].row(table[len(own) :])[1:]
        return row

    whole = loss(1, ()) - loss(0, ())
    return {name: 0.5 * (whole + loss(0, names) - loss(1, names)) for name, names in MADE_BY.items()}
