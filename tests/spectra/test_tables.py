"""One synthetic spectrum, saved in many layouts."""

import io
import sys

import numpy as np
import pytest

from eisfit.spectra.read.reader import read_sweeps
from tests.spectra.synthetic import (
    HEADING,
    F,
    Z,
    assert_spectrum,
    codes,
    lines,
    read,
    read_all,
    table,
    workbook,
)

PLAIN = table()
ROWS = lines()
TOP = ",".join(HEADING)
SEMICOLONS = table(separator=";").replace(".", ",")
CELLS = [HEADING, *zip(F, Z.real, Z.imag, strict=True)]


def joined(*parts):
    return "\n".join(parts)


LAYOUTS = {
    **{f"separator {mark!r}": table(separator=mark) for mark in (",", ";", "\t", "|", ", ", " ", "    ")},
    **{f"decimal comma {mark!r}": table(separator=mark).replace(".", ",") for mark in ";\t "},
    "quoted decimal comma": joined(*('"' + row.replace(";", '","') + '"' for row in SEMICOLONS.splitlines())),
    "whole lines quoted": joined(*(f'"{row}";;' for row in PLAIN.splitlines())),
    "sep line": "sep=:\n" + table(separator=":"),
    "preamble": 'Cell 7\nNote: "open quote\nArea,25,cm2\n80,50,2\n\n' + PLAIN,
    "title naming the columns": joined(TOP, "frequency, real", *ROWS),
    "footer": PLAIN + "\nOperator,AB\nEnd of file\n",
    "blank rows": joined(TOP, "", *ROWS[:9], ",,", "  ", *ROWS[9:]),
    "remark between rows": joined(TOP, *ROWS[:9], "# paused", "range changed", *ROWS[9:]),
    "heading repeated": joined(TOP, *ROWS[:9], TOP, *ROWS[9:]),
    "row commented out": joined(TOP, "#20000,1,1", *ROWS),
    "units row": joined("Freq,Zreal,Zimag", "kHz,mOhm,mOhm", *lines(F / 1e3, Z.real * 1e3, Z.imag * 1e3)),
    "units twice": joined(TOP, "Hz,Ohm,Ohm", *ROWS),
    "units row with spaces": joined(
        "Freq Zreal Zimag", "Hz mOhm mOhm", *lines(F, Z.real * 1e3, Z.imag * 1e3, separator=" ")
    ),
    "wrapped heading": joined(
        '"Frequency\n(kHz)","Re Z\n(Ohm)","Im Z\n(Ohm)"', *lines(F / 1e3, Z.real, Z.imag)
    ),
    "numpy heading": joined("# " + TOP, *lines(separator=" ")),
    "spaced names": joined(
        "f / Hz Z real mOhm Z imag mOhm", *lines(F, Z.real * 1e3, Z.imag * 1e3, separator=" ")
    ),
    "aligned with tabs": joined(
        "\t".join(HEADING), *(row.replace(",", "\t" * (1 + n % 2)) for n, row in enumerate(ROWS))
    ),
    "heading longer than rows": joined(TOP + ",Comment,Flag", *ROWS),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "row numbers without heading": joined(TOP, *lines(np.arange(len(F)) + 1, F, Z.real, Z.imag)),
    "columns reordered": table(Z.imag, F * 0 + 80, F, Z.real, heading=(HEADING[2], "T", *HEADING[:2])),
    "text column": joined("Date," + TOP, *(f"1 May 2024 10:00,{row}" for row in ROWS)),
    "thousands separators": joined(
        ";".join(HEADING), *(f"{f:,.8f};{z.real:.12f};{z.imag:.12f}" for f, z in zip(F, Z, strict=True))
    ).translate(str.maketrans(",.", ".,")),
    "typographic minus": PLAIN.replace(",-", ",−"),
    "negatives in brackets": joined(
        TOP, *(f"{f},{z.real},{z.imag if z.imag > 0 else f'({-z.imag})'}" for f, z in zip(F, Z, strict=True))
    ),
    "units in cells": joined(
        "Freq,Z' (Ohm),Z'' (Ohm)",
        *(
            f"{f'{f / 1e3} kHz' if f > 999 else f'{f} Hz'},{z.real},{z.imag}"
            for f, z in zip(F, Z, strict=True)
        ),
    ),
    "workbook": workbook(data=CELLS),
    "workbook with offset": workbook(data=[["Cell 7"], [], *([None, *row] for row in CELLS)]),
    "workbook of text cells": workbook(data=[row.split(";") for row in SEMICOLONS.splitlines()]),
    "workbook in one column": workbook(data=[[row] for row in SEMICOLONS.splitlines()]),
    "workbook after other sheets": workbook(notes=[["Cell 7"]], empty=[], data=CELLS),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_is_read_without_remark(name):
    spectrum = read(LAYOUTS[name])
    assert_spectrum(spectrum)
    assert spectrum.notices == ()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1253", "cp437", "cp949", "gbk", "mac_roman"]
)
def test_milliohm_survives_the_encoding(encoding):
    text = table(F, Z.real * 1e3, Z.imag * 1e3, heading=("f/Hz", "Z'/mΩ", "Z''/mΩ"))
    assert_spectrum(read(text.replace("\n", "\r").encode(encoding)))


def test_empty_rows_are_counted():
    spectrum = read(joined(TOP, "0,0,0", *ROWS[:5], "50,,", "40,NaN,NaN", *ROWS[5:]))
    assert_spectrum(spectrum)
    (notice,) = spectrum.notices
    assert (notice.level, "3 rows (first: line 2)" in notice.message) == ("note", True)


@pytest.mark.parametrize(
    "row", ["50,overload,1", "50,0,01,-0,002", "-5,1,1", "#VALUE!,#VALUE!,#VALUE!", "ovl,ovl,ovl"]
)
def test_unreadable_row_gives_a_warning(row):
    spectrum = read(joined(TOP, *ROWS[:5], row, *ROWS[5:]))
    assert_spectrum(spectrum)
    assert codes(spectrum, "warning") == {"rows-unreadable"}


def test_missing_cell_between_spaces_does_not_shift_the_row():
    rows = lines(F, Z.real, Z.imag, F * 0 + 80, separator=" ")
    spectrum = read(joined("f/Hz Z'/ohm Z''/ohm T", *rows[:5], "50   -0.002 80", *rows[5:]))
    assert_spectrum(spectrum)
    assert codes(spectrum, "warning") == {"rows-unreadable"}


def test_last_row_of_a_file_cut_short_is_left_out():
    spectrum = read(table(F, Z.real, Z.imag, abs(Z), heading=(*HEADING, "|Z|")) + "0.05,0.035,-3.1")
    assert_spectrum(spectrum)
    assert codes(spectrum, "warning") == {"rows-unreadable"}


def test_row_of_averages_is_not_a_point():
    text = joined("n," + TOP, *lines(np.arange(len(F)), F, Z.real, Z.imag), "Average,1040,0.02,-0.003")
    assert_spectrum(read(text))


def test_table_of_other_quantities_after_the_spectrum():
    spectrum = read(PLAIN + "\nTime,Voltage,Current\n1,0.7,10\n2,0.7,10\n")
    assert_spectrum(spectrum)
    assert "table-ignored" in codes(spectrum)


def test_sheets_are_chosen_by_name_or_number():
    raw = workbook(first=CELLS, second=[HEADING, *zip(F, 2 * Z.real, 2 * Z.imag, strict=True)])
    assert codes(read(raw), "warning") == {"other-sheets"}
    for sheet in ("Second", 2, "2"):
        assert_spectrum(read(raw, sheet=sheet), F, 2 * Z)


def test_spectra_side_by_side():
    first, second = read_all(table(F, Z.real, Z.imag, F, 2 * Z.real, 2 * Z.imag, heading=HEADING * 2))
    assert_spectrum(first)
    assert_spectrum(second, F, 2 * Z)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PLAIN.encode("utf-16"))))
    assert_spectrum(read_sweeps("-")[0])


def lined_up(heading):
    """Every third row has a run of tabs, as where a number is short."""
    rows = [row.replace("\t", "\t\t", n % 3 == 0) for n, row in enumerate(lines(separator="\t"))]
    return [*heading, *rows]


@pytest.mark.parametrize("heading", [[], ["f\t\t\tZre\tZim"]], ids=["no heading", "heading"])
def test_runs_of_tabs_only_line_columns_up(heading):
    rows = lined_up(heading)
    assert_spectrum(read("\n".join(rows)))
    rows[len(heading) + 4] = f"{F[4]}\t\t{Z[4].imag}"
    spectrum = read("\n".join(rows))
    assert_spectrum(spectrum, np.delete(F, 4), np.delete(Z, 4))
    assert "rows-unreadable" in codes(spectrum, "warning")


def test_units_that_are_lined_up_with_tabs_keep_their_columns():
    assert_spectrum(
        read("\n".join(lined_up(["frequency\tZre\tZim", "kHz\t\tmohm\t\tmohm"]))), 1e3 * F, Z / 1e3
    )
