import io

import openpyxl
import pytest

from vnbench.errors import InputError

FILLS = {"cost": 1, "capacity": 1000, "range": 5000}


def book(merged=(), **cells):
    """A list of four sites below a title, in A2:E6, with some cells changed."""
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    sheet = workbook.active
    for row in [["Offers"], ["id", "x", "y", "rent", "status"]]:
        sheet.append(row)
    for number, name in enumerate("abcd"):
        sheet.append([name, 300 * number, 70 * number**2, 10 + number, "open"])
    for place, value in cells.items():
        sheet[place] = value
    for area in merged:
        sheet.merge_cells(area)
    workbook.save(file)
    return file.getvalue()


@pytest.mark.parametrize("error", ["#DIV/0!", "#NAME?", "#VALUE!", "#NUM!", "=SUM(B3:B4)"])
def test_a_failed_or_uncalculated_formula_is_no_empty_cell(sites, error):
    with pytest.raises(InputError, match=r"row 4, column 'rent': .* is a spreadsheet error"):
        sites(book(D4=error), **FILLS)
    assert sites(book(D4=error), **FILLS, skip_bad_rows=True).stations.cost.tolist() == [10, 12, 13]


def test_a_failed_look_up_is_named_and_takes_the_default(sites, warned):
    assert sites(book(D5="#N/A"), **FILLS).stations.cost.tolist() == [10, 11, 1, 13]
    assert "row 5, column 'rent': '#N/A' is a spreadsheet error" in warned()


def test_an_error_only_counts_in_a_column_that_is_used(sites, warned):
    keys = {"capacity": 1000, "range": 5000}
    assert len(sites(book(E3="#REF!"), **keys).stations) == 4
    assert not warned()
    sites(book(E3="#REF!"), **keys, where={"status": {"not": "closed"}})
    assert "row 3, column 'status': '#REF!' is a spreadsheet error" in warned()


def test_a_merged_cell_gives_its_value_to_each_of_its_rows(sites):
    content = book(["A1:E1", "D3:D5", "E5:E6"], E5="closed")
    assert sites(content, **FILLS).stations.cost.tolist() == [10, 10, 10, 13]
    assert sites(content, **FILLS, where={"status": "closed"}).stations.id.tolist() == ["c", "d"]


def test_a_merged_rent_is_not_added_up_in_silence(sites, warned):
    content = book(["A3:A4", "B3:B4", "C3:C4", "D3:D4"])
    sites(content, **FILLS, merge=True)
    assert "added up equal values in 'rent'" in warned()


def test_columns_by_number_in_a_workbook(sites):
    content = book(A2="z", B2=50, C2=60, D2=9, E2="open")
    stations = sites(content, **FILLS, columns={"id": 1, "x": 2, "y": 3, "cost": 4}).stations
    assert dict(zip(stations.id, stations.cost, strict=True)) == {"z": 9, "a": 10, "b": 11, "c": 12, "d": 13}
