"""A simulation as tables and plots."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eisfit.batch.simulation.family import Family
from eisfit.config.settings import Config
from eisfit.output.atomic import plot_format, require_distinct, write_atomically
from eisfit.output.tables import csv_lines, steady_state_csv
from eisfit.simulation.source import Source

if TYPE_CHECKING:
    from eisfit.simulation.polarisation import Basis, Hold


def family_csv(family: Family) -> str:
    key = family.key
    rows: list[tuple[object, ...]] = [
        ("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2", *(("sweep", key) if key else ()))
    ]
    for number, (variant, impedance) in enumerate(zip(family.variants, family.spectra, strict=True), 1):
        columns = zip(
            family.frequency_hz.tolist(), impedance.real.tolist(), impedance.imag.tolist(), strict=True
        )
        rows += [
            (*(f"{part:.12g}" for part in row), *((number, variant.value) if key else ())) for row in columns
        ]
    return csv_lines(rows)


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

    def check_cell(self, config: Config) -> None:
        if (self.polarisation or self.steady_state or self.steady_state_plot) and config.is_blocking:
            raise config.error("at zero current nothing flows, so there is no steady state to write.")

    def write(self, family: Family) -> None:
        if self.table:
            write_atomically(self.table, family_csv(family).encode())
        if plot := self.plot:
            from eisfit.output.plots.spectra import spectra_figure
            from eisfit.output.plots.style import render

            curves = [
                (variant.label, family.frequency_hz, impedance)
                for variant, impedance in zip(family.variants, family.spectra, strict=True)
            ]
            write_atomically(plot, render(spectra_figure(curves, family.key), plot_format(plot)))

    def write_steady_states(
        self,
        family: Family,
        source: Source,
        changed_keys: list[str],
        currents: list[float] | None,
        hold: "Hold | None",
    ) -> list[str]:
        """The polarisation curve and the steady state at the cell's own current. Returns notes on them."""
        if not (self.polarisation or self.steady_state or self.steady_state_plot):
            return []
        from eisfit.batch.simulation.curves import NO_LEVEL, curves_csv
        from eisfit.simulation.polarisation import checked_currents

        bases = [source.basis(one.config, changed_keys) for one in family.variants]
        notes: list[str] = []
        if self.polarisation:
            table, notes = curves_csv(
                family, bases, None if currents is None else checked_currents(currents), hold
            )
            write_atomically(self.polarisation, table.encode())
        if self.steady_state or self.steady_state_plot:
            self._write_steady_state(family.variants[0].config, bases[0])
        if self.steady_state and bases[0].point is None:
            consequence = "the level of overpotential_v means nothing: use overpotential_above_kinetic_v"
            notes.append(NO_LEVEL.format(consequence=consequence))
        return notes

    def _write_steady_state(self, config: Config, basis: "Basis") -> None:
        from eisfit.physics.kinetics import reversible_voltage
        from eisfit.physics.operating_state import operating_state

        cell, line = config.cell, basis.kinetics(config.cell)
        loss = line and reversible_voltage(cell) - float(line.voltage(cell, np.array(cell.current_density)))
        state = operating_state(
            cell._replace(tafel_slope=basis.slope_ratio * cell.tafel_slope), config.method, loss
        )
        if self.steady_state:
            write_atomically(self.steady_state, steady_state_csv(state).encode())
        if plot := self.steady_state_plot:
            from eisfit.output.plots.steady_state import steady_state_figure
            from eisfit.output.plots.style import render

            write_atomically(plot, render(steady_state_figure(state), plot_format(plot)))
