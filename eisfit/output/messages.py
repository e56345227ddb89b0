"""What to tell the user about the results of a run: each in full, or each kind once for a batch."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from eisfit.base.notice import Notice, Tell, first_few
from eisfit.output.display import notable_defaults
from eisfit.output.sections import is_excused
from eisfit.results.content import NOT_TO_BE_USED, FitContent

REMEMBERED_MESSAGES = 1000  # so that an endless stream of files needs no more memory
NAMED_SPECTRA = 3
# A notice carries its own advice, except for these.
_ADVICE = {
    "systematic-residuals": "Look at the residuals, with --plot or eisfit report.",
    "profile-not-supported": "Fit without the profile.",
}


class Message(NamedTuple):
    level: str  # "error", "warning" or "note"
    text: str
    details: tuple[str, ...] = ()


def objection(result: FitContent) -> str:
    """Why a fit should not be used, as a sentence; empty if there is no such reason."""
    codes = dict.fromkeys(notice.code for notice in result.warnings if notice.code in NOT_TO_BE_USED)
    reasons = "; ".join(f"{NOT_TO_BE_USED[code]} [{code}]" for code in codes)
    return reasons and f"Do not use this fit: {reasons}."


def _failure(result: FitContent) -> Message:
    return Message("error", result.message or f"{result.label}: the fit failed.")


def _in_full(label: str, notice: Notice) -> Message:
    return Message(notice.level, f"{label}: {notice.message} [{notice.code}]")


class Messages:
    """Spectrum by spectrum. Unless `repeat` is set, what holds for the whole run is said once."""

    def __init__(self, *, repeat: bool) -> None:
        self._repeat = repeat
        self._told: set[str] = set()

    def about(self, result: FitContent) -> Iterator[Message]:
        if result.status != "ok":
            yield _failure(result)
        for notice in (*result.notes, *result.warnings):
            is_general = notice.level == "note" or notice.code == "sharing-worse"
            if self._repeat or not is_general or self._is_new(notice.message):
                yield _in_full(result.label, notice)
        if (assumed := notable_defaults(result.defaults)) and self._is_new(assumed):
            yield Message("note", assumed)

    def _is_new(self, text: str) -> bool:
        is_new = text not in self._told
        if len(self._told) < REMEMBERED_MESSAGES:
            self._told.add(text)
        return is_new


@dataclass
class _Group:
    """The notices of one code and level."""

    first: Notice
    in_full: list[Message]  # those of the first spectrum
    names: list[str] = field(default_factory=list)  # of all spectra concerned
    texts: set[str] = field(default_factory=set)
    subjects: Counter[str] = field(default_factory=Counter)  # in how many spectra each parameter is meant

    def add(self, result: FitContent, notices: list[Notice]) -> None:
        self.names.append(result.name)
        self.texts.update(notice.message for notice in notices)
        words = {word for notice in notices for word in re.findall(r"\w+", notice.message)}
        # A reason may name a second parameter, so where the code is a status, that decides.
        status = self.first.code if self.first.code in ("undetermined", "at-bound") else None
        self.subjects.update(
            name
            for name, entry in result.parameters.items()
            if name in words and (not status or (entry.status == status and not is_excused(result, name)))
        )

    def message(self, total: int) -> Message:
        first, count = self.first, len(self.names)
        heading = f"{count} of {total} spectra [{first.code}]"
        details = (
            [f"Do not use these fits: {NOT_TO_BE_USED[first.code]}."] if first.code in NOT_TO_BE_USED else []
        )
        if first.code == "undetermined" and self.subjects:
            names = self._counted([name for name, _ in self.subjects.most_common()])
            details.append(
                f"The data do not determine these, so quote them only with their intervals: {names}."
            )
            details.append("`eisfit suggest NAME.json` ranks what to measure next.")
        elif len(self.texts) == 1:
            details.append(first.message)
        else:
            details.append(f"For example {self.names[0]}: {first.message}")
            details += [f"About: {self._counted(list(self.subjects))}."] if len(self.subjects) > 1 else []
        details += [_ADVICE[first.code]] if first.code in _ADVICE else []
        if count < total and (first.level == "warning" or len(self.texts) == 1):
            details.append(f"In: {first_few(self.names, NAMED_SPECTRA)}.")
        return Message(first.level, heading, tuple(details))

    def _counted(self, names: list[str]) -> str:
        return ", ".join(f"{name} (in {self.subjects[name]})" for name in names)


class Failures:
    """An error that several spectra share is said once."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, list[str]]] = {}  # the first message, and all labels

    def add(self, message: str, label: str, source: str) -> None:
        kind = message.replace(label, "", 1) if label in message else message.replace(source, "", 1)
        self._kinds.setdefault(kind, (message, []))[1].append(label)

    def tell(self, tell: Tell) -> None:
        for message in self.take():
            tell(message.level, message.text)

    def take(self) -> list[Message]:
        kinds, self._kinds = self._kinds, {}
        return [
            Message("error", text + f" Likewise for {first_few(others, NAMED_SPECTRA)}." * bool(others))
            for text, (_, *others) in kinds.values()
        ]


class Digest:
    """A batch's notices by code, since their texts differ from fit to fit."""

    def __init__(self) -> None:
        self._fitted = 0
        self._groups: dict[tuple[str, str], _Group] = {}
        self._defaults: dict[str, None] = {}
        self._failures = Failures()

    def add(self, result: FitContent) -> None:
        if result.status != "ok":
            self._failures.add(_failure(result).text, result.label, result.source)
            return
        self._fitted += 1
        kinds: dict[tuple[str, str], list[Notice]] = {}
        for notice in (*result.notes, *result.warnings):
            kinds.setdefault((notice.level, notice.code), []).append(notice)
        for kind, notices in kinds.items():
            if kind not in self._groups:
                self._groups[kind] = _Group(notices[0], [_in_full(result.label, one) for one in notices])
            self._groups[kind].add(result, notices)
        if assumed := notable_defaults(result.defaults):
            self._defaults[assumed] = None

    @property
    def is_abridged(self) -> bool:
        """Some text or some spectrum's name is not among the messages."""
        return any(
            min(len(group.texts), len(group.names)) > 1 or NAMED_SPECTRA < len(group.names) < self._fitted
            for group in self._groups.values()
        )

    def messages(self) -> Iterator[Message]:
        """The gravest come last, where a terminal leaves them in sight."""
        yield from (Message("note", assumed) for assumed in self._defaults)
        for _, group in sorted(self._groups.items(), key=_gravity):
            yield from group.in_full if len(group.names) == 1 else [group.message(self._fitted)]
        yield from self._failures.take()


def _gravity(item: tuple[tuple[str, str], _Group]) -> tuple[bool, bool, int]:
    (level, code), group = item
    return level == "warning", code in NOT_TO_BE_USED, len(group.names)
