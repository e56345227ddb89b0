"""eisfit init"""

from pathlib import Path

import click

from eisfit.cli.streams import emit, tell
from eisfit.errors import ConfigError

TEMPLATES = {".toml": "cell.toml", ".yaml": "cell.yaml", ".yml": "cell.yaml"}


@click.command()
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True), default="cell.toml")
def init(file: Path) -> None:
    """Write a commented config to start from.

    FILE [cell.toml] ends in .toml or .yaml. An existing file is never replaced.

    \b
    Example:
      eisfit init cell.yaml
    """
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
