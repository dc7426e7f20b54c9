from typing import Annotated

import pytest

from vnbench.errors import InputError
from vnbench.toml_file import TomlTable, parse_toml, parsed_by
from vnbench.units import parse_seconds


class Leg(TomlTable):
    name: str = ""
    time: Annotated[float, parsed_by(parse_seconds)]


class Trip(TomlTable):
    table_arrays = ("legs",)
    legs: list[Leg]
    stops: int = 0


def load(text):
    document = parse_toml(text, "trip.toml", complaint="this is no trip", remedy="Mend it.")
    return Trip.from_document(document, "trip.toml")


def test_values_are_parsed_with_their_units():
    assert load('[[legs]]\ntime = "2m"').legs[0].time == 120


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("legs = ", "this is no trip: "),
        ("", "legs is missing. Add a [[legs]] table."),
        ("[legs]", "legs is no list of tables."),
        ("legs = [3]", "legs.1 is 3. It should be a table, such as { key = value }."),
        ('legs = []\nstops = "2"', "stops is '2'. It should be a valid integer."),
        ("legs = []\nstop = 2", "unknown key 'stop'. Did you mean 'stops'?"),
        ("legs = [{ time = 1 }, {}]", "legs.2.time is missing. Add it."),
        ('legs = [{ name = "home", time = "far" }]', "legs.home.time is 'far', which is no time."),
    ],
)
def test_a_fault_is_named_by_its_file_and_key(text, start):
    with pytest.raises(InputError) as caught:
        load(text)
    assert str(caught.value).startswith(f"trip.toml: {start}")
