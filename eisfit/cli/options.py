"""Options that several commands share."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from eisfit.base.errors import ConfigError
from eisfit.base.paths import with_home

if TYPE_CHECKING:
    from eisfit.config.settings import Config

Decorator = Callable[[Any], Any]
_PLOT_FILE = "--plot-file"
# More than can be written: those get the list of formats, and are not read as spectra.
_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff", ".eps", ".emf", ".gif", ".bmp")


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


names_option = click.option(
    "--names",
    metavar="PATTERN",
    help='Columns from the files\' names: "EIS{operation.current (A)}A_T{hours}".',
)


class PlottingCommand(click.Command):
    """Its --plot is a flag, unless the name of a picture follows. That goes to the argument `plot_file`.

    An optional value in click's own way would swallow the spectrum in `--plot spectrum.csv`.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        path = click.Path(dir_okay=False, path_type=Path)
        self.params.append(click.Option([_PLOT_FILE], type=path, hidden=True))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        args = list(args)
        for index, word in enumerate(args[: args.index("--")] if "--" in args else args):
            following = "".join(args[index + 1 : index + 2]).lower()
            names_a_picture = following.endswith(_PICTURES) and not following.startswith("--")
            if word.startswith("--plot=") or (word == "--plot" and names_a_picture):
                args[index] = word.replace("--plot", _PLOT_FILE, 1)
        return super().parse_args(ctx, args)


def batch_options(summary_help: str, plot_help: str) -> Decorator:
    """Of `fit` and `drt`. With those of `PlottingCommand`, they are what `batch_request` takes."""
    file, folder = click.Path(dir_okay=False, path_type=Path), click.Path(file_okay=False, path_type=Path)
    option, one_plot = click.option, "With FILE (.png, .svg or .pdf) after it: one plot of all, there."
    options = [
        click.argument("spectra", metavar="SPECTRUM...", nargs=-1, type=click.Path(readable=False)),
        option("--out", "folder", type=folder, metavar="DIR", help="For the results [eisfit-results]."),
        option("--no-files", is_flag=True, help="Write no result files."),
        format_option,
        option("--summary", "summary_file", type=file, metavar="FILE", help=summary_help),
        option("--plot", is_flag=True, help=f"{plot_help} {one_plot}"),
        option(
            "--conditions",
            "conditions_file",
            type=click.Path(),
            metavar="TABLE",
            help="Settings and labels for each file.",
        ),
        names_option,
        option(
            "--files-from",
            type=click.Path(),
            metavar="LIST",
            help="Paths, one a line; - takes them as they come.",
        ),
        option("--verbose", is_flag=True, help="Print each spectrum's own warnings and notes."),
    ]
    return lambda command: reduce(lambda inner, add: add(inner), reversed(options), command)


def batch_request(no_files: bool, **options: Any) -> dict[str, Any]:
    """The fields of a `Request`."""
    if no_files and (options["folder"] or options["plot"] or options.get("resume")):
        listed = "--out, --plot and --resume" if "resume" in options else "--out and --plot"
        raise click.UsageError(f"{listed} need result files. Leave out --no-files.")
    sources = [*options["spectra"], options["files_from"], options["conditions_file"]]
    if not any(sources):
        raise click.UsageError("Give a SPECTRUM, --conditions or --files-from.")
    if sources.count("-") > 1:
        raise click.UsageError("Standard input can be read only once. Give - in one place.")
    return options | {"folder": None if no_files else options["folder"] or Path("eisfit-results")}


def split_assignment(option: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise ConfigError(f'{option} {text}: write KEY=VALUE, as in operation.current_density="450 mA/cm2".')
    return key.strip(), value


def parse_assignments(assignments: Sequence[str]) -> dict[str, object]:
    from eisfit.config.files import parse_value

    return {key: parse_value(value) for key, value in (split_assignment("--set", one) for one in assignments)}


def load(config_file: str | None, assignments: Sequence[str], names: str | None = None) -> "Config":
    from eisfit.config.files import read_tree
    from eisfit.config.loading import build_config

    overrides = parse_assignments(assignments) | ({"data.names": names} if names else {})
    tree = read_tree(config_file) if config_file else {}
    return build_config(config_file or "built-in config", tree, overrides, "with --set")
