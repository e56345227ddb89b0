"""The synthetic samples and their configs, which `eisfit init --example` copies."""

from pathlib import Path

from eisfit.base.errors import ConfigError
from eisfit.base.staging import writing
from eisfit.output.atomic import write_new

FOLDERS = ("configs", "sample_data")
ENDINGS = (".toml", ".yaml", ".csv", ".md")


def example_files() -> dict[Path, bytes]:
    """By their relative path. A wheel has the folders inside the package, and a clone beside it."""
    package = Path(__file__).parents[1]
    root = package / "samples" if (package / "samples").is_dir() else package.parent
    paths = (path for folder in FOLDERS for path in sorted((root / folder).rglob("*")))
    return {path.relative_to(root): path.read_bytes() for path in paths if path.suffix in ENDINGS}


def write_example(folder: Path) -> None:
    """Raises ConfigError, before anything is written, if that would replace a file that differs."""
    files = {folder / path: content for path, content in example_files().items()}
    with writing(folder):
        missing = {path: content for path, content in files.items() if not path.exists()}
        for path, content in files.items():
            if path not in missing and (path.is_dir() or path.read_bytes() != content):
                raise ConfigError(f"{path} exists already, and differs from the example. Give a new folder.")
    for path, content in missing.items():
        write_new(path, content)
