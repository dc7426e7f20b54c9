"""Reads what the files beside a raster say of it: its projection, its place and its no-data value.

They are read here, and not by GDAL, because an .aux.xml file can also point GDAL to any other file or URL.
"""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.files.paths import WORLD_FILES, side_file
from vnbench.scenario.readers.files.text_file import read_text
from vnbench.scenario.readers.files.xml_file import read_elements
from vnbench.scenario.schema import FileConfig
from vnbench.text import counted


@dataclass(frozen=True)
class Auxiliary:
    """What a raster's .aux.xml file states for one band. As in GDAL, it beats the raster's own statements.

    Attributes:
        crs: The projection.
        transform: The corner and the steps, in GDAL's order.
        nodata: The stored value that marks no data.
        scale: What stored values are multiplied by.
        offset: What is then added to them.
    """

    crs: str | None = None
    transform: list[float] | None = None
    nodata: float | None = None
    scale: float | None = None
    offset: float | None = None


def read_auxiliary(file: DataFile, band: int = 1) -> Auxiliary:
    """Read the .aux.xml file beside a raster, if there is one."""
    path = side_file(file.path, ".aux.xml")
    if path is None or not path.stat().st_size:
        return Auxiliary()
    *_, (root, _) = read_elements(DataFile(path, FileConfig(file=path.name[-200:]), file.cleanup))
    own = next(
        (each for each in root.iterfind("PAMRasterBand") if each.get("band") == str(band)), Element("")
    )
    texts = {name: own.findtext(name, "") for name in ("NoDataValue", "Scale", "Offset")}
    nodata, scale, offset = (_numbers([text], 1, path.name)[0] if text else None for text in texts.values())
    of_all_bands = root.findtext("Metadata/MDI[@key='NODATA_VALUES']", "").split()
    if nodata is None and band <= len(of_all_bands):
        (nodata,) = _numbers([of_all_bands[band - 1]], 1, path.name)
    steps = root.findtext("GeoTransform")
    transform = _numbers(steps.split(","), 6, path.name) if steps else None
    # The second place is where ArcGIS writes it.
    crs = root.findtext("SRS") or root.findtext("Metadata/GeodataXform/SpatialReference/WKT", "")
    return Auxiliary(crs.strip() or None, transform, nodata, scale, offset)


def read_projection(file: DataFile) -> str | None:
    """Read the .prj file beside a raster, if there is one."""
    path = side_file(file.path, ".prj")
    return read_text(path, path.name, limits.TOML_BYTES).strip() if path else None


def read_world_file(file: DataFile) -> list[float] | None:
    """Read the world file beside a TIFF, if there is one, as a transform in GDAL's order."""
    path = next(filter(None, (side_file(file.path, suffix) for suffix in WORLD_FILES)), None)
    if path is None:
        return None
    words = read_text(path, path.name, limits.TOML_BYTES).replace(",", ".").split()
    width, row_shear, column_shear, row_step, x, y = _numbers(words, 6, path.name)
    # A world file gives the first cell's centre, and a transform its corner.
    return [x - width / 2, width, column_shear, y - row_step / 2, row_shear, row_step]


def _numbers(words: list[str], count: int, where: str) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise InputError(
            f"{where}: '{' '.join(words)[:60]}' should be {counted(count, 'number')}. Correct this file, "
            "or delete it."
        )
    return numbers
