"""The figure of the steady state, through the catalyst layer and along the channel."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eisfit.base.arrays import Floats
from eisfit.output.plots import labels
from eisfit.output.plots.colours import BLACK, BLUE, GREEN, VERMILION
from eisfit.output.plots.panels import positive_axis
from eisfit.output.plots.style import WIDTH, house_style, panel

if TYPE_CHECKING:
    from eisfit.physics.operating_state import OperatingState

PER_CUBIC_METRE = 1e6  # from mol/cm³
ALONG = "z (0 inlet, 1 outlet)"


def steady_state_figure(state: "OperatingState") -> Figure:
    absolute = ("Overpotential (mV)", 1e3 * state.overpotential)
    relative = ("Overpotential above kinetic (mV)", 1e3 * state.excess)
    is_graded = state.conductivity is not None
    pitch, width = (2.35, 1.65) if is_graded else (3.6, 2.75)  # of the lower panels, in inches
    through = (
        ("(a) Catalyst layer", *(absolute if state.is_absolute else relative)),
        ("(b) Catalyst layer", "Oxygen (mol/m³)", PER_CUBIC_METRE * state.oxygen),
        ("(c) Catalyst layer", "Reaction rate (A/cm³)", state.reaction_rate),
    )
    along = (
        ("(d) Channel", "Current density (A/cm²)", state.current_density),
        ("(e) Channel", "Oxygen (mol/m³)", PER_CUBIC_METRE * state.channel_oxygen),
    )
    with house_style():
        figure = Figure(figsize=(WIDTH, 4.9))
        for column, (title, label, values) in enumerate(through):
            axes = panel(figure, 0.7 + 2.35 * column, 0.5, 1.65, 1.7)
            axes.set(title=title, xlabel=labels.DEPTH, ylabel=label, xlim=(0.0, 1.0), xticks=[0.0, 0.5, 1.0])
            _draw_layer(axes, state, values)
            if column > 0:
                axes.set_ylim(0.0, 1.08 * values.max())
        for column, (title, label, values) in enumerate(along):
            axes = panel(figure, 0.7 + pitch * column, 2.85, width, 1.55)
            axes.set(
                title=title, xlabel=ALONG, ylabel=label, xlim=(0.0, 1.0), ylim=(0.0, 1.08 * values.max())
            )
            axes.set_xticks([0.0, 0.5, 1.0])
            # Without a channel there is one segment, which stands for the whole length.
            axes.plot(*((state.z, values) if len(values) > 1 else ([0, 1], values.repeat(2))), color=BLACK)
        if state.conductivity is not None:
            axes = panel(figure, 0.7 + 2 * pitch, 2.85, width, 1.55)
            axes.set(title="(f) Catalyst layer", xlabel=labels.DEPTH, ylabel="Proton conductivity (mS/cm)")
            axes.set(xlim=(0.0, 1.0), xticks=[0.0, 0.5, 1.0])
            order = np.argsort(state.x, axis=None)
            values = 1e3 * state.conductivity.ravel()[order]
            axes.plot(state.x.ravel()[order], values, color=BLACK)
            positive_axis(axes, (values.min() / 1.2, 1.2 * values.max()))
        if len(state.z) > 1:
            figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper center", ncols=3)
    return figure


def _draw_layer(axes: Axes, state: "OperatingState", values: Floats) -> None:
    places = (
        ("near the inlet", 0.0, BLUE, "-"),
        ("midway", 0.5, GREEN, "--"),
        ("near the outlet", 1.0, VERMILION, "-."),
    )
    segments = {int(np.abs(state.z - place[1]).argmin()): place for place in reversed(places)}
    for segment, (name, _, colour, dashes) in sorted(segments.items()):
        label = f"{name}, z = {state.z[segment]:.3f}"
        axes.plot(state.x[segment], values[segment], color=colour, linestyle=dashes, label=label)
