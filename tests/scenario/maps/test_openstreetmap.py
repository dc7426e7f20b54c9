"""Two masts as nodes, and a tower as its outline, in each form that OpenStreetMap's tools export."""

import bz2
import json
import struct

import numpy as np
import pytest

from vnbench.errors import InputError

PLACES = np.array([[24.941, 60.171], [24.962, 60.183], [24.921, 60.192]])
CORNERS = [(24.9209, 60.1919), (24.9211, 60.1919), (24.9211, 60.1921), (24.9209, 60.1921)]
NODES = {1: PLACES[0].tolist(), 2: PLACES[1].tolist()} | dict(enumerate(CORNERS, 11))
RING = [11, 12, 13, 14, 11]
TAG = '<tag k="man_made" v="mast"/>'


def at(lon, lat):
    return {"lat": lat, "lon": lon}


def xml_node(number, tags=""):
    return '<node id="{}" lon="{}" lat="{}">{}</node>'.format(number, *NODES[number], tags)


def xml(way, before="", after=""):
    masts = xml_node(1, TAG) + xml_node(2, TAG)
    return f'<osm version="0.6">{masts}{before}<way id="3">{way}{TAG}</way>{after}</osm>'


def overpass(way, after=()):
    tags = {"tags": {"man_made": "mast"}}
    masts = [{"type": "node", "id": number, **at(*NODES[number]), **tags} for number in (1, 2)]
    return json.dumps({"version": 0.6, "elements": [*masts, {"type": "way", "id": 3, **way, **tags}, *after]})


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def signed(number):
    return 2 * number if number >= 0 else -2 * number - 1


def message(*fields):
    """Encode a protocol buffer from pairs of a field's number and its integer or bytes."""
    return b"".join(
        varint(8 * key) + varint(value)
        if isinstance(value, int)
        else varint(8 * key + 2) + varint(len(value)) + value
        for key, value in fields
    )


def pbf():
    def block(kind, data):
        blob = message((1, data))
        header = message((1, kind), (3, len(blob)))
        return struct.pack(">I", len(header)) + header + blob

    tags = [(2, b"\1"), (3, b"\2")]
    nodes = [
        message((1, signed(n)), *tags * (n < 3), (8, signed(round(y * 1e7))), (9, signed(round(x * 1e7))))
        for n, (x, y) in NODES.items()
    ]
    steps = b"".join(varint(signed(step)) for step in np.diff([0, *RING]).tolist())
    groups = [message(*((1, node) for node in nodes)), message((3, message((1, 3), *tags, (8, steps))))]
    strings = message((1, b""), (1, b"man_made"), (1, b"mast"))
    data = [block(b"OSMData", message((1, strings), (2, group))) for group in groups]
    return b"".join([block(b"OSMHeader", message((4, b"OsmSchema-V0.6"))), *data])


REFS = "".join(f'<nd ref="{number}"/>' for number in RING)
XML_CORNERS = "".join(map(xml_node, RING[:-1]))
FORMS = {
    "xml": xml(REFS, before=XML_CORNERS),
    "xml, nodes last": xml(REFS, after=XML_CORNERS),
    "xml, out center": xml('<center lat="60.192" lon="24.921"/>' + REFS),
    "xml, out geom": xml("".join('<nd ref="{}" lon="{}" lat="{}"/>'.format(n, *NODES[n]) for n in RING)),
    "xml, one deleted": xml(REFS, XML_CORNERS, f'<node id="9" action="delete" lon="1" lat="2">{TAG}</node>'),
    "bzip2": bz2.compress(xml(REFS, XML_CORNERS).encode()),
    "json": overpass({"nodes": RING}, [{"type": "node", "id": n, **at(*NODES[n])} for n in RING[:-1]]),
    "json, out center": overpass({"nodes": RING, "center": at(*PLACES[2])}),
    "json, out geom": overpass({"nodes": RING, "geometry": [at(*NODES[number]) for number in RING]}),
    "csv": "@id\t@lat\t@lon\tman_made\n"
    + "".join(
        f"{name}\t{y}\t{x}\tmast\n"
        for name, (x, y) in zip(["node/1", "node/2", "way/3"], PLACES, strict=True)
    ),
    "pbf": pbf(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_export_gives_the_same_sites(site_list, write, places, warned, form):
    scenario = site_list(write("export.osm", FORMS[form]))
    assert scenario.stations.id.tolist() == ["node/1", "node/2", "way/3"]
    assert places(scenario) == pytest.approx(PLACES, abs=1e-7)
    assert not warned()


def test_a_whole_map_needs_a_filter(site_list, write, warned):
    cafe = '<node id="7" lon="24.95" lat="60.18"><tag k="amenity" v="cafe"/><tag k="capacity" v="40"/></node>'
    name = write("map.osm", xml(REFS, XML_CORNERS + cafe))
    assert len(site_list(name, where={"man_made": "mast"}).stations) == 3
    assert not warned()
    assert site_list(name).stations.capacity.tolist() == [1000] * 4
    assert "1 element such as roads" in warned()


def test_a_way_without_its_nodes_is_counted(site_list, write, warned):
    assert len(site_list(write("a.osm", xml(REFS))).stations) == 2
    assert "1 feature with no position" in warned()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (xml(REFS, after="<remark>runtime error: Query timed out</remark>"), "Overpass did not finish"),
        ('{"elements": [], "remark": "runtime error: out of memory"}', "Overpass did not finish"),
        ('{"elements": [{"type": "node", "id": 1, "lat": 60.1}]}', "malformed"),
        (FORMS["json"].replace('"node"', '"mast"', 1), "an element of type 'mast'"),
        (pbf()[:-9], "Export or download it again"),
        (pbf() + bytes(10_000_000), "past the limit"),
    ],
    ids=range(6),
)
def test_a_partial_or_huge_export_is_refused(site_list, write, content, complaint):
    with pytest.raises(InputError, match=complaint):
        site_list(write("a.osm", content))
