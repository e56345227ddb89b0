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

    from eisfit.staging import claim, staged, uninterrupted, writing

    template = TEMPLATES.get(".toml" if str(file) == "-" else file.suffix.lower())
    if template is None:
        raise ConfigError(f"{file}: the ending sets the format. Use .toml or .yaml.")
    text = (files("eisfit.config") / "templates" / template).read_bytes()
    if str(file) == "-":
        emit(text.decode())
        return
    with writing(file), uninterrupted():
        file.parent.mkdir(parents=True, exist_ok=True)
        with staged(file.parent, text) as draft:
            if not claim(draft, file):
                raise ConfigError(f"{file} exists already. Give another name, or edit that file.")
    tell("note", f"Wrote {file}. Put in your cell's values, then run: eisfit fit SPECTRUM --config {file}")
