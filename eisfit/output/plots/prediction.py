"""The figure of a prediction: the polarisation curves with their bands, and their difference."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from eisfit.base.arrays import Floats
from eisfit.output.display import interval_title, with_symbols
from eisfit.output.plots.colours import BLACK, BLUE, GREY, VERMILION, process_colour
from eisfit.output.plots.labels import title_of
from eisfit.output.plots.style import WIDTH, drawable, house_style, panel
from eisfit.results.content import FitContent
from eisfit.results.posterior import LOSS

if TYPE_CHECKING:
    from eisfit.simulation.prediction import Prediction


def prediction_figure(result: FitContent, found: "Prediction") -> Figure:
    """Without a measured voltage, the transport loss stands in for the cell's voltage."""
    has_level, currents = np.isfinite(found.fitted[:, 0]).any(), found.currents
    shown, factor = (0, 1.0) if has_level else (found.NAMES.index(LOSS + "transport"), 1e3)
    with house_style():
        figure = Figure(figsize=(WIDTH, 3.4))
        figure.text(0.02, 0.95, drawable(result.name, 60) + f", with {interval_title(result)}s")
        left, right = (panel(figure, 0.7 + 3.55 * column, 0.75, 2.8, 2.15) for column in range(2))
        left.set(title="(a)", ylabel="Cell voltage (V)" if has_level else "Transport loss (mV)")
        _band(left, currents, factor * found.fitted[:, shown], BLUE, "As fitted")
        if has_level and (measured := result.operating_point.get("cell_voltage")):
            left.plot(result.operating_point["current_density"], measured, "o", color=BLACK, label="Measured")
        if found.change:
            figure.text(0.02, 0.9, drawable(f"Changed: {with_symbols(found.change)}", 120))
            _band(left, currents, factor * found.changed[:, shown], VERMILION, "Changed")
            _band(right, currents, 1e3 * found.difference[:, 0], BLACK)
            right.axhline(0.0, color=GREY, linewidth=0.6)
            right.set(title="(b)", ylabel="Change of the voltage (mV)")
        else:
            for name, own in zip(found.NAMES, found.fitted.swapaxes(0, 1), strict=True):
                part = name.removeprefix(LOSS)
                if part not in ("cell_voltage", "kinetic", "transport") and (own > 0.0).any():
                    _band(right, currents, 1e3 * own, process_colour(part), title_of(part))
            right.set(title="(b)", ylabel="Loss (mV)")
        for axes in (left, right):
            for current in result.by_current["current_density"]:
                axes.axvline(current, color=GREY, linewidth=0.5, linestyle=":")
            axes.set(xlabel="Current density (A/cm²), dotted where fitted", xlim=(0.0, None))
            if axes.get_legend_handles_labels()[0]:
                axes.legend()
    return figure


def _band(axes: Axes, currents: Floats, numbers: Floats, colour: str, label: str | None = None) -> None:
    runs = np.isfinite(numbers[:, 0])
    at, (value, lower, upper) = currents[runs], numbers[runs].T
    if runs.any():
        axes.plot(at, value, color=colour, label=label)
        # A band that opens towards the limiting current must not set the scale.
        reach = np.ptp(value) + 2.0 * np.quantile(upper - lower, 0.3)
        axes.update_datalim(
            [(at[0], max(lower.min(), value.min() - reach)), (at[0], min(upper.max(), value.max() + reach))]
        )
        outline = np.column_stack([np.append(at, at[::-1]), np.append(lower, upper[::-1])])
        axes.add_collection(PolyCollection([outline], color=colour, alpha=0.2, linewidth=0.0), autolim=False)
