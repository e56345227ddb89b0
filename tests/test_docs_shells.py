"""The commands in the docs and in --help mean the same to sh, PowerShell and cmd.

One that cannot stands in a table, in a row that begins with the name of its shell.
"""

import re
from pathlib import Path

import pytest

from eisfit.cli import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "sample_data/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
ROW_OF_A_SHELL = re.compile(r"^\| (bash|zsh|fish|PowerShell|cmd)\b.*$", re.M)
COMMAND = re.compile(r"(^|[|;&] *|^\w+=\S* +)(eisfit|python3?|pip|make) ")
ANYWHERE = {
    r"[$`!]": "sh or PowerShell expands it, even in double quotes",
    r"%\w+%": "cmd expands it",
    r"\\": "sh drops a backslash, and only sh continues a line with one",
    r'""': "Windows PowerShell drops an empty or a doubled quote",
}
OUTSIDE_QUOTES = {
    r"'": "cmd takes single quotes as part of the text",
    r"[,;(){}@\[\]]": "PowerShell or zsh treats it specially; put the argument in double quotes",
    r"[*?]": "sh expands a pattern itself, and reads ** differently; put it in double quotes",
    r">": "Windows PowerShell saves the output as UTF-16, with other letters garbled",
    r"[<|&^]": "the shells differ in pipes, chains and escapes",
    r"#": "cmd has no comments",
    r"^\w+=": "only sh sets a variable in front of a command",
    r"^(python3|export|source|cat|find|rm|cp|ls)\b": "Windows has no such command, or another",
}


def faults(command):
    unquoted = re.sub(r'"[^"]*"', "text", command)
    found = [why for pattern, why in ANYWHERE.items() if re.search(pattern, command)]
    return found + [why for pattern, why in OUTSIDE_QUOTES.items() if re.search(pattern, unquoted)]


def commands_in(text):
    text = ROW_OF_A_SHELL.sub("", text)
    block = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.M | re.S)
    for language, lines in block.findall(text):
        for line in filter(None, map(str.strip, lines.splitlines())):
            if language in ("sh", "bash") or (language in ("", "console") and COMMAND.search(line)):
                yield line.removeprefix("$ ")
    yield from filter(COMMAND.search, re.findall(r"`([^`]+)`", block.sub("", text)))


def test_the_commands_of_the_docs():
    commands = [(page.name, one) for page in PAGES for one in commands_in(page.read_text(encoding="utf-8"))]
    assert len(commands) > 30
    assert [(page, command, faults(command)) for page, command in commands if faults(command)] == []


def test_the_examples_of_the_help():
    lines = [line.strip() for command in (cli, *cli.commands.values()) for line in command.help.splitlines()]
    examples = list(filter(COMMAND.search, lines))
    assert len(examples) >= len(cli.commands)
    assert [(example, faults(example)) for example in examples if faults(example)] == []


def test_each_make_target_has_its_form_without_make():
    targets = re.search(r"^\.PHONY: (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.M)[1].split()
    page = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `make ([\w-]+)` \|.*\| `.*` \|$", page, re.M)) == set(targets)


@pytest.mark.parametrize(
    "command",
    [
        "eisfit fit 'a b.csv'",
        "eisfit fit a.csv \\",
        "eisfit simulate --sweep cell.area=1,2",
        "eisfit fit a.csv --format csv > table.csv",
        'eisfit fit a.csv --set "fit.shared=[""hfr""]"',
        'eisfit fit "$HOME/a.csv"',
        "NUMBA_DISABLE_JIT=1 eisfit simulate",
        "find . | eisfit fit --files-from -",
        "make test  # all",
    ],
)
def test_a_form_for_one_shell_is_found(command):
    for text in (f"```\n{command}\n```\n", f"Run `{command}`."):
        (found,) = commands_in(text)
        assert faults(found)
