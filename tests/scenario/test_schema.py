from dataclasses import fields

from vnbench.model import Stations
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.schema import STATION_COLUMNS


def test_each_array_of_stations_has_a_declared_column():
    assert {field.name for field in fields(Stations)} == {
        "id",
        "x",
        "y",
        "required",
        *STATION_COLUMNS,
        *RADIO_COLUMNS,
    }
