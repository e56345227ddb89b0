"""Warnings and notes about spectra that are fitted together."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from eisfit.base.notice import Notice, first_few, percent
from eisfit.config.settings import Config
from eisfit.fitting.advice.misfit import POOR_FIT
from eisfit.fitting.intervals.region import Region
from eisfit.fitting.measurement import Measurement
from eisfit.results.content import FitContent, FittedPoints, result_name
from eisfit.results.records import JointVerdict


def joint_notices(region: Region, verdict: JointVerdict) -> list[Notice]:
    options, notices = region.posterior.config.fit, _trends(region)
    if options.shared is None and region.posterior.is_plain:
        message = (
            f"fit.shared is not set, so these have one value in all spectra: {', '.join(verdict.shared)}."
        )
        notices.append(Notice("shared-by-default", message, "note"))
    if verdict.worse_than_separate and (name := verdict.differs_most):
        is_listed = name in (options.shared or ())
        mend = "take it out of fit.shared" if is_listed else "name it in fit.separate"
        message = (
            f"Exact sharing cannot follow these spectra, which disagree most on {name}: together they fit "
            f"significantly worse than apart (chi-square {verdict.chi_square:.0f} against "
            f"{verdict.separate_chi_square:.0f}, p = {verdict.p_value:.1g}). Check that they are of one "
            f"state of the cell, or {mend}."
        )
        # The default model shares only incidental quantities, and measured spectra strain those a little.
        is_mild = (
            not (is_listed or region.posterior.is_plain)
            and verdict["chi_square"] < 2.0 * verdict["separate_chi_square"]
        )
        notices.append(Notice("sharing-worse", message, "note" if is_mild else "warning"))
    return notices


def _trends(region: Region) -> list[Notice]:
    """The pooled quantities that differ significantly between the lowest and the highest current."""
    frame, layout, spectra = region.frame, region.frame.layout, region.posterior.spectra
    loaded = sorted(
        (j, i) for i, one in enumerate(spectra) if (j := one.config.conditions["current_density"])
    )
    if len(loaded) < 2 or loaded[0][0] == loaded[-1][0]:
        return []
    (low, first), (high, last), found = loaded[0], loaded[-1], []
    for name in layout.cell:
        a, b = layout.indices[first].get(name), layout.indices[last].get(name)
        if (
            a in layout.shifts
            and b in layout.shifts
            and (one := frame.coordinates[a]).setting.quantity.is_quoted
        ):
            before, after = (region.root[i][:, frame.local[i] == k][:, 0] for i, k in ((first, a), (last, b)))
            common, own = np.s_[: region.common], np.s_[region.common :]
            error = np.linalg.norm([*(after - before)[common], *before[own], *after[own]])
            change = region.x[b] - layout.shifts[b] - region.x[a] + layout.shifts[a]
            if abs(change) > region.quantile * error:
                text = one.setting.quantity.text
                found.append(f"{name} from {text(one.value(region.x[a]))} to {text(one.value(region.x[b]))}")
    message = f"Between {low:.3g} and {high:.3g} A/cm2 these change significantly: {'; '.join(found)}."
    return [Notice("varies-with-current", message, "note")] if found else []


def spoiled_by_others(results: Sequence[FitContent]) -> list[FitContent]:
    """A spectrum that the model misses badly casts doubt on what all of them share."""
    missed = [one for one in results if any(warning.code == "poor-fit" for warning in one.warnings)]
    message = (
        f"This spectrum shares its values with {first_few([one.label for one in missed], 2)}, which the "
        f"joint fit misses by over {percent(POOR_FIT)}. Fit them apart, or share less."
    )
    return [
        replace(one, warnings=(*one.warnings, Notice("poor-fit", message))).with_statuses_doubted()
        if missed and one not in missed
        else one
        for one in results
    ]


def copy_of(
    result: FitContent, first: Measurement, again: Measurement, fit_alone: Callable[[Measurement], FitContent]
) -> FitContent:
    """The result of a spectrum whose points are those of another one in the joint fit."""
    message = (
        f"It has the same points as {first.label}, and so is no new evidence: the joint fit counts them once."
    )
    if again.config.conditions != first.config.conditions:
        result, message = (
            fit_alone(again),
            f"{message} Its conditions differ, so it was fitted alone. Check the files.",
        )
    else:
        spectrum, rows = again.spectrum, first.order[np.argsort(again.order)]
        result = replace(
            result,
            name=result_name(spectrum.source, spectrum.sweep, spectrum.sweep_count),
            source=spectrum.source,
            input=again.record,
            points=result.points and FittedPoints(*(column[rows] for column in vars(result.points).values())),
        )
    return replace(result, warnings=(*result.warnings, Notice("repeated-data", message)))


def stored_joint_notices(configs: Sequence[Config]) -> list[Notice]:
    """For the result of a joint fit that is used as a config. It holds one spectrum's conditions."""
    config = configs[0]
    if not config.fit.stored_joint:
        return []
    if len(configs) == 1:
        consequence = (
            "This spectrum was fitted alone, at that current, so its values differ from the stored ones"
        )
    elif len({one.conditions["current_density"] for one in configs}) == 1:
        consequence = "All spectra were fitted at that current"
    else:
        return []
    message = (
        f"{config.source} is one result of a joint fit of {config.fit.stored_joint} spectra, and holds "
        f"the conditions of that one only; {config.conditions['current_density']:.3g} A/cm2 was used. "
        f"{consequence}. To repeat the joint fit, "
        "give all its spectra with --joint and its conditions table."
    )
    return [Notice("joint-config", message)]
