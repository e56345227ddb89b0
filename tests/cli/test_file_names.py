"""Names as Windows, macOS and Excel spell them."""

from pathlib import Path

import pytest

from tests.cli.helpers import FIT, copies, rows

COMPOSED, DECOMPOSED = "Pr\u00fcfung", "Pru\u0308fung"


@pytest.mark.parametrize(("on_disk", "in_table"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
def test_a_conditions_table_finds_a_name_in_the_other_unicode_form(run, on_disk, in_table):
    files = copies(f"{on_disk}/{in_table}.csv", f"data/{on_disk}-2.csv")
    table = f"file,hours\n{in_table}/{in_table}.csv,5\n"
    Path("t.csv").write_text(table, encoding="utf-8")
    command = (*FIT, "--conditions", "t.csv", "--format", "csv")
    assert [row["status"] for row in rows(run(*command).stdout)] == ["ok"]
    Path("t.csv").write_text(f"{table}{in_table}-2.csv,7\n", encoding="utf-8")
    found = [(row["status"], row["hours"]) for row in rows(run(*command, *files).stdout)]
    assert found == [("ok", "5"), ("ok", "7")]
