"""Synthetic spectra from closed-form circuits, and ways to write them down."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import parse_sweeps

HEADING = ("Frequency (Hz)", "Z' (Ohm)", "Z'' (Ohm)")
PUBLIC_DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
needs_public_data = pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="../shared/data is absent")


def two_arcs(frequency, inductance=1e-8):
    s = 2j * np.pi * frequency
    return 0.005 + s * inductance + 0.02 / (1 + s * 0.003) + 0.01 / (1 + s * 0.1)


def inductive_loop(frequency):
    return two_arcs(frequency) - 0.008 / (1 + 2j * np.pi * frequency * 0.8)


def blocking_layer(frequency):
    root = np.sqrt(2j * np.pi * frequency * 0.002)
    return 0.005 + 2j * np.pi * frequency * 1e-8 + 0.01 / (root * np.tanh(root))


def channel_ripples(frequency):
    delay = 2j * np.pi * frequency * 0.3
    return two_arcs(frequency) + 0.004 * (1 - np.exp(-delay)) / delay / (1 + delay / 6)


def with_noise(impedance, level, rng):
    real, imag = rng.normal(size=(2, len(impedance)))
    return impedance + level * np.abs(impedance) * (real + 1j * imag)


F = np.logspace(4, -1, 26)
Z = two_arcs(F)


def lines(*columns, separator=","):
    columns = columns or (F, Z.real, Z.imag)
    return [separator.join(f"{value:.10g}" for value in row) for row in zip(*columns, strict=True)]


def table(*columns, heading=HEADING, separator=","):
    top = [separator.join(heading)] if heading else []
    return "\n".join([*top, *lines(*columns, separator=separator)]) + "\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def read_all(content, **options):
    raw = content.encode() if isinstance(content, str) else content
    return parse_sweeps(raw, "sample", ReadOptions(**options))


def read(content, **options):
    (spectrum,) = read_all(content, **options)
    return spectrum


def codes(spectrum, level=None):
    return {notice.code for notice in spectrum.notices if level in (None, notice.level)}


def assert_spectrum(spectrum, frequency=F, impedance=Z):
    np.testing.assert_allclose(spectrum.frequency_hz, frequency, rtol=1e-6)
    np.testing.assert_allclose(spectrum.impedance, impedance, rtol=1e-6)
