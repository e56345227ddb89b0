"""A column, the order of its cells, and which results are one state."""

import pytest

from eisfit.base.errors import ConfigError
from eisfit.physics.trend import same_gas
from eisfit.results.column import columns_of, find_column
from eisfit.results.content import FitContent
from eisfit.results.state import split, telling_apart


def result(row=None, current=0.4, oxygen=0.21, file=None, **conditions):
    config = {"operation": {"current_density": current, "oxygen_fraction": oxygen}}
    return FitContent("", "", conditions=conditions, config=config, input={"row": row, **(file or {})})


def column_of(cells, heading="x"):
    """The results come in the reverse of the table's order."""
    return columns_of([result(row, **{heading: cell}) for row, cell in enumerate(cells, 1)][::-1])[0]


def ordered(column):
    return [column.texts[i] for i in column.in_order(range(len(column.texts)))]


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        (["25.01.2024", "07.02.2024", "1.3.2024"], [0, 13 * 24, 36 * 24], "h"),
        (["05.01.2024", "01.02.2024"], [0, 27 * 24], "h"),
        (["12/31/2023", "1/5/2024"], [0, 120], "h"),
        (["31/12/23", "05/01/24"], [0, 120], "h"),
        (["2023-12-31", "2024-01-05 09:30:00", "2024-01-05T10:00", "2024/1/6"], [0, 129.5, 130, 144], "h"),
        (["2024-01-05T10:00:00+02:00", "2024-01-05T09:00:00Z"], [0, 1], "h"),
        (["25 Jan 2024", "7-Feb-24", "March 1, 2024 1:30 PM"], [0, 312, 877.5], "h"),
        (["9:30:00", "1 day, 2:00:00", "125:30"], [9.5, 26, 125.5], "h"),
        (["980", "1,250.5", "12,000"], [980, 1250.5, 12000], ""),
        (["0,5", "980", "1.250,5"], [0.5, 980, 1250.5], ""),
        (["980 h", "1 250 h", "60 d"], [980, 1250, 1440], "h"),
        (["-10", "-2", "0.25", "1e2"], [-10, -2, 0.25, 100], ""),
        (["50 mA/cm²", "0.2 A/cm2"], [0.05, 0.2], "A/cm2"),
    ],
)
def test_numbers_dates_and_durations_go_by_value(cells, values, unit):
    column = column_of(["n/a", *cells[::-1]])
    assert ordered(column) == [*cells, "n/a"]
    assert (column.places, column.unit, column.is_numeric) == ([*values, None], unit, True)


@pytest.mark.parametrize(
    ("cells", "remark"),
    [
        (["fresh (0 h)", "aged (1000 h)"], ""),
        (["pre-AST1", "post-AST1"], ""),
        (["28 Jan", "1 Mar"], ""),
        (["28 Jan 10:30", "1 Mar 09:00"], ""),
        (["0", "500", "5k", "30k"], ""),
        (["BOL", "500", "100"], ""),
        (["1.2.10", "1.10.0", "1.1.1"], ""),
        (["1.1", "1.2", "1.9", "1.10"], "both 1.1 and 1.10"),
        (["02/01/2024", "01/03/2024", "01/02/2024"], "month"),
        (["500", "1,250", "0"], "decimal"),
    ],
)
def test_all_else_goes_by_the_table(cells, remark):
    column = column_of(cells)
    assert ordered(column) == cells and column.distinct == len(cells) and not column.is_numeric
    assert remark in column.remark and bool(remark) == bool(column.remark)


def test_a_column_is_found_as_a_user_types_it():
    times = ("2025-03-04T10:00:00", "2025-03-18T10:00:00")
    columns = columns_of([result(file={"started": time}, **{"Age (d)": "1"}) for time in times])
    assert find_column("age", columns, "--by").unit == "d"
    assert find_column("current_density", columns, "--by").places == [0.4, 0.4]
    assert find_column("started", columns, "--by").places == [0, 336]
    with pytest.raises(ConfigError, match=r'--by: there is no column "loop".* do not state it'):
        find_column("loop", columns, "--by")


def test_two_cells_are_told_apart_but_not_gases_logs_or_repeats():
    def proofs(*results):
        return telling_apart(results, range(len(results)), columns_of(results))

    two = [result(None, j, cell=cell, clock=f"{cell}{j}") for cell in "AB" for j in (0.1, 0.4)]
    assert proofs(*two) == {"cell": (0, 2)}
    assert split(range(4), columns_of(two)[:1]) == [[0, 1], [2, 3]]
    assert proofs(result(cell="A"), result(current=0.41, cell="B")) == {"cell": (0, 1)}
    assert not proofs(result(gas="air"), result(oxygen=1.0, gas="O2"))
    assert not proofs(result(repeat="1"), result(repeat="2"))


def test_a_logged_gas_is_the_same_as_its_set_point():
    gas = {"temperature": 353.15, "pressure": 1.5, "relative_humidity": 0.5, "oxygen_fraction": 0.21}
    assert same_gas(gas, gas | {"temperature": 353.6, "pressure": 1.51})
    assert not any(same_gas(gas, gas | {name: 1.1 * value}) for name, value in gas.items())
