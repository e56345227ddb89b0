"""The columns that a pattern such as "EIS{operation.current (A)}A_T{hours}" takes from the files' paths."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath

import parse

from eisfit.base.errors import ConfigError
from eisfit.batch.headings import Headings, Unapplied
from eisfit.batch.job import Job, Tell
from eisfit.results.scale import scales_of
from eisfit.spectra.read.cells.numbers import as_text, is_ambiguous, is_missing
from eisfit.spectra.read.records import Record

NUMBER = r"\d+(?:[.,p]\d+)?"
_PIECE = re.compile(r"\{[^{}]*\}|[^{}]")


def as_number(text: str) -> str:
    """007, 0,5 and 0p5 as a table would hold them, also before a unit. Other text stays."""
    match = re.fullmatch(rf"([-+]?)0*({NUMBER})( ?[a-z%°]{{0,4}})", text, re.I)
    if not match or is_ambiguous(match[2].replace(".", "")):
        return text
    return match[1] + re.sub("[,pP]", ".", match[2]) + match[3]


def _type(pattern: str) -> Callable[[str], str]:
    return parse.with_pattern(pattern)(lambda text: as_number(text))


# A key with a unit takes a number, so that "{cell}{operation.current (A)}A" can be told apart.
_TYPES = {"Text": _type("[^/]+?"), "Number": _type(rf"(?:(?<![^_/ ])-)?{NUMBER}"), "Any": _type("[^/]*?")}
_TYPES["Rest"] = parse.with_pattern(".*")(lambda text: text)


class Names:
    """Raises ConfigError for a pattern that cannot be meant."""

    def __init__(self, pattern: str, tell: Tell) -> None:
        self.source, self._tell, self._told = f'--names "{pattern}"', tell, set[str]()
        pattern = pattern.replace("\\", "/").removeprefix("./")
        self._pieces = _PIECE.findall(pattern)
        self._fields = {i: name for i, piece in enumerate(self._pieces) if (name := piece[1:-1].strip())}
        self.columns = list(dict.fromkeys(self._fields.values()))
        if "".join(self._pieces) != pattern or not self.columns or "file" in self.columns:
            raise ConfigError(
                f'{self.source}: put the name of a column, other than "file", in each pair of braces, as in '
                '"EIS{operation.current (A)}A_T{hours}".'
            )
        self._keys = Headings(self.source, self.columns, []).keys
        self.depth = self._pieces.count("/")  # folders that it spans
        self._parser = self._compiled(len(self._pieces))

    def _compiled(self, length: int, tail: str = "") -> parse.Parser:
        def spec(i: int, piece: str) -> str:
            if not (name := self._fields.get(i)):
                return "{:Any}" if piece == "*" or len(piece) > 1 else piece
            has_unit = name in self._keys and self._keys[name][1]
            return f"{{f{self.columns.index(name)}:{'Number' if has_unit else 'Text'}}}"

        return parse.compile("".join(map(spec, range(length), self._pieces)) + tail, _TYPES)

    def row(self, path: str) -> Record:
        """Raises ValueError, which says where the name departs from the pattern."""
        whole = PurePath(
            *PurePath(unicodedata.normalize("NFC", os.path.abspath(path))).parts[-self.depth - 1 :]
        )
        name = whole.as_posix().removesuffix(whole.suffix)
        if found := self._parser.parse(name) or self._parser.parse(whole.as_posix()):
            return {column: found[f"f{i}"] for i, column in enumerate(self.columns)}
        for length in range(len(self._pieces), -1, -1):
            if found := self._compiled(length, "{rest:Rest}").parse(name):
                break
        rest, expected = found["rest"], "".join(self._pieces[length:])
        done = name.removesuffix(rest)
        place = f'after "{done}"' if done else "at its start"
        facts = " where the pattern ".join(f'has "{text}"' if text else "ends" for text in (rest, expected))
        raise ValueError(
            f"{path}: does not match {self.source}: {place}, the name {facts}. Mend the pattern, in which * "
            "stands for any text, or leave the file out."
        )

    def applied(self, jobs: Sequence[Job], table: Headings | None) -> Iterator[Job]:
        """With the cells of their names. Raises ConfigError where a name and the table disagree."""
        rows: dict[str, Record] = {}
        problems = {}
        for job in jobs:
            try:
                rows[job.source] = self.row(job.source)
            except ValueError as error:
                problems[job.source] = str(error)
        if len(problems) > 1 and not rows:
            raise ConfigError(next(iter(problems.values())))
        headings = Headings(self.source, self.columns, list(rows.values()))
        for notice in headings.notices:
            if notice.message not in self._told:
                self._told.add(notice.message)
                self._tell(notice.level, f"--names: {notice.message} [{notice.code}]")
        for job in jobs:
            if job.problem or job.source in problems:
                yield replace(job, problem=job.problem or problems[job.source])
            else:
                yield _joined(job, rows[job.source], headings, table)


def _joined(job: Job, row: Record, headings: Headings, table: Headings | None) -> Job:
    """What both give is taken from the table, and the name must agree with it."""
    listed = {heading.lower(): cell for heading, cell in job.conditions.items() if not is_missing(cell)}
    for heading, cell in row.items():
        both = [as_text(cell), as_text(listed.get(heading.lower(), cell))]
        scales = scales_of(list(dict.fromkeys(both)))
        if (
            heading not in headings.quantities
            and len(set(map(scales[0].values.get, both) if scales else both)) > 1
        ):
            raise ConfigError(
                f"{job.source}: its name gives {heading} = {both[0]}, but the table {both[1]}. Correct one."
            )
    given = table.given(job.conditions) if table and job.conditions else {}
    twice = [replace(one, overruled=True) for one in headings.quantities.values() if one.target in given]
    overrides = {}
    for key, value in chain(
        headings.overrides(row | {one.heading: "" for one in twice}).items(), job.overrides.items()
    ):
        if value is not None or "cell_voltage" not in given | headings.given(row):
            overrides[key] = value
    return replace(
        job,
        overrides=overrides,
        conditions=job.conditions | {h: cell for h, cell in row.items() if h.lower() not in listed},
        unapplied=(
            *job.unapplied,
            *headings.unapplied(row),
            *(Unapplied(one, row[one.heading], is_overruled=False) for one in twice),
        ),
    )
