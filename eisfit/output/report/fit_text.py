"""One result in words and rounded numbers. The page rounds nothing itself, so it agrees with the terminal."""

from typing import Any

from eisfit.output.conditions import describe_conditions
from eisfit.output.display import fit_facts, is_term, notable_defaults, with_symbols
from eisfit.output.messages import objection
from eisfit.output.plots.labels import shown_unit, title_of
from eisfit.output.report.entries import Headings, entries_of, short
from eisfit.output.sections import rows_of
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density
from eisfit.results.records import JointVerdict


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
    return {
        "name": result.name,
        "failure": None if result.status == "ok" else str(result.message or "The fit failed."),
        "current": current_density(result),
        "objection": objection(result),
        "facts": " · ".join(fact for fact in facts if isinstance(fact, str) and fact),
        "conditions": conditions_in_words([result]),
        "rms": None if rms is None else short(100.0 * rms),
        "level": f"{100.0 * level:g} %" if level else "",
        "entries": entries_of(result, headings),
        "correlations": _correlations(result, headings),
        "alternatives": _alternatives(result),
        "joint": joint and _joint_verdict(joint),
        "defaults": notable_defaults(result.defaults),
        **{
            kind: [(notice.code, notice.message) for notice in notices]
            for kind, notices in (("warnings", result.warnings), ("notes", result.notes))
        },
    }
