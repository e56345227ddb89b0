"""eisfit init"""

from pathlib import Path

import click

from eisfit.base.errors import ConfigError
from eisfit.cli.streams import emit, tell

TEMPLATES = {".toml": "cell.toml", ".yaml": "cell.yaml", ".yml": "cell.yaml"}


@click.command()
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True), required=False)
@click.option(
    "--example",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write synthetic spectra and their configs into DIR instead.",
)
def init(file: Path | None, example: Path | None) -> None:
    """Write a commented config to start from, or an example to try.

    FILE [cell.toml] ends in .toml or .yaml. An existing file is never replaced.

    \b
    Examples:
      eisfit init cell.yaml
      eisfit init --example eisfit-example
    """
    if file and example:
        raise click.UsageError("Give either FILE or --example DIR.")
    if example:
        from eisfit.batch.example import write_example

        write_example(example)
        first = "eisfit fit sample_data/synthetic-realistic.csv --config configs/cell.toml --plot"
        tell("note", f"Wrote synthetic spectra and their configs to {example}. In that folder, run: {first}")
    else:
        _write_template(file or Path("cell.toml"))


def _write_template(file: Path) -> None:
    from importlib.resources import files

    from eisfit.output.atomic import write_new

    template = TEMPLATES.get(".toml" if str(file) == "-" else file.suffix.lower())
    if template is None:
        raise ConfigError(f"{file}: the ending sets the format. Use .toml or .yaml.")
    text = (files("eisfit.config") / "templates" / template).read_bytes()
    if str(file) == "-":
        emit(text.decode())
        return
    write_new(file, text)
    tell("note", f"Wrote {file}. Put in your cell's values, then run: eisfit fit SPECTRUM --config {file}")
