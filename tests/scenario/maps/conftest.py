import io
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio


@pytest.fixture
def field(build):
    """With no total, the file's own values come through."""
    return lambda region={}, **keys: build(None, {"field": keys, "demand": None}, region=region)


@pytest.fixture
def tiff(tmp_path):
    def tiff(values, crs, west, north, cell, **profile):
        bands = np.atleast_3d(values.T).T
        transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
        shape = (bands.shape[2], bands.shape[1], len(bands))
        with rasterio.open(
            tmp_path / "a.tif", "w", "GTiff", *shape, crs, transform, bands.dtype, **profile
        ) as file:
            file.write(bands)
        return "a.tif"

    return tiff


@pytest.fixture
def site_list(build):
    """Builds a scenario around a stations file, with ranges that reach all of a town."""
    fills = {"cost": 1, "capacity": 1000, "range": "20 km"}
    return lambda name, **keys: build({"file": name, **fills, **keys})


@pytest.fixture
def zipped(write):
    def zipped(name, members):
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, content in members.items():
                archive.writestr(path, content)
        return write(name, stream.getvalue())

    return zipped


@pytest.fixture
def places():
    """Gives a scenario's stations as rows of longitude and latitude."""

    def places(scenario):
        to_degrees = pyproj.Transformer.from_crs(scenario.crs, 4326, always_xy=True)
        return np.column_stack(to_degrees.transform(*map(list, (scenario.stations.x, scenario.stations.y))))

    return places


@pytest.fixture
def warned(caplog):
    """Gives the warnings so far as one text, but for those that these fixtures' own keys bring about."""
    expected = ("has no `demand`", "out of every station's reach", "column is used")
    return lambda: "\n".join(text for text in caplog.messages if not any(each in text for each in expected))
