"""When each sweep started, and to which loop it belongs."""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from eisfit.spectra.read.dates import with_settled_starts
from eisfit.spectra.read.reader import read_sweeps
from tests.spectra.binaries import ism, mpr
from tests.spectra.synthetic import (
    HEADING,
    PUBLIC_DATA,
    F,
    Z,
    codes,
    lines,
    needs_public_data,
    read,
    read_all,
    table,
    workbook,
)
from tests.spectra.test_instruments import FILES, palmsens

RAW = Path(__file__).parent / "raw_files"
START = datetime(2025, 3, 4, 14, 5, 9)
HOUR = timedelta(hours=1)
SECONDS = np.arange(len(F))


def with_header(name, header):
    first, rest = FILES[name].split("\n", 1)
    return f"{first}\n{header}\n{rest}"


def session(started):
    content = json.loads(palmsens().decode("utf-16").rstrip("\ufeff"))
    ticks = (started - datetime.min) // timedelta(seconds=1) * 10**7
    content["Measurements"][0] |= {"TimeStamp": ticks, "UTCTimeStamp": ticks - 3600 * 10**7}
    return json.dumps(content)


HEADERS = {
    "Gamry": with_header(
        "Gamry", "DATE\tLABEL\t4.3.2025\tDate\nTIME\tLABEL\t14:05:09\tTime\nDCCALDATE\tLABEL\t1/20/2024\tDC"
    ),
    "BioLogic": with_header(
        "BioLogic", "Acquisition started on : 03/04/2025 14:05:09.123\nModify on : 03/05/2025 08:01"
    ),
    "ZPlot": with_header("ZPlot", "  Date:      03-04-2025\n  Time:      14:05:09\n  vs Time-Freq:   1000"),
    "ZView": with_header("ZView", "Date: 03-04-2025    Time: 14:05:09"),
    "Scribner": with_header(
        "Scribner", "  Time:   wtorek 4 marca 2025  14:05:09\n  DateTime:   45720.5869097222"
    ),
    "Zahner": "File.......:  cell 2024-01-02 - MAR,04.2025\nTime.......:  14:05:09 - 14:09:23\n"
    + FILES["Zahner text"],
    "CH Instruments": "Mar. 4, 2025   14:05:09\n" + FILES["CH Instruments"],
    "VersaStudio": with_header("VersaStudio", "TimeAcquired=2:05:09 PM\nDateAcquired=Tuesday, March 4, 2025"),
    "VersaStudio, German": with_header("VersaStudio", "TimeAcquired=14:05:09\nDateAcquired=Di, 4. März 2025"),
    "Ivium": "starttime=04.03.2025 14:05:09\nendtime=04.03.2025 14:09:00\n" + FILES["Ivium"],
    "PalmSens session": session(START),
    "PalmSens CSV": "Date and time:,2025-06-01 09:00:00\nDate and time measurement:,2025-03-04 14:05:09\n"
    + FILES["PalmSens CSV"],
    "LabVIEW": with_header(
        "LabVIEW",
        "Date\t2025/01/02\nTime\t12:02:24,95\n***End_of_Header***\n"
        "Date\t2025/03/04\t2025/03/04\nTime\t14:05:09,409\t14:05:09,409",
    ),
    "table": "Start date:, ?ter? 4. b?ezna 2025\nStart time:, 14:05:09 +01:00\nDate: 2025-06-01\n" + table(),
    "comment": "# started: 2025-03-04T14:05:09\n# end time: 2025-03-04T15:00:00\n" + table(),
}


@pytest.mark.parametrize("name", HEADERS)
def test_the_start_that_a_header_states(name):
    assert read(HEADERS[name]).started == START


@pytest.mark.parametrize(
    "header",
    [
        "Date and time:,2025-06-01 09:00:00",
        "Exported: 2025-06-01 09:00:00",
        "Measurement: 2025-06-01_cell",
        "Time: 14:05:09",
        "Date: 25-03-04",
        "Date: 31/31/2025",
    ],
)
def test_other_times_are_no_start(header):
    spectrum = read(f"{header}\n{table()}")
    assert (spectrum.started, spectrum.stated_start) == (None, None)


def test_zahner_binary():
    pytest.importorskip("zahner_analysis")
    assert (read(ism(started=START)).started, read(ism()).started) == (START, None)


@pytest.mark.parametrize(
    ("library", "absent"), [("galvani", "yadg.extractors.eclab.mpr"), ("yadg", "galvani.BioLogic")]
)
def test_biologic_binary_with_loops(library, absent, monkeypatch):
    pytest.importorskip(library)
    monkeypatch.setitem(sys.modules, absent, None)
    columns = {32: np.tile(F, 4), 37: np.tile(Z.real, 4), 38: np.tile(-Z.imag, 4)}
    columns[4] = np.concatenate([3600 * hour + SECONDS for hour in range(4)])
    sweeps = read_all(mpr(columns, START, loop_starts=[0, 2 * len(F)]))
    assert [(one.started, one.loop) for one in sweeps] == [(START + n * HOUR, 1 + n // 2) for n in range(4)]


def gamry(date):
    return read(with_header("Gamry", f"DATE\tLABEL\t{date}\tDate\nTIME\tLABEL\t8:00:00\tTime"))


def test_a_run_settles_the_order_of_day_and_month():
    names = ("march-04-400mA.DTA", "march-18-1000mA.DTA", "april-02-400mA.DTA")
    alone = [read_sweeps(RAW / name)[0] for name in names]
    assert [one.started for one in alone] == [None, datetime(2025, 3, 18, 8), None]
    assert "2025-03-04 or 2025-04-03" in alone[0].notices[-1].message
    together = with_settled_starts(alone)
    assert [one.started for one in together] == [datetime(2025, *day, 8) for day in ((3, 4), (3, 18), (4, 2))]
    assert [one.dc_current for one in together] == [10, 25, 10]
    assert not any(codes(one) for one in together)


@pytest.mark.parametrize(
    ("others", "expected"),
    [(["18/3/2025"], datetime(2025, 4, 3, 8)), (["18/3/2025", "3/18/2025"], None), (["18.3.2025"], None)],
)
def test_only_dates_of_the_same_style_that_agree_settle_it(others, expected):
    assert with_settled_starts([gamry(date) for date in ("3/4/2025", *others)])[0].started == expected


def test_the_setting_decides_only_what_is_open():
    raw = (RAW / "march-04-400mA.DTA").read_bytes()
    assert read(raw, date_order="day-first").started == datetime(2025, 4, 3, 8)
    assert read(HEADERS["BioLogic"], date_order="day-first").started == START


def test_each_sweep_of_a_looped_file_has_its_start_and_loop():
    cycles, loops = read_sweeps(RAW / "four-cycles.mpt"), read_sweeps(RAW / "three-loops.mpt")
    hours = [(one.started - datetime(2025, 3, 4, 8)) / HOUR for one in cycles]
    assert hours == pytest.approx([0, 100, 200, 300], abs=1e-3)
    expected = [(loop, current) for loop in (1, 2, 3) for current in (2.5, 10, 25)]
    assert [(one.loop, one.dc_current) for one in loops] == expected
    assert len({one.started for one in loops}) == 9


def test_a_stack_and_its_cells_start_together():
    assert {one.started for one in read_sweeps(RAW / "three-cell-stack.mpt")} == {datetime(2025, 3, 4, 8)}


@pytest.mark.parametrize("clock", [SECONDS, SECONDS + 0.5, None])
def test_a_later_sweep_does_not_get_the_start_of_the_first(clock):
    first = table(F, Z.real, Z.imag, SECONDS, heading=(*HEADING, "step" if clock is None else "Time (s)"))
    second = table(F, Z.real, Z.imag, SECONDS if clock is None else clock, heading=())
    assert [one.started for one in read_all(f"Date: {START}\n{first}{second}")] == [START, None]


def stamped_rows(pattern, starts):
    return [
        [*f"{start + timedelta(seconds=int(second)):{pattern}}".split("|"), *row.split(",")]
        for start in starts
        for second, row in zip(SECONDS, lines(), strict=True)
    ]


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        (["Timestamp"], "%Y-%m-%dT%H:%M:%S"),
        (["Datum", "Uhrzeit"], "%d.%m.%Y|%H:%M:%S"),
        (["time/s"], "%m/%d/%Y %I:%M:%S %p"),
        (["Exported", "When"], "2026-01-01|%d/%m/%y %H:%M:%S"),
    ],
)
def test_a_column_of_dates(names, pattern):
    starts = [START, datetime(2025, 3, 5, 23, 59, 50), datetime(2025, 3, 18, 0, 0, 1)]
    text = "\n".join(map(";".join, [[*names, *HEADING], *stamped_rows(pattern, starts)]))
    assert [one.started for one in read_all(text)] == starts
    assert read(text, sweep=1).started == START


def test_dates_and_loops_in_a_sheet_that_is_sorted_against_the_time():
    rows = [
        [START + timedelta(seconds=int(t)), 2, f, z.real, z.imag]
        for t, f, z in zip(SECONDS, F, Z, strict=True)
    ]
    spectrum = read(workbook(data=[["Time", "Loop", *HEADING], *reversed(rows)]))
    assert (spectrum.started, spectrum.loop) == (START, 2)


# From each file's header, with the time of its first point where that is over ten seconds.
MEASURED = {
    "formats/chmelat/EISPOT-test1.DTA": "2026-05-15 11:30:26",
    "formats/impedance-py/exampleDataBioLogic.mpt": "2018-02-04 10:02:46",
    "formats/impedance-py/exampleDataCHInstruments.txt": "2020-02-20 15:55:08",
    "formats/impedance-py/exampleDataGamry.DTA": "2018-04-23 16:43:15",
    "formats/impedance-py/exampleDataVersaStudio.par": "2018-07-19 09:40:30",
    "formats/impedance-py/exampleDataZPlot.z": "2018-10-12 11:04:34",
    "formats/impedance-py/exampleDataZPlot_noComments.z": "2019-12-17 16:24:35",
    "formats/nomad-hzb/02_peis_ocv.ism": "2025-01-02 09:19:51",
    "formats/nomad-hzb/11_PEIS_700mV.pssession": "2025-07-17 10:37:24",
    "formats/yadg/mb.issue_149.mpt": "2024-01-10 11:04:25",
    "formats/yadg/peis.mpr": "2021-03-02 16:25:27",
    "formats/yadg/peis.mpt": "2021-03-02 16:25:27",
    "formats/zahner-analysis/500uR_measurement_pro.ism": "2023-04-26 11:36:05",
    "formats/zahner-analysis/rc-data.ism": "2024-07-16 09:32:48",
    "formats/zbt-zahner-txt/geis_20ma_kit3 i_1mol_5cm2_500ma.txt": "2021-09-16 14:37:10",
    "uctp/ENAS_IMP_CCM-01_125A_1.csv": "2022-09-02 11:31:25",
}


@needs_public_data
@pytest.mark.parametrize("name", MEASURED)
def test_measured_files_give_the_time_that_they_state(name):
    if library := {".mpr": "galvani", ".ism": "zahner_analysis"}.get(name[-4:]):
        pytest.importorskip(library)
    assert str(read_sweeps(PUBLIC_DATA / name)[0].started) == MEASURED[name]


@needs_public_data
def test_labview_files_agree_with_their_names_and_not_with_their_first_header():
    paths = sorted(PUBLIC_DATA.glob("zbt-ageing/*.txt"))
    assert len(paths) == 6
    assert all(f"{read_sweeps(path)[0].started:%y-%m-%d_%H%M}" in path.name for path in paths)


@needs_public_data
def test_the_sweeps_of_a_scribner_log_follow_each_other():
    starts = [one.started for one in read_sweeps(PUBLIC_DATA / "scribner" / "measurement_data.txt")]
    assert (len(starts), starts) == (62, sorted(set(starts)))
    assert timedelta() < starts[0] - datetime(2022, 8, 4, 9, 50, 44) < timedelta(minutes=3)


def test_dates_that_lost_their_format():
    rows = [[45720.5869097222 + t / 86_400, f, z.real, z.imag] for t, f, z in zip(SECONDS, F, Z, strict=True)]
    assert read(workbook(data=[["Date", *HEADING], *rows])).started == START
