"""Ids and plan files as `select`, with the files as spreadsheets save them."""

import csv
import json
import logging
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import vnbench
from vnbench.analysis.leased import selection_of, station_figures
from vnbench.api.selection import parse_selection
from vnbench.cli.app import app
from vnbench.report.plan_files import with_own_columns, write_csv
from vnbench.study.arguments import parse_ids

IDS = [
    "007",
    "7",
    "0042",
    "=top",
    "Kirk Lane, East",
    "Łąka",
    "3-4",
    "123456789012",
    "1E3",
    "plan.csv",
    '5" mast',
]
SCENARIO = """
[[stations]]
file = "sites.csv"
capacity = 100
range = 50
columns = { required = "Keep", forbidden = "No" }
[[providers]]
name = "all"
demand = 10
field = { model = "uniform" }
train = { samples = 1, points = 4 }
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("selection")
    with (folder / "sites.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Site code", "x", "y", "Rent (EUR)", "Keep", "No"])
        for at, name in enumerate([*IDS, "ours", "shut"]):
            flags = ["yes" if name == which else "no" for which in ("ours", "shut")]
            writer.writerow([name, 1000 + 100.5 * at, 2000, 1200.25 + at, *flags])
    (folder / "scenario.toml").write_text(SCENARIO)
    return folder


@pytest.fixture(scope="module")
def scenario(folder):
    return vnbench.load_scenario(folder)


@pytest.fixture
def chosen(scenario, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger("vnbench"), "propagate", True)
    caplog.set_level(logging.WARNING, "vnbench")
    return lambda select: scenario.stations.id[parse_selection(select, scenario)].tolist()[:-1]


@pytest.fixture
def leased(scenario, tmp_path):
    """Gives the rows of leased.csv for some stations and the required one."""

    def leased(*ids):
        selection = selection_of(scenario.stations, [*ids, "ours"])
        table = with_own_columns(*station_figures(scenario, selection), scenario, selection)
        write_csv(tmp_path / "leased.csv", *table)
        with (tmp_path / "leased.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))

    return leased


def saved(rows, encoding="utf-8", delimiter=","):
    with Path("edited.csv").open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return "edited.csv"


def as_number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


@pytest.mark.parametrize(
    ("select", "ids"),
    [
        ("Kirk Lane, East", ["Kirk Lane, East"]),
        ('7, "Kirk Lane, East"', ["7", "Kirk Lane, East"]),
        (["Kirk Lane, East", "007,7"], ["007", "7", "Kirk Lane, East"]),
        ('5" mast,7', ["7", '5" mast']),
        ('"5"" mast"', ['5" mast']),
        ("", []),
    ],
)
def test_lists_of_ids_are_quoted_as_in_csv(chosen, select, ids):
    assert chosen(select) == ids


def test_two_ids_beat_one_that_joins_them_unless_it_is_quoted_or_in_a_list():
    known = {"a", "b", "a,b"}
    assert [parse_ids(given, "", known) for given in ("a,b", '"a,b"', ["a,b"])] == [
        ["a", "b"],
        ["a,b"],
        ["a,b"],
    ]


def test_a_repeated_flag_adds_up(folder):
    flags = ["--select", "Kirk Lane, East", "--select", "7,0042", "--json"]
    printed = CliRunner().invoke(app, ["evaluate", "--scenario", str(folder), *flags]).stdout
    assert json.loads(printed)["selected"] == ["7", "0042", "Kirk Lane, East", "ours"]


def test_an_id_beats_a_files_name(chosen):
    Path("plan.csv").write_text("0042\n")
    assert chosen("plan.csv") == ["plan.csv"]
    assert chosen("./plan.csv") == chosen(Path("plan.csv")) == ["0042"]


@pytest.mark.parametrize(
    ("encoding", "delimiter"),
    [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1250", ";"), ("cp1252", ","), ("ascii", "|")],
)
def test_a_plan_is_read_back_in_any_encoding(chosen, leased, caplog, encoding, delimiter):
    assert chosen(saved(leased(*IDS), encoding, delimiter)) == IDS
    assert not caplog.messages


@pytest.mark.parametrize("ids", [IDS, ["007"], ["7"]])
def test_a_workbook_that_made_numbers_of_the_ids_is_read(chosen, leased, caplog, ids):
    book = openpyxl.Workbook()
    book.active.append(["Plan of May"])
    for row in leased(*ids):
        book.active.append(list(map(as_number, row)))
    book.create_sheet("Notes").append(["ask the landlord"])
    book.save("plan.xlsx")
    assert chosen("plan.xlsx") == ids
    assert not caplog.messages


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("0042", "42"),
        ("0042", '="0042"'),
        ("0042", "'0042"),
        ("=top", "#NAME?"),
        ("Łąka", "Łąka".encode().decode("latin-1").replace("\x85", "…").replace("\x81", "\ufffd")),
        ("Kirk Lane, East", "KIRK LANE,  EAST"),
        ("3-4", "03-Apr"),
        ("3-4", "04.03.2026"),
        ("123456789012", "1,23457E+11"),
        ("123456789012", "123,456,789,012"),
        ("1E3", "1.00E+03"),
    ],
)
def test_an_id_that_a_spreadsheet_changed_is_found(chosen, leased, name, cell):
    header, row, _ = leased(name)
    assert chosen(saved([header, [cell, cell, *row[2:]]])) == [name]


def test_rows_may_be_deleted_added_pasted_and_summed(chosen, leased, caplog):
    header, _, kept, _ = leased("007", "0042")
    sums = [[""] * header.index("cost") + ["1202.25"], ["Total", "", "", "", "9"]]
    assert chosen(saved([header, kept, [], ["Łąka"], ["", "3-4", "1603"], *sums])) == ["0042", "Łąka", "3-4"]
    assert caplog.messages == ["the plan lacks 1 required station, now added: ours."]


def test_lines_that_were_kept_in_one_cell_are_split(chosen, leased):
    leased("0042", "Kirk Lane, East")
    lines = Path("leased.csv").read_text("utf-8").splitlines()
    assert chosen(saved([[line] for line in lines], delimiter=";")) == ["0042", "Kirk Lane, East"]


@pytest.mark.parametrize(
    ("text", "ids", "warning"),
    [
        ("ours\n42\nŁąka\n", ["0042", "Łąka"], None),
        ("ours,007,1E3\n", ["007", "1E3"], None),
        ("Site code;Note\nours;\n0042;roof\n", ["0042"], None),
        ("id,Lease\nours,yes\n0042,no\n3-4,x\n", ["3-4"], "left out 1 row without a yes in 'Lease'"),
        ("id,Drop\nours,\n0042,x\n", ["0042"], "the column 'Drop' is not read"),
        ("id,cost\nours,1211\n0042,900\n", ["0042"], "row 3, column 'cost': '900' is not the scenario's"),
        ("id,Site code\nours,ours\n0042,3-4\n", ["0042"], "'0042' is read, and not the '3-4'"),
        ("id\nours\n7\n", ["7"], "could be station '7' or '007'"),
        ("0042,a\nid,note\nours,b\n", [], "above the header, or on another sheet, is not read: 0042."),
    ],
)
def test_what_could_change_the_answer_is_read_or_named(chosen, caplog, text, ids, warning):
    Path("mine.txt").write_text(text, encoding="utf-8")
    assert chosen("mine.txt") == ids
    assert [warning in message for message in caplog.messages] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id\n0042\nLaka\n", "row 3, column 'id': unknown station 'Laka'"),
        ("id\n0042\n42\n", "row 3: station '0042' is in row 2 too"),
        ("id\nshut\n", "'shut' is forbidden"),
        ("id\n7.0\n", "could be station '007' or '7'"),
        ("id,x,y\n0042,1201,2000\n,1500,2000\n", "row 3, column 'id': the cell is empty"),
        ("id,x,y\n0043,1201,2000\n", "unknown station '0043'"),
        ("id,lease\n0042,maybe\n", "'maybe' is neither yes nor no"),
        ("a,b\n0042,7\n", "no column gives station ids"),
        ("", "the file is empty"),
        (None, "there is no such file"),
    ],
)
def test_a_bad_plan_is_refused_with_its_place(chosen, text, message):
    if text is not None:
        Path("bad.csv").write_text(text)
    with pytest.raises(vnbench.InputError, match=message):
        chosen("bad.csv")


@pytest.mark.parametrize("heading", ["ID", "Plan ID"])
def test_a_column_of_the_site_list_is_not_taken_for_the_plans_ids(tmp_path, heading):
    (tmp_path / "sites.csv").write_text(f"{heading},code,x,y,cost\nb,a,1000,2000,1\na,b,1100,2000,1\n")
    keys = SCENARIO.replace('required = "Keep", forbidden = "No"', 'id = "code"')
    (tmp_path / "scenario.toml").write_text(keys)
    scenario = vnbench.load_scenario(tmp_path)
    selection = selection_of(scenario.stations, ["a"])
    table = with_own_columns(*station_figures(scenario, selection), scenario, selection)
    write_csv(tmp_path / "leased.csv", *table)
    assert parse_selection(tmp_path / "leased.csv", scenario).tolist() == [True, False]
