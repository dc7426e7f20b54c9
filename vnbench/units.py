"""Parses and formats quantities such as "1.5 km", "20 Mbps", "90s" and "99%".

Inside vnbench, lengths are in metres, rates in bit/s, times in seconds, and shares run from 0 to 1.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from vnbench.errors import InputError

_QUANTITY = re.compile(r"(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(?P<unit>.*)")
_BYTES = re.compile(r"B(ps|/s)")


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity, and the units in which it may be written.

    Attributes:
        name: What messages call it.
        examples: Ways to write it, for messages.
        units: Each unit's size by its name in lower case. Sizes are decimal text, so that "1.1 km" is
            exactly 1100 m.
        signed: Whether it may be below 0.
    """

    name: str
    examples: str
    units: Mapping[str, str]
    signed: bool = False

    def factor(self, unit: str) -> Decimal | None:
        """Return a unit's size: 1 for no unit, and None for an unknown one."""
        if _BYTES.search(unit):  # MBps differs from Mbps by a factor of 8, or by a slip of the finger
            return None
        if not unit:
            return Decimal(1)
        size = self.units.get(unit.lower().replace(" ", ""))
        return None if size is None else Decimal(size)

    def convert(self, number: Decimal, unit: str) -> float:
        """Return a number of some unit in the base unit."""
        return float(number * (self.factor(unit) or 1))

    def parse(self, value: object, where: str) -> float:
        """Read a finite quantity. `where` names the value in an `InputError`."""
        number = self._number(value)
        if number is None:
            raise InputError(f"{where} is {value!r}, which is no {self.name}. Write it like {self.examples}.")
        if not (math.isfinite(number) and (self.signed or number >= 0)):
            bound = "" if self.signed else ", 0 or more"
            raise InputError(f"{where} is {value!r}. Give a finite {self.name}{bound}.")
        return number

    def _number(self, value: object) -> float | None:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(Decimal(value))
        match = _QUANTITY.fullmatch(value.strip()) if isinstance(value, str) else None
        if match is None or self.factor(match["unit"]) is None:
            return None
        return self.convert(Decimal(match["number"]), match["unit"])


@dataclass(frozen=True)
class Level(Dimension):
    """A quantity in decibels. `units` gives each unit's reference in the base unit: 30 for dBW, in dBm.

    A unit whose name does not start with "dB", such as W, is linear.
    """

    signed: bool = True

    def convert(self, number: Decimal, unit: str) -> float:
        if not unit:
            return float(number)
        if not unit.lower().replace(" ", "").startswith("db"):
            number = 10 * number.log10() if number > 0 else Decimal("NaN")
        return float(number + (self.factor(unit) or 0))


def _spellings(sizes: Mapping[str, str]) -> dict[str, str]:
    """Give each of a key's space-separated names an entry of its own."""
    return {name: size for names, size in sizes.items() for name in names.split()}


LENGTH = Dimension(
    "length",
    '500, "500 m" or "1.5 km"',
    _spellings(
        {
            "m metre metres meter meters": "1",
            "km kilometre kilometres kilometer kilometers": "1e3",
            "ft feet": "0.3048",
            "mi mile miles": "1609.344",
        }
    ),
)
RATE = Dimension(
    "rate",
    '1500000, "1.5 Mbps" or "2 Gbit/s"',
    {
        prefix + name: size
        for prefix, size in {"": "1", "k": "1e3", "m": "1e6", "g": "1e9", "t": "1e12"}.items()
        for name in ("bps", "bit/s", "bits/s", "b/s", "bit", "bits")
    },
)
TIME = Dimension(
    "time", "90, 90s, 5m or 2h", _spellings({"ms": "1e-3", "s sec": "1", "m min": "60", "h": "3600"})
)
SHARE = Dimension("share", "0.99 or 99%", {"%": "0.01"})
NUMBER = Dimension("number", "1 or 0.25", {})
COST = Dimension("cost", "1 or 0.25", {})
ANGLE = Dimension(
    "angle", "48.8584 or -2.2945", _spellings({"°": "1", "rad radians": "57.29577951308232087680"})
)
AZIMUTH = Dimension("azimuth", "120 or 120°", _spellings({"° deg degree degrees": "1"}), signed=True)
FREQUENCY = Dimension(
    "frequency", '"3.5 GHz" or "20 MHz"', {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9"}
)
POWER = Level(
    "power", '46, "46 dBm" or "40 W"', _spellings({"dbm mw": "0", "dbw w watt watts": "30", "kw": "60"})
)
GAIN = Level("gain", '14, "14 dBi" or "12 dBd"', {"dbi": "0", "db": "0", "dbd": "2.15"})
DECIBELS = Level("ratio in decibels", '9 or "9 dB"', {"db": "0"})


def parse_seconds(value: object, where: str) -> float:
    """Read a time above 0."""
    seconds = TIME.parse(value, where)
    if seconds == 0:
        raise InputError(f"{where} is {value!r}. Give a time above 0, such as 90s or 5m.")
    return seconds


def parse_share(value: object, where: str) -> float:
    """Read a share from 0 to 1, or a percentage."""
    share = SHARE.parse(value, where)
    if share > 1:
        raise InputError(f"{where} is {value!r}. Give a share up to 1, or a percentage such as 99%.")
    return share


def format_rate(rate: float) -> str:
    """Write bit/s to four digits in a fitting unit, as in "1.5 Mbps"."""
    for size, unit in ((1e12, "Tbps"), (1e9, "Gbps"), (1e6, "Mbps"), (1e3, "kbps")):
        if rate >= size:
            return f"{rate / size:.4g} {unit}"
    return f"{rate:.4g} bit/s"


def format_length(metres: float) -> str:
    """Write metres to four digits in a fitting unit, as in "1.5 km"."""
    return f"{metres / 1000:.4g} km" if abs(metres) >= 1000 else f"{metres:.4g} m"
