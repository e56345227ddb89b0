"""A result as a cell that can be simulated."""

from eisfit.base.errors import ConfigError
from eisfit.config.fitted import fitted_config
from eisfit.config.settings import Config
from eisfit.results.content import FitContent


def config_as_fitted(result: FitContent) -> Config:
    """Its config with the fitted values in place of the starts. Raises ConfigError."""
    if result.status != "ok" or result.config is None:
        raise ConfigError(f"{result.label}: this result holds no fitted cell. Use one whose fit succeeded.")
    return fitted_config(result.config, {name: entry.value for name, entry in result.parameters.items()})
