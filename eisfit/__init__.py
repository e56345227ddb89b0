"""Fit a physical model of a PEM fuel cell cathode to impedance spectra.

`__init__.pyi` lists the public names. They load on first use, so that the command starts fast.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
