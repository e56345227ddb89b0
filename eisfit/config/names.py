"""The columns that a pattern such as "EIS{operation.current (A)}A_T{hours}" takes from the files' paths."""

import os
import re
import unicodedata
from collections.abc import Callable
from pathlib import PurePath

import parse

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.config.headings import Headings
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config
from eisfit.spectra.read.cells.numbers import is_ambiguous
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

    def __init__(self, pattern: str) -> None:
        self.source = f'the pattern "{pattern}"'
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
        """Raises SpectrumError, which says where the name departs from the pattern."""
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
        raise SpectrumError(
            f"{path}: does not match {self.source}: {place}, the name {facts}. Mend --names, in which * "
            "stands for any text, or leave the file out."
        )


def without_names(config: Config) -> Config:
    """A result's config holds the values that the pattern gave, and so serves for a file of any name."""
    return with_overrides(config, {"data.names": None} if config.data.names else {})
