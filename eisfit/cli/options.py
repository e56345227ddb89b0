"""Options that several commands share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from eisfit.errors import ConfigError
from eisfit.paths import with_home

if TYPE_CHECKING:
    from eisfit.config.settings import Config

Decorator = Callable[[Any], Any]


class _HomePath(click.Path):
    def __init__(self, plain: click.Path) -> None:
        vars(self).update(vars(plain))

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(with_home(value) if isinstance(value, str) else value, param, ctx)


def expand_home_in_paths(commands: Iterable[click.Command]) -> None:
    """Let every path of these commands begin with ~. In one place, so that a new option cannot miss it."""
    for command in commands:
        for parameter in command.params:
            if isinstance(parameter.type, click.Path):
                parameter.type = _HomePath(parameter.type)


def config_options(*, required: bool = False) -> Decorator:
    config = click.option(
        "--config",
        "config_file",
        type=click.Path(),
        metavar="FILE",
        required=required,
        help="TOML or YAML config.",
    )
    assignments = click.option(
        "--set",
        "assignments",
        metavar="KEY=VALUE",
        multiple=True,
        help="Override a dotted config key. Repeatable.",
    )
    return lambda command: config(assignments(command))


format_option = click.option(
    "--format",
    "style",
    type=click.Choice(["table", "csv", "jsonl"]),
    default="table",
    help="What goes to stdout.",
)


def require_inputs(spectra: Sequence[str], conditions: str | None, files_from: str | None) -> None:
    if not (spectra or conditions or files_from):
        raise click.UsageError("Give a SPECTRUM, --conditions or --files-from.")
    if [*spectra, files_from, conditions].count("-") > 1:
        raise click.UsageError("Standard input can be read only once. Give - in one place.")


def split_assignment(option: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise ConfigError(f'{option} {text}: write KEY=VALUE, as in operation.current_density="450 mA/cm2".')
    return key.strip(), value


def parse_assignments(assignments: Sequence[str]) -> dict[str, object]:
    from eisfit.config.files import parse_value

    return {key: parse_value(value) for key, value in (split_assignment("--set", one) for one in assignments)}


def load(
    config_file: str | None, assignments: Sequence[str], fallback: Mapping[str, Any] | None = None
) -> "Config":
    """`fallback` stands in where no file is given."""
    from eisfit.config.files import read_tree
    from eisfit.config.loading import build_config

    overrides = parse_assignments(assignments)
    tree = read_tree(config_file) if config_file else fallback or {}
    return build_config(config_file or "built-in config", tree, overrides, "with --set")
