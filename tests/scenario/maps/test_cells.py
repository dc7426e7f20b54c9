"""Tables whose rows stand for areas. Each must give the field of the same values as a raster."""

import numpy as np
import pyproj
import pytest
import shapely

from vnbench.errors import InputError

VALUES = np.array([[5, 0, 8, 1], [2, 9, 4, 7], [0, 3, 6, 11], [12, 1, 0, 2]])  # from the south
WEST, SOUTH = 4_321_000, 3_210_000
SQUARE = {"crs": 3035, "west": WEST, "south": SOUTH, "width": 4000, "height": 4000, "pixel": 500}
QUARTERS = np.kron(VALUES, np.full((2, 2), 0.25))


def demand(scenario):
    return scenario.instance.providers[0].field.demand


def table(headings, spell, gaps=True):
    """Write a row for each cell, in no order. `spell` takes a cell's column and row."""
    cells = [(row, column) for row, column in np.ndindex(4, 4) if VALUES[row, column] or not gaps]
    lines = [f"{spell(column, row)};{VALUES[row, column]}" for row, column in cells]
    return "\n".join([f"{headings};population", *np.random.default_rng(0).permutation(lines)])


def position(east, north):
    return lambda column, row: f"{WEST + 1000 * column + east};{SOUTH + 1000 * row + north}"


def square(column, row):
    west, south = WEST + 1000 * column, SOUTH + 1000 * row
    return shapely.box(west, south, west + 1000, south + 1000)


FORMS = {
    "centres": (table("x;y", position(500, 500), gaps=False), {}),
    "centres with gaps": (table("x;y", position(500, 500)), {}),
    "stated size": (table("x;y", position(500, 500)), {"cell": "1 km"}),
    "south-west": (table("x;y", position(0, 0)), {"anchor": "south-west"}),
    "north-west": (table("x;y", position(0, 1000)), {"anchor": "north-west"}),
    "short ids": (table("Zelle", lambda x, y: f"1kmN{3210 + y}E{4321 + x}"), {}),
    "easting first": (table("id", lambda x, y: f"1kmE{4321 + x}N{3210 + y}"), {}),
    "long ids": (table("code", lambda x, y: f"DE_CRS3035RES1000mN{3210 + y}000E{4321 + x}000"), {}),
    "wkt": (table("shape", lambda *cell: square(*cell).wkt), {}),
    "multipolygons": (table("WKT", lambda *cell: shapely.MultiPolygon([square(*cell)]).wkt), {}),
    "wkb": (table("geom", lambda *cell: square(*cell).wkb_hex), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_value_is_spread_over_its_cell(field, write, warned, form):
    content, keys = FORMS[form]
    assert demand(field(SQUARE, file=write("a.csv", content), **keys)) == pytest.approx(QUARTERS)
    assert not warned()


def test_ids_of_several_sizes(field, write):
    name = write("a.csv", "cell,pop\n2kmN3210E4322,32\n500mN32100E43210,3\n100mN32101E43216,4\n")
    assert demand(field(SQUARE, file=name))[0].tolist() == [3, 4, 2, 2, 2, 2, 0, 0]


def test_a_grid_in_rounded_degrees_equals_its_raster(field, write, tiff, warned):
    step = 1 / 120
    rows = table("lon;lat", lambda x, y: f"{36.8 + (x + 0.5) * step:.5f};{-1.3 + (y + 0.5) * step:.5f}")
    region = {"bbox": [36.799, -1.301, 36.834, -1.266], "pixel": 250}
    raster = field(region, file=tiff(VALUES[::-1].astype(float), "EPSG:4326", 36.8, -1.3 + 4 * step, step))
    assert demand(field(region, file=write("a.csv", rows))) == pytest.approx(demand(raster), abs=0.005)
    assert not warned()


def test_the_region_holds_the_whole_of_the_outer_cells(field, write):
    grid = field({"pixel": 500}, file=write("a.csv", FORMS["centres"][0])).instance.providers[0].field
    assert (grid.west, grid.south) == (WEST, SOUTH)
    assert grid.demand == pytest.approx(QUARTERS)


def test_positions_that_may_be_corners_get_a_warning(field, write, warned):
    name = write("a.csv", table("x;y", position(0, 0)))
    field(SQUARE, file=name, anchor="centre")
    assert not warned()
    field(SQUARE, file=name)
    assert 'anchor = "south-west"' in warned()


def test_a_few_scattered_cells_need_their_size(field, write):
    name = write("a.csv", f"x,y,pop\n{WEST},{SOUTH},8\n{WEST + 2250},{SOUTH + 3000},16\n")
    found = demand(field(SQUARE, file=name, cell="1 km", anchor="south-west"))
    assert found[[0, 7]].tolist() == [[2, 2, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 2, 4, 2, 0]]
    with pytest.raises(InputError, match="no upright grid"):
        field(SQUARE, file=write("b.csv", "x,y\n0,0\n100,100\n237,310\n"), cell=True)


def test_a_grid_of_another_projection_gets_a_warning_that_either_key_settles(field, write, warned):
    to_degrees = pyproj.Transformer.from_crs(3035, 4326, always_xy=True).transform
    rows = table("lon;lat", lambda x, y: "{};{}".format(*to_degrees(3e6 + 1000 * x, 2e6 + 1000 * y)))
    name = write("a.csv", rows)
    assert np.count_nonzero(demand(field(file=name, cell=False))) == np.count_nonzero(VALUES)
    assert demand(field(file=name, cell="1 km")).sum() == pytest.approx(VALUES.sum())
    assert not warned()
    field(file=name)
    assert "lie on a grid" in warned() and "add cell = " in warned()


def test_too_few_rows_to_be_sure_get_a_warning(field, write, warned):
    field(file=write("a.csv", "x,y,pop\n500,500,7\n1500,500,2\n500,1500,9\n1500,1500,4\n"))
    assert "add cell = true" in warned()


@pytest.mark.parametrize("digits", [0, 3])
def test_scattered_points_stay_points(field, write, warned, digits):
    x, y = np.random.default_rng(digits).uniform(0, 3000, (2, 400)).round(digits)
    name = write("a.csv", "x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))
    expected = np.histogram2d(y, x, 30, [[0, 3000]] * 2)[0]
    assert (
        demand(field({"width": 3000, "height": 3000, "pixel": 100}, file=name)).tolist() == expected.tolist()
    )
    assert not warned()


def test_a_polygon_with_a_hole_and_a_density(field, write, warned):
    ring = shapely.box(1000, 1000, 1300, 1300) - shapely.box(1100, 1100, 1200, 1200)
    name = write("a.csv", f"wkt;pop;density\n{ring};16;200\n{shapely.box(1000, 1000, 1100, 1100)};5;500\n")
    assert demand(field({"pixel": 100}, file=name)).tolist() == [[7, 2, 2], [2, 0, 2], [2, 2, 2]]
    assert "seems to be a density" not in warned()
    field(file=name, columns={"demand": "density"})
    assert "'density' seems to be a density" in warned()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id;pop\n1kmN3210E4321;5\nelsewhere;2\n", "row 3.*no id of this grid"),
        ("GRD_ID;TOT_P\n1kmN3210E4321;5\n", "no column 'demand' among: GRD_ID, TOT_P"),
        (f"wkt;pop\n{square(0, 0)};5\nPOLYGON ((0 0, 1 1;2\n", "row 3.*no valid polygon"),
    ],
)
def test_a_faulty_area_gets_its_row(field, write, content, message):
    with pytest.raises(InputError, match=message):
        field(SQUARE, file=write("a.csv", content))


@pytest.mark.parametrize("form", ["short ids", "wkt"])
def test_a_faulty_area_can_be_skipped(field, write, warned, form):
    name = write("a.csv", FORMS[form][0] + "\nelsewhere;2\n")
    assert demand(field(SQUARE, file=name, skip_bad_rows=True)) == pytest.approx(QUARTERS)
    assert "row 15" in warned()
