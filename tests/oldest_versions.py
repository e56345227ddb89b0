"""Print pip constraints that hold each dependency at the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def pins():
    requirements = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]["dependencies"]
    for requirement in requirements:
        found = re.match(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)", requirement)
        if not found:
            raise SystemExit(f"pyproject.toml: {requirement} has no lowest version. Give it one with >=.")
        yield f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    print(*pins(), sep="\n")
