"""The cell that is simulated: a config or a stored result, and the changes that are tried on it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eisfit.base.errors import ConfigError, OutputError
from eisfit.config.files import checked_tree, read_tree
from eisfit.config.first_cell import FIRST_CELL
from eisfit.config.loading import build_config
from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.config.settings import Config
from eisfit.results.content import FitContent
from eisfit.results.fitted import config_as_fitted
from eisfit.results.loading import is_result_file
from eisfit.results.store import read_result

if TYPE_CHECKING:
    from eisfit.simulation.polarisation import Basis

_OF_A_FIT = ("min", "max", "uncertainty")


def _unbounded(part: Any) -> Any:
    """A config's tables without the bounds and priors of a fit, which a simulation does not have."""
    if isinstance(part, Mapping):
        return {key: _unbounded(item) for key, item in part.items() if key not in _OF_A_FIT}
    return list(map(_unbounded, part)) if isinstance(part, list) else part


@dataclass(frozen=True)
class Source:
    name: str
    tree: Mapping[str, Any]  # without the changes
    result: FitContent | None = None

    @classmethod
    def of(cls, config_file: str | None) -> "Source":
        if not config_file:
            return cls("built-in config", FIRST_CELL)
        if not is_result_file(Path(config_file)):
            return cls(config_file, read_tree(config_file))
        try:
            result = read_result(Path(config_file))
        except OutputError as error:
            raise ConfigError(str(error)) from None
        return cls(config_file, config_as_fitted(result).tree, result)

    def config(self, overrides: Mapping[str, object]) -> Config:
        try:
            tree = _unbounded(checked_tree(self.tree))
        except ValueError as error:
            raise ConfigError(f"{self.name}: {error}") from None
        return build_config(self.name, tree, overrides, "with --set")

    def basis(self, config: Config, changed_keys: list[str]) -> "Basis":
        """For `config`, which is this cell with changes. The catalyst stays that of the unchanged cell, so
        a change moves the voltage; unless a voltage is among the changes."""
        from eisfit.simulation.polarisation import config_basis, fitted_basis, with_stated_voltage

        sets_voltage = any(key.startswith(VOLTAGE_KEYS) for key in changed_keys)
        if result := self.result:
            changed = {part for key in changed_keys for part in key.split(".")} - {"current_density"}
            trend = {name: values for name, values in result.by_current.items() if name not in changed}
            basis = fitted_basis(self.config({}), result.derived, result.losses, trend)
            return with_stated_voltage(basis, config) if sets_voltage else basis
        if config.voltage and not sets_voltage:
            with suppress(ConfigError):  # the changes may be what completes the config
                return config_basis(self.config({}))
        return config_basis(config)
