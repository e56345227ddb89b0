"""The one exception family. Every message names the cause and the mend."""


class EisfitError(Exception):
    """Base of every error that eisfit raises on purpose."""


class ConfigError(EisfitError):
    """The config or the command line is wrong."""


class NoSteadyStateError(ConfigError):
    """The cell cannot carry the stated current."""


class SpectrumError(EisfitError):
    """An input file cannot be read as a spectrum."""


class FitError(EisfitError):
    """A spectrum was read but cannot be fitted."""


class OutputError(EisfitError):
    """A result cannot be written, or a stored one cannot be read."""
