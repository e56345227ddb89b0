"""What a comparison returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from eisfit.base.notice import Notice

if TYPE_CHECKING:
    import pandas

TOTAL = "loss_ohmic_and_transport"  # all but the kinetic one: what the spectra show
COST_COLUMNS = ("cost", "cost_lower", "cost_upper")
RATE_COLUMNS = (
    "within",
    "name",
    "unit",
    "rate",
    "lower",
    "upper",
    "significant",
    "cost_rate",
    "cost_lower",
    "cost_upper",
)


@dataclass(frozen=True)
class Change:
    """Of one quantity. A loss is that at the stated current; a model's value is the mean over the currents.

    Attributes:
        name: As in a result; a loss has "loss_" before it.
        unit: Of `before`, `after` and the difference.
        before, after: As the campaign has them; of repeats, their mean.
        ratio, lower, upper: After over before, and its interval. None unless both are above 0.
        difference, difference_lower, difference_upper: After minus before, and its interval.
        significant: The intervals exclude no change.
        fixed: Neither fit varied it, so it has no intervals.
    """

    name: str
    unit: str
    before: float
    after: float
    ratio: float | None
    lower: float | None
    upper: float | None
    difference: float
    difference_lower: float | None
    difference_upper: float | None
    significant: bool
    fixed: bool = False


@dataclass(frozen=True)
class Cause:
    """A process, with the changes of its quantity and its loss. One may be missing.

    The difference of `cost` is what its change alone does to all losses together.
    """

    title: str
    quantity: Change | None
    loss: Change | None
    cost: Change | None
    significant: bool  # the quantity's change is; or the cost is, for a change at the highest current only
    row: str  # the name of the change that has its cost in a table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answer:
    """What a comparison and a trend have in common. docs/compare.md explains each field."""

    verdict: tuple[str, ...]  # in sentences
    current_densities: tuple[float, ...]  # A/cm², rising. Losses and costs are at the last
    confidence: float
    results: tuple[tuple[str, ...], ...]  # the names of those of each side, or of each state
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    within: Mapping[str, str] = field(default_factory=dict)  # the conditions that select its states

    @property
    def place(self) -> str:
        """`within`, to follow a title."""
        equations = ", ".join(f"{column} = {value}" for column, value in self.within.items())
        return equations and f" ({equations})"

    @property
    def title(self) -> str:
        raise NotImplementedError

    @property
    def usable(self) -> bool:
        """No warning says that the changes mean nothing."""
        return not any(notice.code == "unusable-fit" for notice in self.warnings)

    def _as_json(self, rows: Mapping[str, Any], without: str = "") -> dict[str, Any]:
        notices = {
            kind: [{"code": one.code, "message": one.message} for one in getattr(self, kind)]
            for kind in ("warnings", "notes")
        }
        plain = {
            name: list(own) if isinstance(own, tuple) else own
            for name, own in vars(self).items()
            if name != without
        }
        return plain | notices | dict(rows) | {"within": dict(self.within), "usable": self.usable}

    def __repr__(self) -> str:
        warnings = (f"warning: {one.message}" for one in self.warnings)
        return "\n  ".join([f"{type(self).__name__}: {self.title}", *self.verdict, *warnings])


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Answer):
    before: str
    after: str
    changes: Mapping[str, Change]  # a loss is also there without "loss_", unless a parameter has that name
    causes: tuple[Cause, ...]  # the real ones first, and of those the costliest
    same_cell: bool
    repeats: tuple[int, int]  # how many each side has
    scatter: Mapping[str, float]  # between the repeats, as a share of each value
    spectral_change: float  # rms, as a share of |Z|
    unexplained: float  # the part of it that the model does not follow, likewise

    @property
    def title(self) -> str:
        return f"From {self.before} to {self.after}{self.place}"

    def rows(self) -> list[dict[str, Any]]:
        """Each change once. That which stands for a cause has its cost."""
        costs = {
            cause.row: (cost.difference, cost.difference_lower, cost.difference_upper)
            for cause in self.causes
            if (cost := cause.cost)
        }
        return [
            asdict(change)
            | dict(zip(COST_COLUMNS, costs.get(name, (None,) * 3), strict=True))
            | {"scatter": self.scatter.get(name)}
            for name, change in self.changes.items()
            if name == change.name
        ]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each change, by its name, in bare units."""
        import pandas

        return pandas.DataFrame(self.rows()).set_index("name")

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data."""
        return self._as_json({"changes": {row.pop("name"): row for row in self.rows()}}, "causes")


class Rate(NamedTuple):
    """In `unit` for each unit of the column. A cost is in V for each. What is fixed has no interval."""

    name: str
    unit: str
    rate: float
    lower: float | None
    upper: float | None
    significant: bool
    cost_rate: float | None = None
    cost_lower: float | None = None
    cost_upper: float | None = None
    mean: float = 0.0  # of the value over the states
    steady: bool = True  # no bend in its course is certain


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Answer):
    """The rates of the states that agree in `within`."""

    column: str
    per: str  # the column's unit, or else its name
    rates: Mapping[str, Rate]
    places: tuple[float, ...]  # of each state along the column
    values: Mapping[str, tuple[float, ...]]  # of each state, by name; NaN where it has none
    specimens: int

    @property
    def title(self) -> str:
        states = f"{len(self.places)} states" + f" of {self.specimens} cells" * (self.specimens > 1)
        return f"Rates by {self.column}, over {states}{self.place}"

    def rows(self) -> list[dict[str, Any]]:
        return [
            dict(zip(RATE_COLUMNS, (self.place[2:-1], *one), strict=False)) for one in self.rates.values()
        ]

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data."""
        return self._as_json({"rates": {name: one._asdict() for name, one in self.rates.items()}}, "values")


class Rates(list[Trend]):
    """What `eisfit.rates` returns: a trend for each group of `within`."""

    def to_frame(self) -> "pandas.DataFrame":
        """The rows of `compare --rates --format csv`, with their names as the index."""
        import pandas

        rows = [row for trend in self for row in trend.rows()]
        return pandas.DataFrame(rows, index=[row["name"] for row in rows], columns=RATE_COLUMNS)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))
