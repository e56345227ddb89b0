import numpy as np
import pytest

import eisfit
from tests.fitting.helpers import TREE


def test_too_many_points_are_refused_with_the_limit():
    frequency = np.geomspace(1e4, 0.1, 20_001)
    spectrum = eisfit.Spectrum(frequency, 0.05 + 0.2 / (1.0 + 0.01j * frequency))
    with pytest.raises(eisfit.FitError, match="20,001 points are past the limit of 20,000"):
        eisfit.fit(spectrum, TREE)
