import sys

import numpy as np
import pytest

from vnbench.errors import InputError

PLACES = np.array([[-70.648, -33.441], [-70.612, -33.428], [-70.671, -33.402]])
NAMES = ["Cerro Ñuñoa", "R&D", "007"]


def placemark(name, geometry, more=""):
    return f"<Placemark><name>{name.replace('&', '&amp;')}</name>{more}{geometry}</Placemark>"


def point(lon, lat):
    return f"<Point><coordinates>{lon},{lat},0</coordinates></Point>"


def outline(lon, lat, half=5e-5):
    ring = [(lon + x * half, lat + y * half) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
    text = f"<coordinates>{' '.join(f'{x},{y}' for x, y in ring)}</coordinates>"
    return f"<Polygon><outerBoundaryIs><LinearRing>{text}</LinearRing></outerBoundaryIs></Polygon>"


def line(lon, lat):
    return f"<LineString><coordinates>{lon},{lat},0 {lon},{lat},30</coordinates></LineString>"


def document(shape=point, more=("", "", ""), last=""):
    a, b, c = (placemark(*each) for each in zip(NAMES, (shape(*at) for at in PLACES), more, strict=True))
    body = f"<Folder><name>ours</name>{a}<Folder><name>offers</name>{b}</Folder></Folder>{c}{last}"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


FORMS = {
    "plain": document(),
    "no namespace": document().replace(' xmlns="http://www.opengis.net/kml/2.2"', ""),
    "comment first": '<?xml version="1.0"?>\r\n<!-- saved today -->\r\n' + document(),
    "utf-16": ('<?xml version="1.0" encoding="UTF-8"?>' + document()).encode("utf-16"),
    "latin-1": ('<?xml version="1.0" encoding="ISO-8859-1"?>' + document()).encode("latin-1"),
    "spaces": document(lambda x, y: f"<Point><coordinates>\n  {x}, {y}\n</coordinates></Point>"),
    "undeclared prefix": document(more=["<gx:balloonVisibility>1</gx:balloonVisibility>"] * 3),
    "undeclared schema": document().replace("<Document>", '<Document xsi:schemaLocation="a b">'),
    "outlines": document(outline),
    "drawn masts": document(lambda *at: f"<MultiGeometry>{line(*at)}{point(*at)}</MultiGeometry>"),
    "a mast beside": document(last=placemark("mast", line(*PLACES[0]))),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_placemark_is_a_site(site_list, write, places, warned, form):
    scenario = site_list(write("a.kml", FORMS[form]))
    assert scenario.stations.id.tolist() == NAMES
    assert places(scenario) == pytest.approx(PLACES, abs=1e-7)
    assert not warned()


def test_a_kmz_may_call_its_document_anything(site_list, zipped):
    name = zipped("a.kmz", {"files/pin.png": b"\x89PNG", "Red de sitios.kml": document()})
    assert site_list(name).stations.id.tolist() == NAMES


@pytest.mark.parametrize(
    "form",
    [
        '<ExtendedData><Data name="range"><value>{} km</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="range_km">{}</SimpleData></SchemaData></ExtendedData>',
        "<description><![CDATA[Owner: us<br>Range: {} km]]></description>",
        "<description><![CDATA[<table><tr><td>Range (km)</td><td>{}</td></tr></table>]]></description>",
    ],
)
def test_attributes_are_columns(site_list, write, form):
    name = write("a.kml", document(more=[form.format(value) for value in (7.5, 8, 9)]))
    assert site_list(name).stations.range.tolist() == [7500, 8000, 9000]


def test_a_folder_is_a_column(site_list, write):
    assert site_list(write("a.kml", document()), where={"folder": "offers"}).stations.id.tolist() == ["R&D"]


@pytest.mark.parametrize(
    ("last", "warning"),
    [
        (placemark("fibre", line(-70.6, -33.4)), "1 feature with a line"),
        (placemark("cover", outline(*PLACES[0], half=0.01)), "1 feature with an outline around"),
        (placemark("park", outline(-70.5, -33.5, half=0.01)), "1 feature with an outline over 300 m"),
        (placemark("to do", ""), "1 feature with no position"),
        ("<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>", "1 network link"),
    ],
)
def test_what_is_no_site_is_left_out_and_counted(site_list, write, warned, last, warning):
    write("more.kml", document())
    assert site_list(write("a.kml", document(last=last))).stations.id.tolist() == NAMES
    assert warning in warned()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document()[:-30], "not valid XML"),
        (document().replace("-70.612,-33.428", "-70,612,-33,428"), "feature 2: .* are no coordinates"),
        (document().replace("-70.612,", "-70.612 "), "feature 2: .* are no coordinates"),
        (document().replace("-70.612", "7" * 100_000 + "x"), "feature 2: .* are no coordinates"),
        ('<!DOCTYPE kml [<!ENTITY more SYSTEM "more.kml">]><kml>&more;</kml>', "not read"),
        ("<kml>" + "<Folder>" * 200 + "</Folder>" * 200 + "</kml>", "levels of XML are past the limit"),
        ("<kml><Document/></kml>", "holds no features"),
    ],
    ids=range(7),
)
def test_a_faulty_document_is_refused(site_list, write, content, message):
    with pytest.raises(InputError, match=message):
        site_list(write("a.kml", content))


def test_without_the_library_the_extra_is_named(site_list, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"vnbench\[geo\]"):
        site_list(write("a.kml", document()))
