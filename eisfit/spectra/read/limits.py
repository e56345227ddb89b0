"""How much input is accepted. All limits lie well above real use."""

from eisfit.base.errors import SpectrumError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_100_000  # a full Excel sheet fits
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384  # likewise


def enforce_limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise SpectrumError(f"is past the limit of {limit:,} {what}. Save the spectra in smaller files.")
