"""The modules of the package import each other in one direction only."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "eisfit"


def imports_of(package):
    """The modules that each one imports: at the top, within functions and for annotations alike."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in paths}
    graph = {}
    for name, path in paths.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                above = name.split(".")[: -node.level] if node.level else []
                source = ".".join([*above, *filter(None, [node.module])])
                for alias in node.names:
                    found.add(f"{source}.{alias.name}" if f"{source}.{alias.name}" in modules else source)
        graph[name.removesuffix(".__init__")] = found & modules
    return graph


def ring_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_modules_import_each_other_in_a_ring():
    graph = imports_of(PACKAGE)
    assert "eisfit.fitting.fit" in graph["eisfit.api"]  # within a function, as `from package import module`
    assert ring_in(graph) is None


@pytest.mark.parametrize(
    "closing", ["import toy.a", "def f():\n    from toy import a", "if False:\n    from .a import name"]
)
def test_a_ring_is_found_however_it_is_closed(tmp_path, closing):
    (package := tmp_path / "toy").mkdir()
    (package / "a.py").write_text("from toy.b import name")
    (package / "b.py").write_text(closing)
    assert set(ring_in(imports_of(package))) == {"toy.a", "toy.b"}
