"""A simulation as tables and plots."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from eisfit.base.arrays import Complexes, Floats
from eisfit.batch.simulation.family import Family
from eisfit.output.atomic import plot_format, require_distinct, write_atomically, write_plot
from eisfit.output.tables import steady_state_csv

if TYPE_CHECKING:
    from eisfit.simulation.polarisation import Hold


@dataclass(frozen=True)
class SimulationFiles:
    """Where each output goes. None leaves it unwritten."""

    table: Path | None
    plot: Path | None
    steady_state: Path | None
    steady_state_plot: Path | None
    polarisation: Path | None = None

    def check_names(self, *inputs: str | None) -> None:
        """Raise ConfigError for an unknown format, or a name that is in use."""
        for plot in filter(None, (self.plot, self.steady_state_plot)):
            plot_format(plot)
        require_distinct(
            (self.table, self.plot, self.steady_state, self.steady_state_plot, self.polarisation), inputs
        )

    @property
    def has_steady_state(self) -> bool:
        return bool(self.polarisation or self.steady_state or self.steady_state_plot)

    def write_spectra(self, family: Family, frequency_hz: Floats, spectra: list[Complexes]) -> None:
        if self.table:
            write_atomically(self.table, family.spectra_csv(frequency_hz, spectra).encode())
        if plot := self.plot:
            from eisfit.output.plots.spectra import spectra_figure

            curves = [(one.label, frequency_hz, z) for one, z in zip(family.variants, spectra, strict=True)]
            write_plot(plot, spectra_figure(curves, family.key))

    def write_steady_states(
        self, family: Family, currents: list[float] | None, hold: "Hold | None"
    ) -> list[str]:
        """The polarisation curve and the steady state at the cell's own current. Returns notes on them."""
        from eisfit.batch.simulation.curves import NO_LEVEL, curves_csv
        from eisfit.simulation.polarisation import steady_state

        notes, first = list[str](), family.variants[0].scenario
        if self.polarisation:
            table, notes = curves_csv(family, currents, hold)
            write_atomically(self.polarisation, table.encode())
        if self.steady_state:
            state = steady_state(first.config, first.basis)
            write_atomically(self.steady_state, steady_state_csv(state).encode())
            lost = "the level of overpotential_v means nothing: use overpotential_above_kinetic_v"
            notes += [] if state.is_absolute else [NO_LEVEL.format(lost)]
        if plot := self.steady_state_plot:
            from eisfit.output.plots.steady_state import steady_state_figure

            write_plot(plot, steady_state_figure(steady_state(first.config, first.basis)))
        return notes
