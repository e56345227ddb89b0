"""A simulation as tables and plots."""

from dataclasses import dataclass
from pathlib import Path

from eisfit.config.settings import Config
from eisfit.output.atomic import plot_format, require_distinct, write_atomically
from eisfit.output.tables import csv_lines, steady_state_csv
from eisfit.simulation.family import Family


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

    def check_names(self, *inputs: str | None) -> None:
        """Raise ConfigError for an unknown format, or a name that is in use."""
        for plot in filter(None, (self.plot, self.steady_state_plot)):
            plot_format(plot)
        require_distinct((self.table, self.plot, self.steady_state, self.steady_state_plot), inputs)

    def check_cell(self, config: Config) -> None:
        if (self.steady_state or self.steady_state_plot) and config.is_blocking:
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
        if self.steady_state or self.steady_state_plot:
            self._write_steady_state(family.variants[0].config)

    def _write_steady_state(self, config: Config) -> None:
        from eisfit.physics.operating_state import operating_state

        state = operating_state(config.cell, config.method)
        if self.steady_state:
            write_atomically(self.steady_state, steady_state_csv(state).encode())
        if plot := self.steady_state_plot:
            from eisfit.output.plots.steady_state import steady_state_figure
            from eisfit.output.plots.style import render

            write_atomically(plot, render(steady_state_figure(state), plot_format(plot)))
