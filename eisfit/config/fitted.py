"""The config of a result, at the values that were fitted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eisfit.config.loading import load_config
from eisfit.config.readings import STANDS_FOR
from eisfit.config.settings import Config


def fitted_config(config_tree: Mapping[str, Any], values: Mapping[str, float | None]) -> Config:
    """`config_tree` is a result's `config`, and `values` are those of its `parameters`, by name."""
    config = load_config(config_tree)
    found = {
        name: replace(config.settings[name], given=value, automatic=False)
        for name, value in values.items()
        if value is not None and name in config.settings
    }
    config = config.with_settings(found)
    tree = config.resolved()
    for name, target in STANDS_FOR.items():
        if target in found:  # the fitted value now counts, and not the reading that it started from
            tree["operation"].get("derived_from", {}).pop(name, None)
    return replace(config, tree=tree)
