"""Labels that tell a strategy's settings apart, in one study and over all the studies of a folder.

A label shows each given option as text. Where the text does not say the whole value, as with a lambda or a
shortened path, a tag from the value's digest follows it: `mine[draw=lambda#5d41402a]`. Where two settings
would still share a label, as two functions of one name would, all their values but numbers get a tag.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from enum import Enum
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from vnbench.execution.fingerprint import Fingerprint, digest_of
from vnbench.results.folder import Manifest
from vnbench.results.privacy import scrubbed, without_paths
from vnbench.strategy.option_text import option_text, plain_value
from vnbench.strategy.specs import StrategySpec, bracketed

_TAG_DIGITS = 8


class Label(NamedTuple):
    """How a strategy with its given options is shown and stored."""

    text: str
    options: dict[str, object]  # the given options, as a record holds them
    identity: str  # the digest of the name and the given values


def label_of(spec: StrategySpec, tag_all: bool = False) -> Label:
    """Label one strategy, with no regard to any other."""
    texts = {key: _tagged_text(value, tag_all) for key, value in sorted(spec.options.items())}
    identity = digest_of(spec.name, {key: _digest(value) for key, value in spec.options.items()})
    return Label(bracketed(spec.name, texts), stored_options(spec.options, tag_all), identity)


def distinct_labels(
    specs: Iterable[StrategySpec], codes: set[str], manifest: Manifest
) -> dict[StrategySpec, Label]:
    """Label a study's strategies so that no two settings, here or in the folder, share a label.

    `codes` are the digests of their code. A setting keeps the label that the folder has for it.
    """
    labels = {spec: label_of(spec) for spec in specs}
    stored = _stored_identities(manifest, codes)
    known = {identity: text for text, identity in stored.items()}
    claims = Counter(text for text, _ in {(label.text, label.identity) for label in labels.values()})
    for spec, label in labels.items():
        if known.get(label.identity) == label.text:
            continue
        if label.identity in known or label.text in stored or claims[label.text] > 1:
            tagged = label_of(spec, tag_all=True)
            labels[spec] = tagged._replace(text=known.get(label.identity, tagged.text))
    return labels


def stored_options(options: Mapping[str, Any], tag_all: bool = False) -> dict[str, object]:
    """Return options for a record. A value that JSON cannot hold in full is stored as its label shows it."""
    stored = {}
    for key, value in options.items():
        text = _tagged_text(value, tag_all)
        in_full = text == option_text(value).text or isinstance(value, np.ndarray)
        stored[key] = scrubbed(value) if in_full and _is_data(value) else text
    return stored


def values_fingerprint(values: Mapping[str, object]) -> str:
    """Return the digest of a strategy's option values. A default of 1 and an option given as 1.0 agree."""
    return _fingerprint({key: _whole_as_int(value) for key, value in values.items()})


def _stored_identities(manifest: Manifest, codes: set[str]) -> dict[str, str]:
    """Return the identity behind each of the folder's labels. Those of edited code are free again."""
    return {
        label: entry["given"]
        for scenario in manifest.scenarios.values()
        for label, entry in scenario["entrants"].items()
        if entry.get("code") in codes
    }


def _tagged_text(value: object, tag_all: bool) -> str:
    text, complete = option_text(value)
    shown = _without_folders(text)
    is_number = isinstance(plain_value(value), int | float | None) and not isinstance(value, Enum)
    if is_number or (complete and shown == text and not tag_all):
        return shown
    return f"{shown}#{_digest(value)[:_TAG_DIGITS]}"


def _without_folders(text: str) -> str:
    # A value that is one whole path may have spaces and brackets in it, unlike a path within a sentence.
    if text.startswith("/") and "/" in text.strip("/"):
        return f"…/{PurePath(text).name}"
    return without_paths(text)


def _digest(value: object) -> str:
    """Return the digest of one given value. Two functions with the same code differ by their names."""
    name = getattr(value, "__name__", None)
    return digest_of(_fingerprint(_whole_as_int(plain_value(value))), name if isinstance(name, str) else None)


def _fingerprint(value: object) -> str:
    return Fingerprint("__main__", options=True).of(value)


def _whole_as_int(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _is_data(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "biuf"
    if isinstance(value, Mapping):
        return all(_is_data(key) and _is_data(member) for key, member in value.items())
    if isinstance(value, list | tuple):
        return all(map(_is_data, value))
    return isinstance(plain_value(value), str | int | float | Enum | None)
