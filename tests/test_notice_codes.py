"""The docs list every code of a warning or note that the source has, and no other."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLACE_OF_CODE = {"Notice": 0, "Caution": 1}  # among the arguments


def codes_in_source():
    codes = set()
    for path in (ROOT / "eisfit").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and (name := getattr(node.func, "id", None)) in PLACE_OF_CODE:
                code = node.args[PLACE_OF_CODE[name]]
                codes |= {code.value} if isinstance(code, ast.Constant) else set()
    return codes


def codes_in_docs():
    """Those in the first column of each table that is headed "Code"."""
    pages = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    rows = "".join(re.findall(r"^\| Code \|.*\n((?:\|.*\n)+)", pages, re.M)).splitlines()
    return {code for row in rows for code in re.findall(r"`([a-z-]+)`", row.split("|")[1])}


def test_the_docs_and_the_source_have_the_same_codes():
    assert {"poor-fit", "thickness-free"} <= codes_in_source()
    assert codes_in_docs() == codes_in_source()
