import numpy as np
import pyproj
import pytest
import rasterio

from vnbench.errors import InputError

FEET = 'LOCAL_CS["Works",LOCAL_DATUM["Works",0],UNIT["Foot",0.3048],AXIS["X",EAST],AXIS["Y",NORTH]]'
GRID = "ncols 2\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 500\n40 3\n12 8\n"
VALUES = np.array([[40, 3], [12, 8]], "uint16")
BAND = '<PAMRasterBand band="1">{}</PAMRasterBand>'


def grid_of(scenario):
    return scenario.instance.providers[0].field


@pytest.fixture(params=["a.tif", "a.asc"])
def raster(request, tiff, write):
    return tiff(VALUES, None, 1000, 3000, 500) if request.param == "a.tif" else write("a.asc", GRID)


@pytest.mark.parametrize(
    ("statement", "total"),
    [
        (BAND.format("<NoDataValue>4.00000000000000E+01</NoDataValue>"), 23),
        ('<Metadata><MDI key="NODATA_VALUES">40</MDI></Metadata>', 23),
        (BAND.format("<NoDataValue>40</NoDataValue><Offset>1</Offset><Scale>2</Scale>"), 49),
        (BAND.format('<Metadata><MDI key="STATISTICS_MAXIMUM">40</MDI></Metadata>'), 63),
        (None, 63),
    ],
    ids=range(5),
)
def test_an_auxiliary_file_says_what_values_mean(field, raster, write, warned, statement, total):
    write(f"{raster}.aux.xml", f"<PAMDataset>{statement}</PAMDataset>" if statement else "")
    assert grid_of(field(file=raster)).demand.sum() == total
    assert not warned()


@pytest.mark.parametrize(
    "place",
    [
        "<SRS>{}</SRS>",
        '<Metadata domain="xml:ESRI"><GeodataXform><SpatialReference><WKT>{}</WKT></SpatialReference>'
        "</GeodataXform></Metadata>",
    ],
    ids=["gdal", "arcgis"],
)
def test_an_auxiliary_file_gives_the_projection(field, raster, write, place):
    write(f"{raster}.aux.xml", f"<PAMDataset>{place.format(pyproj.CRS(3857).to_wkt())}</PAMDataset>")
    assert "+lat_0=0.022" in field(file=raster).crs


def test_a_local_plane_keeps_its_unit(field, raster, write, warned):
    write("a.prj", FEET)
    grid = grid_of(field(file=raster))
    assert (grid.west, grid.south, grid.pixel) == pytest.approx((304.8, 609.6, 152.4))
    assert not warned()


def test_a_geotiffs_own_plane_in_feet(field, tiff):
    assert grid_of(field(file=tiff(VALUES, FEET, 1000, 3000, 500))).pixel == pytest.approx(152.4)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_world_file_and_a_mask(field, write, tmp_path):
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False),
        rasterio.open(tmp_path / "a.tif", "w", "GTiff", 2, 2, 1, dtype="uint16") as file,
    ):
        file.write(VALUES, 1)
        file.write_mask(VALUES != 40)
    write("a.tfw", "500\n0\n0\n-500\n1250\n2750\n")
    grid = grid_of(field(file="a.tif"))
    assert (grid.west, grid.south, grid.demand.tolist()) == (1000, 2000, [[12, 8], [0, 3]])


def test_an_undeclared_marker_gets_a_warning_that_the_key_settles(field, write, warned):
    name = write("a.asc", GRID.replace("40", "65535"))
    assert grid_of(field(file=name, nodata=65535)).demand.sum() == 23
    assert not warned()
    field(file=name)
    assert "add nodata = 65535" in warned()


def test_a_damaged_side_file_is_named(field, raster, write):
    write(f"{raster}.aux.xml", f"<PAMDataset>{BAND.format('<NoDataValue>none</NoDataValue>')}</PAMDataset>")
    with pytest.raises(InputError, match=r"aux\.xml: 'none' should be 1 number"):
        field(file=raster)


def test_a_side_file_is_part_of_the_recipe(recipe, raster, write):
    before = recipe(None, {"field": {"file": raster}}).digest
    write(f"{raster}.aux.xml", "<PAMDataset/>")
    assert recipe(None, {"field": {"file": raster}}).digest != before
