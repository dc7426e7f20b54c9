"""What a planner is told who names a station by anything but its id."""

import pytest

import vnbench
from vnbench.model.constraints import constrained


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "id,Name,Landlord,x,y,Shut,kind,Remark\n"
        "085,Mill,Port,1000,1000,,mast,new\n"
        "7,Mill,Port,1000,1000,,mast,old\n"
        "12,Pier,Port,1900,1000,,mast,\n"
        "13,Fort,Port,1500,1000,x,mast,\n"
        "8,Barn,Port,1200,1000,,roof,\n"
    )
    (tmp_path / "points.csv").write_text("x,y,demand\n1000,1000,40\n")
    (tmp_path / "scenario.toml").write_text(
        'name = "harbour"\n[[stations]]\nfile = "sites.csv"\ncost = 1250000\ncapacity = 35\nrange = 100\n'
        'merge = true\nwhere = { kind = "mast" }\ncolumns = { forbidden = "Shut" }\n'
        '[[providers]]\nname = "all"\ntrain = { file = "points.csv" }\n'
    )
    return tmp_path


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("pier", "a station's name. Give its id: 12"),
        ("7", "merged into station '085'"),
        ("85", "Did you mean '085'"),
        ("8", "unknown station '8' in harbour. .* left out. Choose from"),
        ("13", "forbidden by the scenario"),
    ],
)
def test_the_error_leads_to_the_id(folder, text, said):
    with pytest.raises(vnbench.InputError, match=said):
        vnbench.solve(folder, target=0.5, require=text)
    with pytest.raises(vnbench.InputError, match=said):
        vnbench.evaluate(folder, text)


def test_a_forbidden_station_may_be_forbidden_again(folder):
    assert constrained(vnbench.load_scenario(folder), forbid=["13", "12"]).stations.id.tolist() == ["085"]


def test_a_plans_folder_is_not_taken_for_an_id(folder):
    with pytest.raises(vnbench.InputError, match=r"is a folder.*leased\.csv"):
        vnbench.evaluate(folder, str(folder))


def test_columns_that_label_or_filter_are_not_called_unused(folder):
    notes = " ".join(vnbench.load_scenario(folder).notes)
    assert "name from 'Name', owner from 'Landlord'. Not used: Remark." in notes


def test_an_ignored_column_gives_no_owner(folder):
    file = folder / "scenario.toml"
    file.write_text(file.read_text().replace("merge =", 'ignore = ["Landlord"]\nmerge ='))
    assert vnbench.load_scenario(folder)._background.listing("12")[:2] == ("Pier", "")
