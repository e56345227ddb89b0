"""Warnings and notes about how the minimum and its intervals were found."""

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.search.multistart import Search
from eisfit.fitting.search.starts import users_start
from eisfit.fitting.uncertainty.assess import Assessment
from eisfit.notice import Notice, first_few, hertz

LISTED_OUTLIERS = 8


def search_notices(found: Assessment, search: Search, converged: bool, wild_hz: Floats) -> list[Notice]:
    block, notices = found.block, []
    if len(wild_hz):
        places = first_few([hertz(frequency) for frequency in np.sort(wild_hz)], LISTED_OUTLIERS)
        count = "1 wild point" if len(wild_hz) == 1 else f"{len(wild_hz)} wild points"
        notices.append(
            Notice("outliers", f"Left out {count}, at {places}. fit.outliers = false keeps all points.")
        )
    if not converged:
        message = (
            "The descent ran out of steps, so the values are not final. Fix some parameters or give starts."
        )
        notices.append(Notice("not-converged", message))
    elif search.agreeing == 1 < search.quorum and search.starts > 2:
        message = f"Only 1 of {search.starts} starts reached this fit; a better may exist. Raise fit.starts."
        notices.append(Notice("starts-disagree", message))
    own = users_start(block)
    if supplying := [name for name in own if block.config.settings[name].quantity.oxygen_gain]:
        cell = block.config.build_cell(block.values(found.x) | own)
        if cell.current_density >= cell.limiting_current_density:
            message = (
                f"The start of {', '.join(supplying)} was raised: its limiting current, "
                f"{cell.limiting_current_density:.3g} A/cm2, is below the cell's."
            )
            notices.append(Notice("start-moved", message, "note"))
    if not found.needs_terms:
        message = (
            "The spectrum shows none of the extra terms of a real cell, so the values are those of the "
            "paper's model. The intervals still allow for terms too small to see."
        )
        notices.append(Notice("terms-not-needed", message, "note"))
    if found.findings.method != block.config.fit.intervals:
        message = (
            "These are profile-likelihood intervals: a parameter is too poorly known for the covariance."
        )
        notices.append(Notice("profile-intervals", message, "note"))
    return notices
