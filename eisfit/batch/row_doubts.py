"""What a file's row of the conditions table gives reason to warn about, once the values used are known."""

from dataclasses import dataclass

from eisfit.base.notice import Notice
from eisfit.batch.lookalikes import Lookalike
from eisfit.config.settings import Config


@dataclass(frozen=True)
class RowDoubts:
    unapplied: tuple[tuple[Lookalike, str | float], ...] = ()  # each column with its cell
    empty_current: str | None = None  # the heading of the column of currents, if the row has none

    def __bool__(self) -> bool:
        return bool(self.unapplied or self.empty_current)

    def notices(self, config: Config, *, failed: bool = False) -> list[Notice]:
        """`config` holds the values used, the file's own current among them."""
        complaints = (column.complaint(cell, config, failed=failed) for column, cell in self.unapplied)
        notices = [Notice("column-not-applied", message) for message in complaints if message]
        if self.empty_current:
            outcome = "no other current is given"
            if config.current_setting.given is not None:
                outcome = f"{config.conditions['current_density']:.4g} A/cm2 was used, from outside the table"
            message = (
                f'The column "{self.empty_current}" is empty in this file\'s row, and {outcome}. '
                "Fill in the cell; 0 means H2/N2."
            )
            notices.append(Notice("empty-current", message))
        return notices
