"""Reads XML a piece at a time, without namespaces, and without any entity that the file defines."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.files.text_file import read_text

_ROOT = re.compile(r"(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*+<(?:\w+:)?(\w+)", re.S)
_DECLARED_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["']([-\w]+)["']""")
# Google Earth uses these prefixes, and not every program that copies it declares them.
_PREFIXED = re.compile(r"(</?)(?:gx|kml|atom):|(\s)xsi:(?=\w+=)")
_CHUNK = 1 << 20


def root_name(file: DataFile) -> str | None:
    """Return the name of the outermost element, or None if the file is no XML."""
    match = _ROOT.match(file.first_text)
    return match[1] if match else None


def read_elements(file: DataFile) -> Iterator[tuple[ElementTree.Element, list[ElementTree.Element]]]:
    """Yield each element once it is whole, with those that enclose it. The caller may clear it."""
    declared = _DECLARED_ENCODING.match(file.first_text)
    encoding = file.config.encoding or (declared[1] if declared else None)
    if encoding and encoding.lower().startswith("utf-"):
        encoding = None  # found from the bytes, since a file that is saved again keeps its old declaration
    text = read_text(file.path, file.where, limits.XML_BYTES, encoding).lstrip()
    if "<!ENTITY" in text:
        raise InputError(f"{file.where}: it defines XML entities, which are not read. Export it again.")
    text = _PREFIXED.sub(r"\1\2", text)
    parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser(("start", "end"))
    enclosing: list[ElementTree.Element] = []
    try:
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
            if start + _CHUNK >= len(text):
                parser.close()
            for event, element in parser.read_events():  # type: ignore[misc]
                assert isinstance(element, ElementTree.Element)
                if event == "start":
                    element.tag = element.tag.rpartition("}")[2]
                    enclosing.append(element)
                    limits.XML_DEPTH.check(len(enclosing), file.where)
                else:
                    yield enclosing.pop(), enclosing
    except ElementTree.ParseError as error:
        raise InputError(f"{file.where}: this is not valid XML: {error}. Export it again.") from None
