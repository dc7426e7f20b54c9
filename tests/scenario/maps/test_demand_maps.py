import json

import numpy as np
import pyproj
import pytest
import rasterio

from vnbench.errors import InputError

GRID = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value -9999\n1 2 -9999\n4 5 8\n"
GEOD = pyproj.Geod(ellps="WGS84")


def demand(scenario):
    return scenario.instance.providers[0].field.demand


@pytest.mark.parametrize(
    "content",
    [
        GRID,
        GRID.upper().replace("\n", "\r\n").replace("CORNER 0", "CENTER 50"),
        GRID.replace("1 2 -9999\n4 5 8", "1,0 2\n-9999 4\n5 8"),
    ],
)
def test_an_ascii_grid_keeps_its_cells_with_the_south_first(field, write, content):
    assert demand(field(file=write("a.asc", content))).tolist() == [[4, 5, 8], [1, 2, 0]]


def test_cells_are_shared_among_pixels_by_area(field, write):
    region = {"west": 50, "width": 250, "height": 200, "pixel": 150}
    assert demand(field(region, file=write("a.asc", GRID))) == pytest.approx(np.array([[8.25, 8], [1.25, 0]]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GRID.replace(" 8", ""), "it holds 5 values"),
        (GRID.replace("5 8", "-5 8"), "row 2, column 2: -5 is no amount"),
        (GRID.replace("5 8", "x 8"), "line 8: 'x' is no number"),
        (GRID.replace("cellsize 100\n", ""), "no usable cellsize"),
        (GRID.replace("ncols 3\nnrows 2", "ncols 90000\nnrows 90000"), "past the limit"),
        (GRID.replace("1 2 -9999\n4 5 8", "0 0 0 0 0 0"), "no demand within the region"),
        ('<VRTDataset rasterXSize="3"><SourceFilename>b.tif</SourceFilename></VRTDataset>', "are not read"),
        (b"II*\0 and nothing more", "cannot read this GeoTIFF"),
    ],
)
def test_a_bad_raster_gets_its_place(field, write, content, message):
    with pytest.raises(InputError, match=message):
        field(file=write("a.asc", content))


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:4326", 0.001), ("EPSG:3035", 700), ("EPSG:3857", 30)])
def test_a_projected_raster_keeps_its_total_and_its_places(field, tiff, crs, cell):
    values = np.zeros((40, 50))
    values[0, 0], values[39, 49], values[7, 31], values[20, 20] = 1, 2, 1e6, -1
    west, north = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(2.3, 48.9)
    scenario = field(file=tiff(values, crs, west, north, cell, nodata=-1))
    grid = scenario.instance.providers[0].field
    assert grid.demand.sum() == pytest.approx(1e6 + 3, rel=1e-9)
    centre = np.average(grid.x, weights=grid.demand.sum(0)), np.average(grid.y, weights=grid.demand.sum(1))
    peak = pyproj.Transformer.from_crs(crs, scenario.crs, always_xy=True).transform(
        west + 31.5 * cell, north - 7.5 * cell
    )
    assert centre == pytest.approx(peak, abs=grid.pixel / 10)


def test_an_even_raster_stays_even_and_is_cut_to_the_bbox(field, tiff):
    name = tiff(np.ones((100, 100)), "EPSG:3035", 3_710_000, 2_940_000, 1000)  # an equal-area projection
    bbox = [2.25, 48.8, 2.45, 48.9]
    values = demand(field({"bbox": bbox, "pixel": 200}, file=name))
    area = abs(GEOD.polygon_area_perimeter([2.25, 2.45, 2.45, 2.25], [48.8, 48.8, 48.9, 48.9])[0])
    assert values.sum() == pytest.approx(area / 1e6, rel=1e-3)
    assert values[3:-3, 3:-3] == pytest.approx(0.04, rel=0.05)


def test_only_the_window_of_a_national_raster_is_read(field, tmp_path):
    transform = rasterio.Affine(0.0001, 0, 0, 0, -0.0001, 50)
    profile = {"tiled": True, "sparse_ok": True, "blockxsize": 512, "blockysize": 512, "compress": "deflate"}
    size = (100_000, 100_000, 1)
    with rasterio.open(
        tmp_path / "big.tif", "w", "GTiff", *size, "EPSG:4326", transform, "uint8", **profile
    ) as file:
        file.write(np.ones((200, 200), np.uint8), 1, window=((11_000, 11_200), (23_000, 23_200)))
    assert demand(field({"bbox": [2.29, 48.87, 2.31, 48.91]}, file="big.tif")).sum() == pytest.approx(20_000)
    with pytest.raises(InputError, match="raster cells to read are past the limit"):
        field(file="big.tif")
    with pytest.raises(InputError, match=r"none of it is in region\.bbox"):
        field({"bbox": [48.87, 2.29, 48.91, 2.31]}, file="big.tif")


def test_one_of_several_bands_must_be_chosen(field, tiff):
    name = tiff(np.arange(8.0).reshape(2, 2, 2), "EPSG:4326", 2.3, 48.9, 0.001)
    with pytest.raises(InputError, match="band = 1"):
        field(file=name)
    assert demand(field(file=name, band=2)).sum() == pytest.approx(22)


def test_an_ascii_grid_takes_its_projection_from_a_prj_file(field, write):
    write("a.prj", pyproj.CRS(27700).to_wkt("WKT1_ESRI"))
    scenario = field(
        file=write("a.asc", GRID.replace("xllcorner 0\nyllcorner 0", "xllcorner 545000\nyllcorner 258000"))
    )
    assert "+lat_0=52.20" in scenario.crs
    assert demand(scenario).sum() == pytest.approx(20)


def test_polygons_spread_their_values_by_area(field, write):
    def feature(ring, people):
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        return {"type": "Feature", "properties": {"POP_2020": people}, "geometry": geometry}

    def collection(*features):
        return write("areas.geojson", json.dumps({"type": "FeatureCollection", "features": features}))

    keys = {"columns": {"demand": "pop_2020"}}
    triangle = feature([(0, 0), (200, 0), (0, 200)], 80)
    planar = field(
        {"width": 200, "height": 200, "pixel": 100}, file=collection(triangle), crs="metres", **keys
    )
    assert demand(planar) == pytest.approx(np.array([[40, 20], [20, 0]]))
    name = collection(feature([(2.3, 48.8), (2.34, 48.8), (2.34, 48.82), (2.3, 48.82)], 1000))
    assert demand(field(file=name, **keys)).sum() == pytest.approx(1000)
    assert demand(field({"bbox": [2.2, 48.7, 2.31, 48.9]}, file=name, **keys)).sum() == pytest.approx(
        250, 1e-3
    )


def test_a_table_of_points_is_binned_by_its_values(field, write):
    name = write("people.csv", "x,y,Population (2020)\n10,10,3\n20,20,4\n200,150,5\n")
    assert demand(field({"width": 200, "height": 200, "pixel": 100}, file=name)).tolist() == [[7, 0], [0, 5]]
