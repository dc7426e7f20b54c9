import bz2
import gzip
import lzma
import tempfile
from dataclasses import replace

import pytest

from vnbench.errors import InputError
from vnbench.scenario import limits

SITES = "id,x,y\nnorth,200,900\nsouth,700,300\n"
OTHERS = "id,x,y\neast,900,500\nwest,300,400\n"


@pytest.mark.parametrize(
    "members",
    [
        {"sites.csv": SITES},
        {"2026\\Sites.CSV": SITES, "LICENSE": "Free, for all, to use", "notes.pdf": "%PDF"},
        {"sites.txt": SITES, "about.txt": "Our sites.\nAsk us for more.\n"},
        {"sites.csv.gz": gzip.compress(SITES.encode()), "__MACOSX/._sites.csv": ""},
        {"../../sites.csv": SITES},
    ],
    ids=range(5),
)
def test_the_one_table_in_an_archive_is_read(site_list, zipped, warned, tmp_path, monkeypatch, members):
    scratch = tmp_path / "deep/scratch"
    scratch.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    scenario = site_list(zipped("a.zip", members))
    assert scenario.stations.x.tolist() == [200, 700]
    assert scenario.station_rows[1]["id"] == "south"
    assert list(scratch.parent.rglob("*")) == [scratch]
    assert not warned()


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_other_compressions(site_list, write, compress):
    assert site_list(write("sites.csv.z", compress(SITES.encode()))).stations.x.tolist() == [200, 700]


def test_several_tables_are_listed_and_one_is_chosen(site_list, zipped):
    name = zipped("a.zip", {"old/sites.csv": SITES, "new/offers.csv": OTHERS})
    with pytest.raises(InputError, match=r"2 files: new/offers\.csv, old/sites\.csv.*layer ="):
        site_list(name)
    for layer in ("new/offers.csv", "Offers.csv", "offers"):
        assert site_list(name, layer=layer).stations.id.tolist() == ["east", "west"]
    with pytest.raises(InputError, match="'ofers' is not one of its files"):
        site_list(name, layer="ofers")


def test_a_zipped_raster_keeps_its_side_files(field, zipped):
    grid = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 500\n7 250\n"
    side = '<PAMDataset><PAMRasterBand band="1"><NoDataValue>250</NoDataValue></PAMRasterBand></PAMDataset>'
    scenario = field(file=zipped("a.zip", {"maps/a.asc": grid, "maps/a.asc.aux.xml": side}))
    assert scenario.instance.providers[0].field.demand.tolist() == [[7, 0]]


def test_an_error_names_the_member(site_list, zipped):
    with pytest.raises(InputError, match=r"a\.zip/in/sites\.csv, row 3"):
        site_list(zipped("a.zip", {"in/sites.csv": SITES.replace("700", "seven")}))


def test_a_damaged_empty_or_deeply_nested_archive_is_refused(site_list, zipped, write, tmp_path):
    with pytest.raises(InputError, match=r"no table or map.*photo\.jpg"):
        site_list(zipped("a.zip", {"photo.jpg": ""}))
    path = tmp_path / zipped("a.zip", {"sites.csv": SITES})
    with pytest.raises(InputError, match="cannot unpack"):
        site_list(write("cut.zip", path.read_bytes()[:-30]))
    for _ in range(3):
        zipped("a.zip", {"inner.zip": path.read_bytes()})
    with pytest.raises(InputError, match="nested past the limit"):
        site_list("a.zip")


@pytest.mark.parametrize("limit", ["UNPACKED_BYTES", "ARCHIVE_MEMBERS"])
def test_an_archive_past_a_limit_is_refused_unpacked(site_list, zipped, monkeypatch, limit):
    name = zipped("a.zip", {"sites.csv": SITES, "a.png": "", "b.png": ""})
    monkeypatch.setattr(limits, limit, replace(getattr(limits, limit), most=2))
    monkeypatch.delattr("zipfile.ZipFile.open")
    with pytest.raises(InputError, match="past the limit of 2"):
        site_list(name)
