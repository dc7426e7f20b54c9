"""An unused column is named if it could change the answer, and only then."""

import pytest

FILLS = {"cost": 1, "capacity": 1000, "range": 5000}
SQUARE = {"width": 2000, "height": 2000, "pixel": 100}
PLACES = ["A,130,270", "B,1510,420", "C,890,1730", "D,340,1280"]


def with_column(heading, cells):
    rows = zip(["id,x,y", *PLACES], [heading, *cells.split(";")], strict=True)
    return "".join(f'{start},"{cell}"\n' for start, cell in rows)


@pytest.mark.parametrize(
    ("heading", "cells", "role"),
    [
        ("Yearly fee", "4100;5200;3900;7000", "cost"),
        ("Jahresmiete", "4100;4100;4100;4100", "cost"),
        ("Offer", "€410;€520;€390;€700", "cost"),
        ("Asking (GBP)", "41;52;39;70", "cost"),
        ("月額賃料", "41;52;39;70", "cost"),
        ("Bedrag", "4100;5200;3900;7000", "cost"),
        ("Rent for 12 months", "4100;5200;3900;7000", "cost"),
        ("Bandwidth", "100;250;100;400", "capacity"),
        ("capacty", "41;52;39;70", "capacity"),
        ("Uplink Gbps", "1;2.5;1;10", "capacity"),
        ("Link", "100 Mbps;1 Gbps;;300 Mbps", "capacity"),
        ("Reichweite", "400;650;500;820", "range"),
        ("Service distance (km)", "0,4;0,65;0,5;0,8", "range"),
        ("Keep", "x;;;x", "required"),
        ("Excluded", "no;no;yes;no", "forbidden"),
    ],
)
def test_a_column_that_could_replace_a_default_is_named_with_its_key(sites, warned, heading, cells, role):
    content = with_column(heading, cells)
    assert sites(content, **FILLS).stations.cost.tolist() == [1] * 4
    assert f'columns = {{ {role} = "{heading}" }}' in warned()
    sites(content, **FILLS, ignore=[heading])
    assert not warned()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Height (m)", "20;35;30;45"),
        ("Antenna height", "20;35;30;45"),
        ("Ground elevation (ft)", "200;350;300;450"),
        ("Year built", "1998;2004;2020;2011"),
        ("Postcode", "10115;10245;12043;13350"),
        ("Lease ID", "500;730;120;990"),
        ("Lease years", "5;10;20;10"),
        ("Lease expiry", "2031-05-01;2029-01-01;2030-07-15;2027-12-31"),
        ("Price zone", "1;3;2;1"),
        ("Tenants", "1;3;2;1"),
        ("Frequency (MHz)", "800;1800;2600;800"),
        ("Technology", "4G;5G;4G;3G"),
        ("Owner", "Hill Ltd;Vale Ltd;Hill Ltd;Council"),
        ("Wind speed rating", "140;160;140;200"),
        ("Azimuth", "0;0;360;0"),
        ("OBJECTID", "10;40;20;70"),
        ("Shape_Area", "120.5;88.1;301.7;64.0"),
        ("Last inspected", "2019;2023;2021;2024"),
        ("Distance to fibre (m)", "120;40;900;310"),
        ("Rent", ";;;"),
    ],
)
def test_a_harmless_column_gets_no_warning(sites, warned, heading, cells):
    sites(with_column(heading, cells), **FILLS, columns={"cost": False} if heading == "Rent" else {})
    assert not warned()


def test_naming_the_column_reads_it_in_its_unit(sites, warned):
    scenario = sites(with_column("Uplink Gbps", "1;2.5;1;10"), **FILLS, columns={"capacity": "Uplink Gbps"})
    assert scenario.stations.capacity.tolist() == [1e9, 2.5e9, 1e9, 1e10]
    assert not warned()


def test_a_filter_on_a_rent_does_not_hide_that_it_is_unused(sites, warned):
    sites(with_column("Yearly fee", "410;520;390;700"), **FILLS, where={"Yearly fee": {"max": 600}})
    assert "'Yearly fee' only serves as a filter" in warned()


def test_a_second_column_for_a_role_or_its_unit_is_named(sites, warned):
    sites("x,y,cost,price\n1,2,3,40\n500,600,7,80\n", capacity=1000, range=5000)
    assert "'price' is not used, so the cost comes from 'cost' alone" in warned()
    sites("x,y,range,unit\n1,2,3000,m\n500,600,7,km\n", cost=1, capacity=1000)
    assert "'unit' is not used, so it does not give the unit of 'range'" in warned()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Azimuth (°)", "30 150 270"), ("Hauptstrahlrichtung", "0 90 90"), ("Direction", "NE SE W")],
)
def test_sectors_are_named_unless_they_are_merged(sites, warned, heading, cells):
    content = "id,x,y,{}\na,0,0,{}\nb,0,0,{}\nc,700,900,{}\n".format(heading, *cells.split())
    sites(content, **FILLS)
    assert f"'{heading}' is not used, so each row serves all round" in warned()
    sites(content, **FILLS, merge=True)
    assert not warned()


@pytest.mark.parametrize(("width", "is_named"), [(65, False), (120, True)])
def test_a_beamwidth_that_the_radio_model_lacks_is_named(build, write, warned, width, is_named):
    file = write("s.csv", f"x,y,azimuth,beamwidth\n0,0,30,{width}\n70,90,150,{width}\n")
    build({"file": file, **FILLS}, links={"model": "radio"})
    assert ("'beamwidth' is not used" in warned()) == is_named


@pytest.mark.parametrize(
    "heading", ["EWZ_2022", "ind", "GB per day", "人口", "minutes", "Z", "grid_code", "2020", "traffic_index"]
)
def test_a_maps_values_are_named_whatever_their_heading(build, write, warned, heading):
    field = {"file": write("map.csv", with_column(heading, "9000;400;350;250"))}
    build(provider={"field": field}, region=SQUARE)
    assert f'columns = {{ demand = "{heading}" }}' in warned()
    scenario = build(provider={"field": field | {"columns": {"demand": heading}}}, region=SQUARE)
    assert scenario.instance.providers[0].field.demand.max() == pytest.approx(900)


def test_values_with_no_heading_are_named_by_number_but_an_index_is_not(build, write, warned):
    field = {"file": write("map.csv", ",x,,y\n3,130,9000,270\n8,1510,400,420\n21,890,350,1730\n")}
    build(provider={"field": field}, region=SQUARE)
    assert "columns = { demand = 3 }. To go on without it, add ignore = [3] " in warned()


@pytest.mark.parametrize(("heading", "cells"), [("user_id", "17;4;92;55"), ("Altitude", "31;48;29;60")])
def test_a_map_of_plain_points_gets_no_warning(build, write, warned, heading, cells):
    build(provider={"field": {"file": write("map.csv", with_column(heading, cells))}}, region=SQUARE)
    assert "not used" not in warned()


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Likelihood (%)", [80, 80, 20], "all samples count alike"),
        ("chance", ["2/3", "2/3", "1/3"], "all samples count alike"),
        ("omega", [0.8, 0.8, 0.2], "all samples count alike"),
        ("weight", [5, 1, 3], 'columns = { demand = "weight" }'),
        ("probability", [0.5, 0.5, 0.5], None),
        ("hour", [8, 8, 17], None),
    ],
)
def test_weights_of_samples_and_points_are_named(build, write, warned, heading, cells, expected):
    rows = "calm,10,20,{}\ncalm,500,90,{}\nstorm,900,700,{}\n".format(*cells)
    train = {"file": write("train.csv", f"sample,x,y,{heading}\n{rows}")}
    build({"count": 1, **FILLS}, {"train": train, "field": None}, region=SQUARE)
    assert expected in warned() if expected else not warned()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Plzeň", "cp1250"), ("Київ", "cp1251"), ("Şişli", "cp1254"), ("Ąžuolas", "cp1257"), ("Köln", "cp850")],
)
def test_a_guessed_encoding_is_named_where_it_matters(sites, warned, name, encoding):
    content = f"id,x,y\n{name},0,0\nB,500,700\n".encode(encoding)
    sites(content, **FILLS)
    assert "its encoding is guessed" in warned()
    assert sites(content, **FILLS, encoding=encoding).stations.id[0] == name
    sites("id,x,y\nZürich,0,0\nB,500,700\n".encode("cp1252"), **FILLS)
    assert not warned()


@pytest.mark.parametrize(
    "name",
    [
        "eua/site-optus-melbCBD.csv",
        "milan/aggregated_bs_data-LTE.csv",
        "paris/antennes-relais.csv",
        "sitefinder/sitefinder_asset_data_cambridge.csv",
    ],
)
def test_public_site_lists_get_no_warning(shared, build, warned, name):
    build({"file": str(shared / "data" / name), **FILLS, "merge": True, "columns": {"id": False}})
    assert not warned()
