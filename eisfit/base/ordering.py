"""The order in which people expect names."""

import re


def natural_order(text: str) -> tuple[list[str | int], str]:
    """run2 before run10, the same on every system."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], text
