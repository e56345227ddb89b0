import pytest

from eisfit.base.ordering import column_order


@pytest.mark.parametrize(
    "cells",
    [
        ["25.01.2024", "07.02.2024", "1.3.2024", "n/a"],
        ["12/31/2023", "1/5/2024", "1/25/2024"],
        ["31/12/23", "05/01/24"],
        ["01/02/2024", "01/03/2024", "01/10/2024"],  # either reading gives this order
        ["2023-12-31", "2024-01-05 09:30:00", "2024-01-05T10:00", "2024/1/6"],
        ["2024-01-05T10:00:00+02:00", "2024-01-05T09:00:00Z"],
        ["25 Jan 2024", "7 Feb 2024", "1 March 2024"],
        ["25 Jan 2023", "7 Jan 2024"],
        ["Dec 30, 2023", "Apr 2, 2024"],
        ["25-Jan-24", "07-Feb-24"],
        ["Dec 2023", "Apr 2024"],
        ["25.01.2024 9:05", "25.01.2024 10:30", "07.02.2024 8:00"],
        ["12:10 AM", "9:30 AM", "12:05 PM", "1:15 PM"],
        ["9:05:00", "26:00:00", "125:30:00"],
        ["980", "1,250.5", "12,000"],
        ["0,5", "980", "1.250,5"],
        ["980 h", "1 250 h", "12 000 h"],
        ["-10", "-2", "0.25", "0.3", "1e2"],
        ["MEA 9", "MEA 10", "other"],
        ["1.2.3", "1.2.10", "1.10.0"],
    ],
    ids=lambda cells: cells[0],
)
def test_cells_are_ordered_as_what_they_are(cells):
    order = column_order([*reversed(cells), "", cells[0]])
    assert (order.cells, order.doubt) == (cells, "")


@pytest.mark.parametrize(
    ("cells", "about"),
    [
        (["02/01/2024", "01/03/2024", "01/02/2024"], "month"),
        (["05.01.2024", "01.02.2024"], "month"),
        (["500", "1,250", "0"], "decimal"),
    ],
)
def test_cells_with_two_readings_keep_their_order(cells, about):
    order = column_order(cells)
    assert order.cells == cells and about in order.doubt
