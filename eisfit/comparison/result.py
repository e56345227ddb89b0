"""What a comparison returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from eisfit.base.notice import Notice

if TYPE_CHECKING:
    import pandas

LOSS = "loss_"  # before a loss's name, as in a summary
COST = "cost_"  # likewise, for what a process's own change does to the sum of the losses
TOTAL = "loss_ohmic_and_transport"  # all but the kinetic one: what the spectra show
COST_COLUMNS = ("cost", "cost_lower", "cost_upper")


@dataclass(frozen=True)
class Change:
    """Of one quantity. A loss is that at the highest current; a model's value is the mean over the currents.

    Attributes:
        name: As in a result; a loss has "loss_" before it.
        unit: Of `before`, `after` and the difference.
        before, after: As the fit of both states has them.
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


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """docs/compare.md explains each field."""

    before: str
    after: str
    changes: Mapping[str, Change]  # a loss is also there without "loss_", unless a parameter has that name
    causes: tuple[Cause, ...]  # the real ones first, and of those the costliest
    verdict: tuple[str, ...]  # in sentences
    current_densities: tuple[float, ...]  # A/cm², rising
    confidence: float
    same_cell: bool
    spectral_change: float  # rms, as a share of |Z|
    unexplained: float  # the part of it that the model does not follow, likewise
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    within: Mapping[str, str] = field(default_factory=dict)  # the conditions that select both states

    @property
    def place(self) -> str:
        """`within`, to follow a title."""
        equations = ", ".join(f"{column} = {value}" for column, value in self.within.items())
        return equations and f" ({equations})"

    @property
    def title(self) -> str:
        return f"From {self.before} to {self.after}{self.place}"

    @property
    def usable(self) -> bool:
        """No warning says that the changes mean nothing."""
        return not any(notice.code == "unusable-fit" for notice in self.warnings)

    def rows(self) -> list[dict[str, Any]]:
        """Each change once. That which stands for a cause has its cost."""
        costs = {
            leading.name: (cost.difference, cost.difference_lower, cost.difference_upper)
            for cause in self.causes
            if (cost := cause.cost) and (leading := cause.quantity or cause.loss)
        }
        return [
            asdict(change) | dict(zip(COST_COLUMNS, costs.get(name, (None,) * 3), strict=True))
            for name, change in self.changes.items()
            if name == change.name
        ]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each change, by its name, in bare units."""
        import pandas

        return pandas.DataFrame(self.rows()).set_index("name")

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data."""
        notices = {
            kind: [{"code": one.code, "message": one.message} for one in getattr(self, kind)]
            for kind in ("warnings", "notes")
        }
        plain = {name: value for name, value in vars(self).items() if name != "causes"}
        lists = {name: list(plain[name]) for name in ("verdict", "current_densities")}
        changes = {row.pop("name"): row for row in self.rows()}
        return (
            plain | lists | notices | {"changes": changes, "within": dict(self.within), "usable": self.usable}
        )

    def __repr__(self) -> str:
        warnings = (f"warning: {one.message}" for one in self.warnings)
        return "\n  ".join([f"Comparison: {self.title}", *self.verdict, *warnings])
