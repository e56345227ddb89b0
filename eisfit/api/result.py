"""What a fit returns: its content, with the methods that show it and simulate its cell.

The code behind a method is loaded when it is called, so that reading a result stays fast.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from eisfit.base.arrays import Complexes
from eisfit.base.errors import OutputError
from eisfit.results.content import FitContent, FittedPoints
from eisfit.results.loading import load_content, load_contents

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(FitContent):
    """The content of NAME.json, and the points of NAME.spectrum.csv; docs/results.md explains each field."""

    def polarisation(
        self, current_densities: ArrayLike, hold: Literal["flow", "stoichiometry"] | None = None
    ) -> "pandas.DataFrame":
        """The fitted cell's voltage and losses in V, with a row for each current density in A/cm².

        `hold` is what stays as in the fit; by default whichever the config gave. Raises ConfigError.
        """
        from eisfit.simulation.polarisation import polarisation_frame  # loads the compiled model
        from eisfit.simulation.scenario import Source

        fitted = Source.of_result(self).changed({})
        return polarisation_frame(fitted.config, fitted.basis, current_densities, hold)

    def predict(
        self,
        current_densities: ArrayLike | None = None,
        set: Mapping[str, object] | None = None,
        scale: Mapping[str, float] | None = None,
        hold: Literal["flow", "stoichiometry"] | None = None,
    ) -> "pandas.DataFrame":
        """The voltage and the losses of the changed cell in V, and their differences from the fitted cell.

        `set` has dotted config keys, and `scale` factors by name. The currents are in A/cm², by default the
        fitted ones. `attrs["notes"]` says in words what has no number. Raises ConfigError.
        """
        from eisfit.simulation.prediction import Predictor  # loads the compiled model

        found = Predictor(self).predict(current_densities, set, scale, hold)
        return _frame(found.rows(), found.COLUMNS, notes=found.notes)

    def gains(self, current_density: float | None = None) -> "pandas.DataFrame":
        """What halving each resistance would add to the voltage in V, the most first. Raises ConfigError."""
        from eisfit.simulation.prediction import Gain, Predictor

        return _frame(Predictor(self).gains(current_density), Gain._fields)

    def suggest(self, name: str | None = None) -> "pandas.DataFrame":
        """What to measure next, the best first: for the value `name`, or the least certain large losses.

        Raises ConfigError.
        """
        from eisfit.planning.suggest import Suggestion, suggestions

        return _frame(suggestions(self, name), Suggestion._fields)

    def plot(self) -> "Figure":
        """The figure of NAME.png. Raises OutputError if the result has no points."""
        from eisfit.output.plots.fit import fit_figure  # loads matplotlib

        return fit_figure(self, self._required_points())

    def simulate(self, frequencies_hz: ArrayLike | None = None) -> Complexes:
        """Z in Ω·cm² per cell at the fitted values; by default at the measured frequencies."""
        from eisfit.results.fitted import config_as_fitted
        from eisfit.simulation.spectrum import impedance_at

        frequency = self._required_points().frequency_hz if frequencies_hz is None else frequencies_hz
        return impedance_at(config_as_fitted(self), frequency)

    def __repr__(self) -> str:
        from eisfit.output.notebook import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from eisfit.output.notebook import as_html

        return as_html(self)

    def _required_points(self) -> FittedPoints:
        if self.points is None:
            mend = f"Keep {self.name}.spectrum.csv beside {self.name}.json, and open that with load_result."
            cause = mend if self.status == "ok" else f"Its fit failed: {self.message}"
            raise OutputError(f"{self.label}: the result has no points. {cause}")
        return self.points

    def to_frame(self) -> "pandas.DataFrame":
        """The parameters, and then the losses as loss_NAME, one row each."""
        import pandas

        rows = {name: vars(one) for name, one in self.parameters.items()}
        rows |= {f"loss_{name}": vars(one) for name, one in self.losses.items()}
        return pandas.DataFrame.from_dict(rows, orient="index")


def _frame(rows: Iterable[Sequence[object]], columns: Sequence[str], **attrs: object) -> "pandas.DataFrame":
    import pandas

    frame = pandas.DataFrame(list(rows), columns=list(columns))
    frame.attrs.update(attrs.items())
    return frame


def with_methods(content: FitContent) -> FitResult:
    return FitResult(**vars(content))


def load_result(path: str | os.PathLike[str]) -> FitResult:
    """NAME.json, with the points of NAME.spectrum.csv if that was kept. Raises OutputError."""
    return with_methods(load_content(path))


def load_results(folder: str | os.PathLike[str]) -> list[FitResult]:
    """All results in a folder, in the order of their names. Raises ConfigError or OutputError."""
    return list(map(with_methods, load_contents(folder)))
