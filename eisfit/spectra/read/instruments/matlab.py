"""MATLAB's .mat files, through SciPy."""

import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.instruments.matlab_framing import check_framing
from eisfit.spectra.read.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, enforce_limit
from eisfit.spectra.read.tables.finding import Table, table_of
from eisfit.spectra.read.tables.headings import parse_heading

SIGNATURES = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")
_MIN_POINTS = 3
Variables = dict[str, Any]


def matlab_tables(raw: bytes) -> list[Table]:
    """Vectors of one length in one struct make a table, headed by their names. So does a bare matrix."""
    from scipy.io import loadmat

    try:
        check_framing(raw)
        tables = list(_tables(loadmat(io.BytesIO(raw), simplify_cells=True)))
    except SpectrumError:
        raise
    except Exception:  # SciPy does not read version 7.3, and fails in many ways on a damaged file
        raise SpectrumError("is a MATLAB file of version 7.3, or damaged. Save it with `save -v7`.") from None
    if not tables:
        raise SpectrumError(
            "is a MATLAB file without vectors of one length (a MATLAB table cannot be read). "
            "Save freq, Z_prime and Z_double_prime, or freq and a complex Z."
        )
    return tables


def _tables(variables: Variables) -> Iterator[Table]:
    arrays = {}
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _tables(value)
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            # A struct array or a cell array. A function handle is one without dimensions.
            for element in value if isinstance(value, list) else value.flat:
                yield from _tables({name: element})
        elif _holds_points(value) and not name.startswith("__"):
            enforce_limit(value.size, MAX_CELLS, "cells")
            arrays[name] = value
    lengths = {len(array) for array in arrays.values() if array.ndim == 1}
    groups: dict[int, list[tuple[str, Floats]]] = defaultdict(list)
    for name, array in arrays.items():
        is_named = array.ndim == 1 or np.iscomplexobj(array) or parse_heading(name).role
        if is_named and (length := next((size for size in array.shape if size in lengths), None)):
            groups[length] += _columns(name, array, length)
        else:
            yield _table([("", values) for _, values in _columns(name, array, max(array.shape))])
    yield from (_table(columns) for columns in groups.values() if len(columns) > 1)


def _holds_points(value: object) -> bool:
    if not isinstance(value, np.ndarray):
        return False
    return value.dtype.kind in "iufc" and value.ndim in (1, 2) and value.size >= _MIN_POINTS


def _columns(name: str, array: Any, length: int) -> Iterator[tuple[str, Floats]]:
    enforce_limit(length, MAX_ROWS, "rows")
    enforce_limit(array.size // length, MAX_COLUMNS, "columns")
    for vector in np.atleast_2d(array if array.shape[0] != length else array.T):
        if np.any(vector.imag):
            yield f"Re({name})", vector.real
            yield f"Im({name})", vector.imag
        else:
            yield name, vector.real


def _table(columns: list[tuple[str, Floats]]) -> Table:
    names, vectors = zip(*columns, strict=True)
    rows = np.column_stack(vectors).astype(float).tolist()
    return table_of(names if any(names) else [], rows)
