import numpy as np
import pyproj
import pytest

from vnbench.errors import InputError

FILLS = {"cost": 1, "capacity": 1000, "range": 5000}
LAT, LON = -(34 + 36 / 60 + 13.5 / 3600), -(58 + 22 / 60 + 54 / 3600)


@pytest.fixture
def first_site(sites):
    """Gives the first row's latitude and longitude."""

    def first_site(content, **keys):
        scenario = sites(
            content, {"bbox": [-58.4, -34.62, -58.37, -34.59]} | keys.pop("region", {}), **FILLS, **keys
        )
        to_degrees = pyproj.Transformer.from_crs(scenario.crs, 4326, always_xy=True)
        return to_degrees.transform(scenario.stations.x[0], scenario.stations.y[0])[::-1]

    return first_site


@pytest.mark.parametrize(
    "content",
    [
        "lat;lon\n34-36-13.5S;58-22-54W",
        "lat;lon\nS34:36:13,5;W058:22:54",
        "lat;lon\n343613.5S;0582254W",
        "lat;lon\nS343613.5;W0582254",
        "lat;lon\n3436.225S;05822.9W",
        "lat;lon\n34S36 13.5;58W22 54",
        "lat;lon\n34d36m13.5sS;58d22m54sW",
        "lat;lon\n34.36.13.5 S;58.22.54 W",
        "lat;lon\n-34° 36.225';-58° 22.9'",
        "lat;lon\n南緯３４度３６分１３．５秒;西経５８度２２分５４秒",
        "lat;lon\n－３４．６０３７５;－５８．３８１６６６６７",
        "id;position\nA;34°36'13.5\"S 58°22'54\"W",
        "Latitude (°S);Longitude [W]\n34.60375;58.38166667",
        "lat_south;lon_w\n34.60375;58.38166667",
        "Latitud Sur;Longitud Oeste\n34 36 13.5;58 22 54",
        "Latitude (S);Longitude (W)\n-34.60375;-58.38166667",
        "lat;N/S;lon;E/W\n34.60375;S;58.38166667;W",
        "LatD;LatM;LatS;NS;LonD;LonM;LonS;EW\n34;36;13.5;S;58;22;54;W",
        "lat_degrees;lat_minutes;lat_seconds;long_degrees;long_minutes;long_seconds\n-34;36;13,5;-58;22;54",
        "Latitude;Min;Sec;Dir;Longitude;Min;Sec;Dir\n34;36;13.5;South;58;22;54;West",
        "Lat deg;Lat min;Lon deg;Lon min\n-34;36.2250;-58;22.9",
        "lat;lon;lat_deg;lat_min;lon_deg;lon_min\n-34.60375;-58.38166667;34;36;58;22",
    ],
)
def test_each_spelling_gives_the_same_place(first_site, warned, content):
    assert first_site(content + "\n") == pytest.approx((LAT, LON), abs=1e-7)
    assert not warned()


def test_parts_with_unknown_headings_are_named_and_can_be_given_roles(sites, first_site, warned):
    content = "lat,a,lon,b\n-34,36.225,-58,22.9\n-34,36.5,-58,23.1\n"
    sites(content, **FILLS)
    assert 'columns = { lon_minutes = "a" }' in warned()
    columns = {"lat_minutes": "a", "lon_minutes": "b"}
    assert first_site(content, columns=columns) == pytest.approx((LAT, LON), abs=1e-7)


def test_minus_zero_degrees_keeps_its_side(first_site):
    content = "lat_d,lat_m,lon_d,lon_m\n51,30,-0,7.5\n"
    assert first_site(content, region={"bbox": [-0.2, 51.4, 0.2, 51.6]}) == pytest.approx((51.5, -0.125))


@pytest.mark.parametrize(
    "headings", ["Latitude (d m s);Longitude (d m s)", "Lat (south negative);Lon (west negative)"]
)
def test_a_heading_that_explains_the_notation_names_no_hemisphere(first_site, headings):
    place = first_site(f"{headings}\n48 51 36;2 18 0\n", region={"bbox": [2.2, 48.8, 2.4, 48.9]})
    assert np.allclose(place, (48.86, 2.3))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,Longitude (W)\n51.5,0.12\n51.4,-0.05\n", "says west, but its numbers have both signs"),
        ("lat_d,lat_m,lon_d,lon_m\n51,75,3,7\n", "column 'lat_m': '75' is not from 0 to 60"),
        ("lat,lon\n517526N,0000739W\n", "'517526N' is no angle"),
        ("lat,lon\n513026E,0000739W\n", "'513026E' is no angle"),
        ("lat,lat_dir,lon,lon_dir\n51,N,3,W\n52,N,3,\n", "row 3, column 'lon_dir': the cell is empty"),
    ],
)
def test_a_doubtful_angle_is_refused(sites, content, message):
    with pytest.raises(InputError, match=message):
        sites(content, **FILLS)
