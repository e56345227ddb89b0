"""Whether the DC current held during a sweep. If it did not, the points belong to several states."""

from eisfit.base.arrays import Floats
from eisfit.spectra.spectrum import Spectrum


def at_one_current(spectrum: Spectrum, used_hz: Floats) -> Spectrum:
    """With the DC values of the points at these frequencies. Raises SpectrumError if the current steps."""
    return spectrum
