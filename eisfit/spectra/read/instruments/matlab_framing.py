"""Check that the elements of a .mat file nest properly. SciPy trusts them, and a damaged one crashes Python.

The layout is that of MathWorks' "MAT-File Format", level 5: each element is a type, a size and its bytes.
"""

import struct
import zlib
from collections.abc import Iterator

from eisfit.spectra.read.source import MAX_UNPACKED_BYTES, enforce_limit

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # numbers and text
_COMPLEX_FLAG = 0x800
_LEAST_SHAPE_BYTES = 8  # every array has two dimensions or more
# By the class of an array: its flags, shape, name and values. A sparse one has two indices too.
_ELEMENT_COUNTS = {5: 6} | dict.fromkeys((4, *range(6, 16)), 4)


def check_framing(raw: bytes) -> None:
    """Raises ValueError, or an error of struct or zlib."""
    order = "<" if raw[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    unpacked = 0
    for kind, body in _elements(memoryview(raw)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj().decompress(body, MAX_UNPACKED_BYTES + 1)
            unpacked += len(stream)
            enforce_limit(unpacked, MAX_UNPACKED_BYTES, "bytes unpacked")
            ((kind, body),) = _elements(memoryview(stream), order)
        _check_array(body, order)


def _check_array(body: memoryview, order: str) -> None:
    elements = list(_elements(body, order))
    if not elements:  # an empty cell
        return
    (flags,) = struct.unpack_from(f"{order}I", elements[0][1])
    count = _ELEMENT_COUNTS.get(flags & 0xFF)  # None for cells, structs and objects
    if count and (
        len(elements) != count + bool(flags & _COMPLEX_FLAG) or len(elements[1][1]) < _LEAST_SHAPE_BYTES
    ):
        raise ValueError("an array lacks a part")
    for kind, part in elements:
        if kind == _MATRIX and not count:
            _check_array(part, order)
        elif kind not in _PLAIN_TYPES:
            raise ValueError("an element of unknown type")


def _elements(stream: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(stream):
        kind, size = struct.unpack_from(f"{order}II", stream, position)
        if kind >> 16:  # up to four bytes are packed into the tag
            kind, size, start, position = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start = position + 8
            position = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > len(stream):
            raise ValueError("an element is cut short")
        yield kind, stream[start : start + size]
