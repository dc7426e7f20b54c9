import pytest

from vnbench import units
from vnbench.errors import InputError


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (units.LENGTH.parse, "6.25 km", 6250),
        (units.LENGTH.parse, "100ft", 30.48),
        (units.RATE.parse, "13.35 Mbps", 13_350_000),
        (units.RATE.parse, "19.9701 gbit/s", 19_970_100_000),
        (units.parse_seconds, "90", 90),
        (units.parse_seconds, "5m", 300),
        (units.parse_seconds, "2h", 7200),
        (units.parse_share, "99.9%", 0.999),
        (units.parse_share, 0.5, 0.5),
    ],
)
def test_quantities_convert_exactly(parse, text, value):
    assert parse(text, "here") == value


@pytest.mark.parametrize(
    "value", ["2 km", "1,500", "2 MBps", "2 MB/s", -1, "nan", float("inf"), 10**400, True, ""]
)
def test_a_doubtful_rate_is_refused_with_its_place(value):
    with pytest.raises(InputError, match=r"^here is"):
        units.RATE.parse(value, "here")


def test_a_share_above_one_and_a_time_of_zero_are_refused():
    with pytest.raises(InputError, match="99%"):
        units.parse_share("99", "--target")
    with pytest.raises(InputError, match="above 0"):
        units.parse_seconds("0s", "--time-limit")


def test_display_takes_the_largest_unit_that_fits():
    assert [units.format_rate(1.5e6), units.format_rate(12)] == ["1.5 Mbps", "12 bit/s"]
    assert [units.format_length(6250), units.format_length(20)] == ["6.25 km", "20 m"]
