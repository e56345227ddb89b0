"""A result as a cell that can be simulated."""

from dataclasses import replace

from eisfit.base.errors import ConfigError
from eisfit.config.loading import load_config
from eisfit.config.readings import STANDS_FOR
from eisfit.config.settings import Config
from eisfit.results.content import FitContent


def config_as_fitted(result: FitContent) -> Config:
    """Its config with the fitted values in place of the starts. Raises ConfigError."""
    if result.status != "ok" or result.config is None:
        raise ConfigError(f"{result.label}: this result holds no fitted cell. Use one whose fit succeeded.")
    config = load_config(result.config)
    found = {
        name: replace(config.settings[name], given=entry.value, automatic=False)
        for name, entry in result.parameters.items()
        if entry.value is not None and name in config.settings
    }
    config = config.with_settings(found)
    tree = config.resolved()
    for name, target in STANDS_FOR.items():
        if target in found:  # the fitted value now counts, and not the flow or dew point that it started from
            tree["operation"].get("derived_from", {}).pop(name, None)
    return replace(config, tree=tree)
