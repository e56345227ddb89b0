"""One result in words and rounded numbers. The page rounds nothing itself, so it agrees with the terminal."""

from typing import Any, NamedTuple

from eisfit.output.display import notable_defaults, show
from eisfit.output.plots.labels import shown_unit, title_of
from eisfit.results.records import JointVerdict
from eisfit.results.result import FitResult, ParameterResult


class Entry(NamedTuple):
    """A parameter or a resistance. The numbers are in `unit`."""

    title: str
    unit: str
    status: str
    text: str
    interval: str
    remark: str
    value: float
    lower: float | None
    upper: float | None


def _entries(stored: dict[str, ParameterResult], shared: list[str]) -> list[Entry]:
    entries = []
    for name, entry in stored.items():
        if entry.value is None:
            continue
        shown, (unit, factor) = show(name, entry), shown_unit(name, entry.unit)
        remark = "; ".join(filter(None, [entry.reason, "shared" if name in shared else ""]))
        lower, upper = (None if end is None else _short(factor * end) for end in (entry.lower, entry.upper))
        words = (title_of(name), unit, str(entry.status), shown.value, shown.interval, remark)
        entries.append(Entry(*words, _short(factor * entry.value), lower, upper))
    return entries


def _short(number: float) -> float:
    return float(f"{number:.7g}")


def _joint_verdict(joint: JointVerdict) -> str:
    verdict = "significantly worse" if joint.worse_than_separate else "not significantly worse"
    return (
        f"One of {joint.spectra} spectra fitted jointly, sharing {', '.join(joint.shared)}. That fits "
        f"{verdict} than separate fits (χ² {joint.chi_square:.0f} against "
        f"{joint.separate_chi_square:.0f}, p = {joint.p_value:.2g})."
    )


def _alternatives(result: FitResult) -> list[list[str]]:
    """Rows of a table that has a column for each alternative."""
    if not (others := result.alternatives):
        return []
    rows = [
        ["rms residual", "%", *(f"{100.0 * other.rms_relative_residual:.3g}" for other in others)],
        ["Within the intervals", "", *("yes" if other.within_intervals else "no" for other in others)],
    ]
    for name in others[0].parameters:
        unit, factor = shown_unit(name, result.parameters[name].unit)
        cells = [
            f"{factor * other.parameters[name]:.3g}" + " (differs)" * (name in other.differs_in)
            for other in others
        ]
        rows.append([title_of(name), unit, *cells])
    return rows


def _correlations(stored: dict[str, dict[str, float | None]], order: list[str]) -> dict[str, Any]:
    """The lower triangle. Three decimals, as 0.995 and 1 say different things."""
    names = [name for name in order if name in stored]
    rows = [[stored[name].get(other) for other in names[:index]] for index, name in enumerate(names)]
    return {
        "names": list(map(title_of, names)),
        "rows": [[None if r is None else round(r, 3) for r in row] for row in rows],
    }


def describe_fit(result: FitResult) -> dict[str, Any]:
    statistics, joint = result.statistics, result.joint
    rms, level = statistics.rms_relative_residual, statistics.confidence
    facts = [
        result.label,
        statistics.points and f"{statistics.points} points",
        rms is not None and f"rms residual {100.0 * rms:.3g} %",
        statistics.intervals and f"{statistics.intervals} intervals",
        result.version and f"eisfit {result.version}",
    ]
    shared = joint.shared if joint else []
    return {
        "name": result.name,
        "failure": None if result.status == "ok" else str(result.message or "The fit failed."),
        "facts": " · ".join(fact for fact in facts if isinstance(fact, str) and fact),
        "rms": None if rms is None else _short(100.0 * rms),
        "level": f"{100.0 * level:g} %" if level else "",
        "parameters": _entries(result.parameters, shared),
        "resistances": _entries(result.resistances, shared),
        "correlations": _correlations(result.correlations, list(result.parameters)),
        "alternatives": _alternatives(result),
        "joint": joint and _joint_verdict(joint),
        "defaults": notable_defaults(result.defaults),
        **{
            kind: [(str(notice.code), str(notice.message)) for notice in notices]
            for kind, notices in (("warnings", result.warnings), ("notes", result.notes))
        },
    }
