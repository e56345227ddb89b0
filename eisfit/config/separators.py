"""A point that may group thousands, as in "10.000 Hz". As in a table, the other numbers decide."""

import re
from collections.abc import Iterator, Mapping

from eisfit.config.conversion import convert, split
from eisfit.config.files import Tree
from eisfit.config.mends import is_credible, written
from eisfit.config.quantities import FREQUENCY
from eisfit.config.readings import ALL_QUANTITIES
from eisfit.physics.quantity import Quantity

_POINT_BEFORE_THREE = re.compile(r"\s*\+?[1-9]\d{0,2}\.\d{3}(?![\d.,]|[eE][+-]?\d)")
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d*,\d")
_QUANTITIES = ALL_QUANTITIES | {"min_frequency": FREQUENCY, "max_frequency": FREQUENCY}


def _texts(tree: Tree) -> Iterator[tuple[str, str, Quantity]]:
    """The key, the text and the quantity of each value that is text."""
    for section, table in tree.items():
        for name, entry in table.items():
            if isinstance(entry, str) and name in _QUANTITIES:
                yield f"{section}.{name}", entry, _QUANTITIES[name]
            elif isinstance(entry, Mapping) and name in _QUANTITIES:
                for field, text in entry.items():
                    if isinstance(text, str):
                        yield f"{section}.{name}.{field}", text, _QUANTITIES[name]


def doubtful_points(tree: Tree) -> Iterator[tuple[str, str]]:
    """The doubt and the mend for each value that is credible a thousand times larger too."""
    for key, text, quantity in _texts(tree):
        if not _POINT_BEFORE_THREE.match(text) or not (parts := split(text)):
            continue
        number, unit = parts
        grouped = number.replace(".", "")
        # Thousands of anything but Hz are round. A measured 5.125 A has three decimals by chance.
        is_round = quantity is FREQUENCY or number.endswith("0")
        if is_round and is_credible(convert(float(grouped), unit, quantity), quantity):
            plain = f"{float(number):g}" if number.endswith("0") else f"{number}0"
            yield (
                f'The point in {key} = "{text}" may be a decimal mark or a thousands separator.',
                f"Write {written(grouped, [unit])} or {written(plain, [unit])}.",
            )


def require_one_decimal_mark(tree: Tree) -> None:
    """Raises ValueError for a doubtful point among decimal commas."""
    for doubt, mend in doubtful_points(tree):
        for key, text, _ in _texts(tree):
            if _DECIMAL_COMMA.match(text):
                raise ValueError(f"{doubt.removesuffix('.')}, as {key} has a decimal comma. {mend}")
