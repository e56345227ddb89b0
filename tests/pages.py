"""Follows a page of the docs as a reader would.

Blocks marked sh or python are run. In unmarked ones, the names stand for the reader's files. A block marked
text shows what the command before it prints, or the part that a regular expression in a comment picks.

`python -m tests.pages` writes those blocks in the README and the guide again, and docs/fit.png.
"""

import contextlib
import os
import re
import shlex
import tempfile
from pathlib import Path

from click.testing import CliRunner

from eisfit.cli import cli

ROOT = Path(__file__).parents[1]
TUTORIAL = ("README.md", "docs/guide.md")
BLOCK = re.compile(r"^(?:<!-- excerpt: ([^\n]*) -->\n)?```(\w*)\n(.*?)^```", re.M | re.S)


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return [block for _, marked, block in BLOCK.findall(text(page)) if marked == language]


class Reader:
    """Starts in the current folder, and types a command once, however many pages show it."""

    def __init__(self):
        self.printed = {}  # by command
        self.names = {}  # that the Python leaves

    def type(self, line):
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(*arguments)
        if program != "eisfit":
            return ""
        done = CliRunner().invoke(cli, arguments, catch_exceptions=False, env={"COLUMNS": "80"})
        assert done.exit_code == 0, (line, done.stderr)
        return "".join(f"{row.rstrip()}\n" for row in done.stdout.splitlines())

    def follow(self, page):
        """The page, with today's output in its blocks of text."""
        pieces, end, output = [], 0, None
        for block in BLOCK.finditer(whole := text(page)):
            excerpt, language, content = block.groups()
            if language == "python":
                exec(content, self.names)
            elif language == "sh":
                for line in filter(str.strip, content.splitlines()):
                    if line not in self.printed:
                        self.printed[line] = self.type(line)
                    output = self.printed[line]
            elif language == "text" and page in TUTORIAL:
                part = re.search(excerpt or ".*", output, re.M | re.S)
                assert part, (excerpt, output)
                pieces += [whole[end : block.start(3)], part[0]]
                end = block.end(3)
        return "".join([*pieces, whole[end:]])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        reader = Reader()
        for page in TUTORIAL:
            (ROOT / page).write_text(reader.follow(page), encoding="utf-8", newline="\n")
        figure = reader.names["result"].plot()
        figure.savefig(ROOT / "docs/fit.png", dpi=1240 / figure.get_figwidth())  # twice the README's width
