"""One result in words and rounded numbers. The page rounds nothing itself, so it agrees with the terminal."""

from typing import Any, NamedTuple

from eisfit.output.display import notable_defaults, show
from eisfit.output.plots.labels import shown_unit, title_of
from eisfit.output.tables import Content, label_of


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


def _entries(stored: dict[str, Any], shared: list[str]) -> list[Entry]:
    entries = []
    for name, given in stored.items():
        entry = {"lower": None, "upper": None} | given
        if entry["value"] is None:
            continue
        shown, (unit, factor) = show(name, entry), shown_unit(name, entry["unit"])
        remark = "; ".join(filter(None, [entry.get("reason"), "shared" if name in shared else ""]))
        lower, upper = (
            None if entry[end] is None else _short(factor * entry[end]) for end in ("lower", "upper")
        )
        words = (title_of(name), unit, str(entry["status"]), shown.value, shown.interval, remark)
        entries.append(Entry(*words, _short(factor * entry["value"]), lower, upper))
    return entries


def _short(number: float) -> float:
    return float(f"{number:.7g}")


def _joint_verdict(joint: dict[str, Any]) -> str:
    verdict = "significantly worse" if joint["worse_than_separate"] else "not significantly worse"
    return (
        f"One of {joint['spectra']} spectra fitted jointly, sharing {', '.join(joint['shared'])}. That fits "
        f"{verdict} than separate fits (χ² {joint['chi_square']:.0f} against "
        f"{joint['separate_chi_square']:.0f}, p = {joint['p_value']:.2g})."
    )


def _alternatives(content: Content) -> list[list[str]]:
    """Rows of a table that has a column for each alternative."""
    if not (others := content["alternatives"]):
        return []
    rows = [
        ["rms residual", "%", *(f"{100.0 * other['rms_relative_residual']:.3g}" for other in others)],
        ["Within the intervals", "", *("yes" if other["within_intervals"] else "no" for other in others)],
    ]
    for name in others[0]["parameters"]:
        unit, factor = shown_unit(name, content["parameters"][name]["unit"])
        cells = [
            f"{factor * other['parameters'][name]:.3g}" + " (differs)" * (name in other["differs_in"])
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


def describe_fit(content: Content) -> dict[str, Any]:
    statistics, joint = content["statistics"], content["joint"]
    rms, level = statistics.get("rms_relative_residual"), statistics.get("confidence")
    facts = [
        label_of(content),
        statistics.get("points") and f"{statistics['points']} points",
        rms is not None and f"rms residual {100.0 * rms:.3g} %",
        statistics.get("intervals") and f"{statistics['intervals']} intervals",
        content["version"] and f"eisfit {content['version']}",
    ]
    shared = joint["shared"] if joint else []
    return {
        "name": content["name"],
        "failure": None if content["status"] == "ok" else str(content["message"] or "The fit failed."),
        "facts": " · ".join(fact for fact in facts if fact),
        "rms": None if rms is None else _short(100.0 * rms),
        "level": f"{100.0 * level:g} %" if level else "",
        "parameters": _entries(content["parameters"], shared),
        "resistances": _entries(content["resistances"], shared),
        "correlations": _correlations(content["correlations"], list(content["parameters"])),
        "alternatives": _alternatives(content),
        "joint": joint and _joint_verdict(joint),
        "defaults": notable_defaults(content["defaults"]),
        **{
            kind: [(str(notice["code"]), str(notice["message"])) for notice in content[kind]]
            for kind in ("warnings", "notes")
        },
    }
