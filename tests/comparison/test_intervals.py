"""The arithmetic of changes, against closed forms."""

import math

import numpy as np
import pytest

from eisfit.comparison.causes import find_causes, find_confounded
from eisfit.comparison.intervals import Estimate, change_of
from eisfit.comparison.verdict import headline


def estimate(ratio, common, own):
    """1 before. `common` and `own` are the errors of the logarithms: of both, and of the later one."""
    return Estimate("", np.array([[1.0, common, *np.zeros(len(own))], ratio * np.array([1.0, common, *own])]))


def test_a_common_error_widens_the_difference_but_not_the_ratio():
    change = change_of("x", [(estimate(1.2, 0.3, [0.02]), 2.0)])
    assert (change.lower, change.upper) == pytest.approx((1.2 * math.exp(-0.04), 1.2 * math.exp(0.04)))
    assert 0.0 < change.difference_lower < 0.2 * math.exp(-0.6) and change.difference_upper > 0.2 * math.exp(
        0.6
    )


def test_another_minimum_without_the_change_makes_it_uncertain():
    change = change_of("x", [(estimate(1.2, 0.0, [0.02]), 2.0), (estimate(1.0, 0.0, [0.02]), 1.0)])
    assert change.lower == pytest.approx(math.exp(-0.02)) and not change.significant


@pytest.mark.parametrize(("correlation", "is_either"), [(-0.9, True), (0.0, False), (0.9, False)])
def test_two_doubtful_rises_are_one_certain_rise_only_if_they_trade_off(correlation, is_either):
    """Each is 1.5 standard errors, so Wald's statistic is 4.5 / (1 + correlation): 45, 4.5 or 2.4."""
    estimates = {
        "proton_resistance": estimate(math.exp(0.15), 0.0, [0.1, 0.0]),
        "anode_resistance": estimate(
            math.exp(0.15), 0.0, [0.1 * correlation, 0.1 * math.sqrt(1 - correlation**2)]
        ),
    }
    causes = find_causes({name: change_of(name, [(one, 1.96)]) for name, one in estimates.items()})
    (sentence,) = headline(causes, find_confounded(causes, estimates, 0.95), [], 0.0)
    assert sentence.startswith("The proton resistance or the anode" if is_either else "No real change")
