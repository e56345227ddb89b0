"""Make a stored result safe to show."""

from pathlib import Path
from typing import Any

from eisfit.output.safe_text import printable
from eisfit.results.content import FitContent
from eisfit.results.store import read_result


def printable_result(path: Path) -> FitContent:
    """With all text printable. It takes the file's name, which the user may change."""
    return FitContent.from_dict(_cleaned(read_result(path).to_dict() | {"name": path.stem}))


def _cleaned(value: Any) -> Any:
    if isinstance(value, dict):
        return {printable(key): _cleaned(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_cleaned, value))
    return printable(value) if isinstance(value, str) else value
