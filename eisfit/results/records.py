"""The parts of a result that are dicts to users' programs, and have typed attributes as well."""

import inspect
from typing import Any, dataclass_transform

_REQUIRED = object()


def _reader(key: str, default: object) -> property:
    def read(record: dict[str, Any]) -> Any:
        value = record.get(key, default)
        if value is _REQUIRED:
            raise AttributeError(f"{type(record).__name__} has no {key}")
        return value

    return property(read)


@dataclass_transform(kw_only_default=True, eq_default=False)
class Record(dict[str, Any]):
    """A dict whose annotated keys can be read as attributes. Build one by keyword, or from a dict.

    It holds just the keys that it was given, known or not, so a stored record is written back as it was.
    An attribute's default is what the absence of its key means.
    """

    def __init_subclass__(cls) -> None:
        for key in inspect.get_annotations(cls):
            setattr(cls, key, _reader(key, vars(cls).get(key, _REQUIRED)))


class Statistics(Record):
    """How well the model fits, and how the intervals were found. A failed fit has None for all numbers.

    Attributes:
        points: Frequencies that were used.
        rms_relative_residual: sqrt(mean(|Z_model/Z − 1|²)) over those.
        free_parameters: Quantities that were varied.
        chi_square: Sum of the squared weighted residuals.
        aic, bic: Akaike's and the Bayesian information criterion.
        confidence: Level of the intervals, as a fraction.
        intervals: The method that gave them, "covariance" or "profile".
        residual_correlation: Between neighbouring frequencies; 0 unless it is significant.
        interval_widening: By parameter, the factor that allows for that correlation.
        starts, starts_agreeing: Starts of the search, and those that ended in the best minimum.
        model: The `fit.model` that was fitted.
        noise: The estimated white noise of each part, as a share of |Z|.
        smooth_misfit: Likewise, the size of the smooth errors in the extended model's likelihood.
    """

    points: int | None = None
    rms_relative_residual: float | None = None
    free_parameters: int | None = None
    chi_square: float | None = None
    aic: float | None = None
    bic: float | None = None
    confidence: float | None = None
    intervals: str | None = None
    residual_correlation: float | None = None
    interval_widening: dict[str, float] | None = None
    starts: int | None = None
    starts_agreeing: int | None = None
    model: str = "paper"
    noise: float | None = None
    smooth_misfit: float | None = None


class Alternative(Record):
    """Another minimum that the data cannot rule out.

    Attributes:
        rms_relative_residual: Its misfit, as in `Statistics`.
        differs_in: The parameters in which it is clearly apart from the best fit.
        within_intervals: It fits about as well, and the intervals were widened to hold it.
        parameters: Its free quantities, in bare units.
    """

    rms_relative_residual: float
    differs_in: list[str]
    within_intervals: bool
    parameters: dict[str, float]


class ProfileResult(Record):
    """A property that varies through the catalyst layer, and its test against a uniform layer.

    Attributes:
        supported: The data favour the profile, by both the F-test and the BIC.
        p_value: Of the F-test.
        delta_aic, delta_bic: With the profile minus without; below 0 favours the profile.
        unit: Of `value`, `lower` and `upper`.
        x: Depth, from 0 at the membrane to 1 at the GDL. A step appears as two points at one x.
        value, lower, upper: The curve and its confidence band at each x. An unknown end is None or NaN.
    """

    supported: bool
    p_value: float
    delta_aic: float
    delta_bic: float
    unit: str
    x: list[float]
    value: list[float]
    lower: list[float | None]
    upper: list[float | None]


class JointVerdict(Record):
    """Whether sharing quantities between spectra fits worse than fitting each alone.

    Attributes:
        spectra: How many were fitted together.
        shared: The quantities that have one value in all.
        chi_square, separate_chi_square: Of the joint fit, and of the separate fits together. These and the
            test are None in a campaign and for repeats, which are not fitted apart.
        p_value: The chance of so large a rise of χ² if the shared quantities are truly equal.
        worse_than_separate: That chance is too small to believe.
        differs_most: The shared quantity on which the spectra disagree most, where that is known.
        pooled: The quantities whose value in each spectrum lies about the cell's.
        cell: The cell's values by name, as NAME.json has them. `FitResult.cell_values` has them typed.
    """

    spectra: int
    shared: list[str]
    chi_square: float | None = None
    separate_chi_square: float | None = None
    p_value: float | None = None
    worse_than_separate: bool = False
    differs_most: str | None = None
    pooled: list[str] | None = None
    cell: dict[str, Any] | None = None


class InputRecord(Record):
    """Which measurement a result belongs to.

    Attributes:
        sha256: Of the file's bytes; None if no file was read.
        sweep, sweeps: Which sweep of the file it is, counted from 1, and how many the file holds.
        path_id: A hash of the file's path, which tells inputs of one name apart. Set by `eisfit fit`.
        settings_sha256: A hash of the config and the conditions, for `--resume`. Set by `eisfit fit`.
        row: Its place among the rows of the conditions table, counted from 1, where that is known.
        sheet, sheets: Of a workbook: the title of the sheet that was read, and the titles of all.
        started, loop, cell: What the file says of this sweep: its start in ISO form, the pass of the
            instrument's program, and the part of a stack, as in "cell 1".
    """

    sha256: str | None = None
    sweep: int = 1
    sweeps: int = 1
    path_id: str = ""
    settings_sha256: str | None = None
    row: int | None = None
    sheet: str | None = None
    sheets: list[str] | None = None
    started: str | None = None
    loop: int | None = None
    cell: str | None = None

    def changed(self, **keys: Any) -> "InputRecord":
        return InputRecord(**self | keys)

    @property
    def telling_sheet(self) -> str | None:
        """The sheet, if the workbook has others."""
        return self.sheet if len(self.sheets or ()) > 1 else None
