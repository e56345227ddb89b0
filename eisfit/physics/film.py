"""The ionomer film on the catalyst, which the model leaves out because no spectrum can set it apart."""

import math

from eisfit.physics.cell import Cell

# s/cm. Limiting-current studies give about 10 s/cm per area of platinum, and a cathode has about 100 cm²/cm².
FILM_RESISTANCE = 0.1


def film_effect(cell: Cell) -> float:
    """ln(apparent / true Tafel slope), for a cell under load.

    A resistance in series with a first-order reaction steepens its slope by the share of the oxygen that it
    takes. That oxygen is what the GDL delivers, midway along the channel.
    """
    left = (1.0 - cell.current_density / cell.limiting_current_density) / cell.inlet_excess
    return math.log1p(cell.current_density * FILM_RESISTANCE / (cell.oxygen_charge * left))
