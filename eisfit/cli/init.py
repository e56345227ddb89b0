"""eisfit init"""

from pathlib import Path

import click

from eisfit.base.errors import ConfigError
from eisfit.cli.options import config_options, load, names_option
from eisfit.cli.streams import emit, tell

TEMPLATES = {".toml": "cell.toml", ".yaml": "cell.yaml", ".yml": "cell.yaml"}


@click.command(short_help="Write a config, a conditions table or an example to start from.")
@click.argument("paths", metavar="[FILE | SPECTRUM...]", nargs=-1, type=click.Path(allow_dash=True))
@click.option(
    "--example",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write synthetic spectra and their configs into DIR instead.",
)
@click.option(
    "--conditions",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    metavar="FILE.csv",
    help="Write a conditions table for these spectra or folders instead.",
)
@config_options()
@names_option
def init(
    paths: tuple[str, ...],
    example: Path | None,
    conditions: Path | None,
    config_file: str | None,
    assignments: tuple[str, ...],
    names: str | None,
) -> None:
    """Write a commented config to start from, a conditions table to complete, or an example to try.

    FILE [cell.toml] ends in .toml or .yaml. An existing file is never replaced.

    \b
    Examples:
      eisfit init cell.yaml
      eisfit init --conditions runs.csv raw
      eisfit init --example eisfit-example
    """
    if example and (paths or conditions):
        raise click.UsageError("Give either FILE or --example DIR, or --conditions.")
    if conditions:
        if not paths or not (str(conditions) == "-" or conditions.suffix.lower() == ".csv"):
            raise click.UsageError("Give the table and then the spectra, as in --conditions runs.csv FOLDER.")
        from eisfit.batch.draft import draft_table

        table = draft_table(conditions, paths, load(config_file, assignments, names), tell)
        # Excel takes a file without the byte-order mark to be in the ANSI code page.
        advice = f"Complete it, then run: eisfit fit --conditions {conditions} --config cell.toml"
        _write(conditions, table, "utf-8" if table.isascii() else "utf-8-sig", advice)
    elif len(paths) > 1 or config_file or assignments or names:
        raise click.UsageError("Spectra, --config, --set and --names go with --conditions FILE.csv.")
    elif example:
        from eisfit.batch.example import write_example

        write_example(example)
        table = "sample_data/ageing/conditions.csv"
        first = f"eisfit fit --conditions {table} --config configs/cell.toml --series hours"
        tell("note", f"Wrote synthetic spectra and their configs to {example}. In that folder, run: {first}")
    else:
        _write_template(Path(paths[0] if paths else "cell.toml"))


def _write_template(file: Path) -> None:
    from importlib.resources import files

    template = TEMPLATES.get(".toml" if str(file) == "-" else file.suffix.lower())
    if template is None:
        raise ConfigError(f"{file}: the ending sets the format. Use .toml or .yaml.")
    text = (files("eisfit.config") / "templates" / template).read_bytes()
    _write(
        file,
        text.decode(),
        "utf-8",
        f"Put in your cell's values, then run: eisfit fit SPECTRUM --config {file}",
    )


def _write(file: Path, text: str, encoding: str, advice: str) -> None:
    from eisfit.output.atomic import write_new

    if str(file) == "-":
        emit(text)
    else:
        write_new(file, text.encode(encoding, "surrogateescape"))
        tell("note", f"Wrote {file}. {advice}")
