"""Warnings and notes about how the minimum and its intervals were found."""

from eisfit.base.notice import Notice, first_few, hertz
from eisfit.fitting.intervals.view import View
from eisfit.fitting.search.multistart import Search
from eisfit.fitting.search.starts import users_start


def search_notices(view: View, search: Search, converged: bool) -> list[Notice]:
    measurement, notices = view.spectrum.measurement, []
    wild_hz = measurement.frequency_hz[measurement.in_window & ~view.spectrum.used]
    if len(wild_hz):
        places = first_few([hertz(frequency) for frequency in wild_hz], 8)
        count = "1 wild point" if len(wild_hz) == 1 else f"{len(wild_hz)} wild points"
        notices.append(
            Notice("outliers", f"Left out {count}, at {places}. fit.outliers = false keeps all points.")
        )
    if not converged:
        message = (
            "The descent ran out of steps, so the values are not final. Fix some parameters or give starts."
        )
        notices.append(Notice("not-converged", message))
    elif search.agreeing == 1 and not search.is_complete and search.starts > 2:
        message = f"Only 1 of {search.starts} starts reached this fit; a better may exist. Raise fit.starts."
        notices.append(Notice("starts-disagree", message))
    own = users_start(view.spectrum)
    if supplying := [name for name in own if view.config.settings[name].quantity.oxygen_gain > 0]:
        cell = view.spectrum.cell(view.values | own)
        if cell.current_density >= cell.limiting_current_density:
            message = (
                f"The start of {', '.join(supplying)} was raised: its limiting current, "
                f"{cell.limiting_current_density:.3g} A/cm2, is below the cell's."
            )
            notices.append(Notice("start-moved", message, "note"))
    if view.region.method == "profile" != view.config.fit.intervals:
        message = (
            "These are profile-likelihood intervals: a parameter is too poorly known for the covariance."
        )
        notices.append(Notice("profile-intervals", message, "note"))
    return notices
