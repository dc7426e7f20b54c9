"""The sizes past which a scenario is refused, before it can exhaust time or memory."""

from dataclasses import dataclass

from vnbench.errors import InputError


@dataclass(frozen=True)
class Limit:
    """The most that is allowed of something, with the words to refuse more."""

    most: int
    what: str
    remedy: str

    def check(self, size: float, where: str) -> None:
        """Raise an `InputError` if `size` is past the limit."""
        if size > self.most:
            raise InputError(
                f"{where}: {size:,.0f} {self.what} are past the limit of {self.most:,}. {self.remedy}"
            )


_CUT = "Cut the file down to the region first."

STATIONS = Limit(100_000, "stations", "Use fewer: lower `count`, or set a smaller region or a `where`.")
PROVIDERS = Limit(100, "providers", "Join those that have the same weight.")
SAMPLES = Limit(100_000, "samples", "Use fewer samples.")
POINTS = Limit(10_000_000, "points", "Use fewer samples, or fewer points in each.")
LINKS = Limit(50_000_000, "links", "Use fewer points or stations, or check the unit of the ranges.")
HEARD = Limit(
    50_000_000,
    "pairs of a point and a station within its hearing",
    "Interference needs each of them. Use fewer points or stations, or check the ranges and powers.",
)
PIXELS = Limit(16_000_000, "pixels in all fields", "Set a larger region.pixel, or a smaller region.")
PIXELS_PER_SIDE = Limit(50_000, "pixels along one side", "Set a larger region.pixel, or a smaller region.")
TOML_BYTES = Limit(1_000_000, "bytes", "Name a scenario's TOML file, and keep data in files of their own.")
# For files that are read a line at a time, and then for those that are held whole in memory.
TEXT_BYTES = Limit(1_000_000_000, "bytes, unpacked,", _CUT)
WHOLE_BYTES = Limit(200_000_000, "bytes, unpacked,", "Save it as CSV, or cut it down to the region first.")
ROWS = Limit(10_000_000, "lines", _CUT)
COLUMNS = Limit(2_000, "columns", "Delete those that are not needed.")
SHEET_CELLS = Limit(20_000_000, "cells", "Delete stray cells far from the table, or save it as CSV.")
RASTER_CELLS = Limit(50_000_000, "raster cells to read", "Set a smaller region.bbox, or coarsen the raster.")
CELL_SIZES = Limit(100, "sizes of grid cell", "Give cells of one grid.")
# For archives and map formats.
UNPACKED_BYTES = Limit(1_000_000_000, "bytes, unpacked,", _CUT)
ARCHIVE_MEMBERS = Limit(10_000, "files in the archive", "Unpack it first.")
LAYER_BYTES = Limit(1_000_000_000, "bytes", _CUT)
XML_BYTES = Limit(100_000_000, "bytes, unpacked,", "Save it as a GeoPackage, or cut it down to the region.")
XML_DEPTH = Limit(100, "levels of XML", "Export it again, with fewer folders.")
PBF_BYTES = Limit(
    10_000_000, "bytes", "Filter it first, as with: osmium tags-filter FILE man_made=mast,tower"
)
FEATURES = Limit(2_000_000, "features", _CUT)
FEATURE_VALUES = Limit(20_000_000, "attribute values", "Delete the attributes that are not needed.")
