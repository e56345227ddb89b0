"""One result in words and rounded numbers. The page rounds nothing itself, so it agrees with the terminal."""

from typing import Any, NamedTuple

from eisfit.output.conditions import describe_conditions
from eisfit.output.display import fit_facts, is_term, notable_defaults, with_symbols
from eisfit.output.messages import objection
from eisfit.output.plots.labels import shown_unit, title_of
from eisfit.output.sections import MARKS, PREFIXES, Row, engineers_rows, headline, rows_of
from eisfit.output.states import State
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density
from eisfit.results.records import JointVerdict

LOOSE = "loose"  # the status of what is undetermined or at a bound, and excused for it


class Heading(NamedTuple):
    """What an entry is. All fits share these, which keeps the page small."""

    kind: str
    name: str
    title: str
    unit: str


class Entry(NamedTuple):
    """A value of a result. The numbers are in the unit of its heading."""

    heading: int  # an index into `Headings.all`
    status: str
    text: str
    interval: str
    from_data: str
    remark: str
    value: float | None  # None for a reading that the points do not reach
    lower: float | None
    upper: float | None


class Headings:
    """Those of all fits, in the order in which they first came."""

    def __init__(self) -> None:
        self._indices: dict[Heading, int] = {}
        self.in_headline: set[int] = set()

    @property
    def all(self) -> list[Heading]:
        return list(self._indices)

    def index(self, row: Row) -> int:
        heading = Heading(row.kind, row.name, title_of(row.name), shown_unit(row.name, row.entry.unit)[0])
        return self._indices.setdefault(heading, len(self._indices))


def _entry(row: Row, headings: Headings, shared: list[str]) -> Entry:
    entry, shown, factor = row.entry, row.shown, shown_unit(row.name, row.entry.unit)[1]
    is_loose = entry.status in MARKS and row.is_excused
    is_shared = row.name in shared and row.kind not in PREFIXES
    remarks = ["" if is_loose else entry.reason, "shared" * is_shared]
    value, lower, upper = (
        None if number is None else _short(factor * number)
        for number in (entry.value, entry.lower, entry.upper)
    )
    return Entry(
        headings.index(row),
        row.standing if value is None else LOOSE if is_loose else str(entry.status),
        *(shown.value, shown.interval, row.from_data, "; ".join(filter(None, remarks))),
        *(value, lower, upper),
    )


def _short(number: float) -> float:
    return float(f"{number:.5g}")


def _joint_verdict(joint: JointVerdict) -> str:
    count = joint["spectra"] if isinstance(joint["spectra"], int) else len(joint["spectra"])
    sentences: list[object] = [
        f"One of {count} spectra fitted jointly.",
        joint.shared and f"They share {', '.join(joint.shared)}.",
        joint.pooled and f"Each has its own value, about the cell's, of {', '.join(joint.pooled)}.",
    ]
    if joint.get("p_value") is not None:
        verdict = "significantly worse" if joint.worse_than_separate else "not significantly worse"
        sentences += [
            f"That fits {verdict} than separate fits (χ² {joint.chi_square:.0f} against "
            f"{joint.separate_chi_square:.0f}, p = {joint.p_value:.2g}).",
            joint.worse_than_separate
            and joint.differs_most
            and f"The spectra differ most in {joint.differs_most}.",
        ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str))


def describe_state(state: State, headings: Headings) -> dict[str, Any]:
    """Of a joint fit that has given the cell's values. `listed` is its row in the table of states."""
    listed = engineers_rows(state.result)
    return {
        "name": state.result.name,
        "members": state.members,
        "usable": state.result.usable,
        "entries": [_entry(row, headings, []) for row in rows_of(state.result) if state.is_of_cell(row)],
        "listed": [_entry(row, headings, []) for row in listed],
        "atHighestCurrent": state.at_highest_current(listed),
    }


def _alternatives(result: FitContent) -> list[list[str]]:
    """Rows of a table that has a column for each alternative. A term is listed only where it differs."""
    if not (others := result.alternatives):
        return []
    rows = [
        ["rms residual", "%", *(f"{100.0 * other.rms_relative_residual:.3g}" for other in others)],
        ["Within the intervals", "", *("yes" if other.within_intervals else "no" for other in others)],
    ]
    for name in others[0].parameters:
        if is_term(name) and not any(name in other.differs_in for other in others):
            continue
        unit, factor = shown_unit(name, result.parameters[name].unit)
        cells = [
            f"{factor * other.parameters[name]:.3g}" + " (differs)" * (name in other.differs_in)
            for other in others
        ]
        rows.append([title_of(name), unit, *cells])
    return rows


def _correlations(result: FitContent, headings: Headings) -> dict[str, Any]:
    """The lower triangle, of the parameters. Three decimals, as 0.995 and 1 say different things."""
    stored = result.correlations
    free = [
        row
        for row in rows_of(result)
        if row.kind in ("parameters", "terms") and row.name in stored and not row.is_excused
    ]
    lines = [[stored[row.name].get(other.name) for other in free[:index]] for index, row in enumerate(free)]
    return {
        "headings": list(map(headings.index, free)),
        "rows": [[None if r is None else round(r, 3) for r in line] for line in lines],
    }


def conditions_in_words(results: list[FitContent]) -> list[tuple[str, str]]:
    sections = (("Cell", "cell"), ("Conditions", "operation"))
    texts = [(title, with_symbols(", ".join(describe_conditions(results, key)))) for title, key in sections]
    return [(title, text) for title, text in texts if text]


def describe_fit(result: FitContent, headings: Headings) -> dict[str, Any]:
    statistics, joint = result.statistics, result.joint
    rms, level = statistics.rms_relative_residual, statistics.confidence
    facts = [
        result.label,
        *fit_facts(result),
        result.status == "ok" and f"{statistics.model} model",
        statistics.intervals and f"{statistics.intervals} intervals",
        result.version and f"eisfit {result.version}",
    ]
    shared = joint.shared if joint else []
    described = {
        "name": result.name,
        "failure": None if result.status == "ok" else str(result.message or "The fit failed."),
        "blocking": current_density(result) == 0.0,
        "objection": objection(result),
        "facts": " · ".join(fact for fact in facts if isinstance(fact, str) and fact),
        "conditions": conditions_in_words([result]),
        "rms": None if rms is None else _short(100.0 * rms),
        "level": f"{100.0 * level:g} %" if level else "",
        "entries": [_entry(row, headings, shared) for row in rows_of(result)],
        "correlations": _correlations(result, headings),
        "alternatives": _alternatives(result),
        "joint": joint and _joint_verdict(joint),
        "defaults": notable_defaults(result.defaults),
        **{
            kind: [(notice.code, notice.message) for notice in notices]
            for kind, notices in (("warnings", result.warnings), ("notes", result.notes))
        },
    }
    headings.in_headline.update(headings.index(row) for row in headline(result) if result.derived)
    return described
