"""Link qualities that depend on which stations are leased.

A *receiver* is one point on one channel. It keeps the sum of the signal-to-noise ratios (SNR) of the leased
stations that it hears. A link's signal-to-interference-plus-noise ratio (SINR) is

    sinr = snr ÷ (1 + activity · (its receiver's sum − snr))

and its quality is log(1 + sinr) ÷ log(1 + full_rate_snr), up to its quality without interference.
"""

import math
from typing import NamedTuple

import numpy as np

from vnbench.model import Floats, Instance, Interference
from vnbench.model.instance import LEAST_HEARD_SNR, LEAST_SINR
from vnbench.slicing.graded.state import NO_LINK, Record, Records, Slicing, copy_records, record_type
from vnbench.slicing.graded.steps import add_rate, assign, changing_link, links_of, rows_of, slots_of
from vnbench.slicing.kernels import Indices, inlined, inner, outer, span, starts_of

# A sum is held in two numbers, so that taking a strong signal out of it leaves the weak ones exact. That
# works up to this SNR, 200 dB, which no radio reaches.
_MOST_SNR = 1e20

_RECEIVER = record_type(high="f8", low="f8", point="u4")
_SIGNAL = record_type(snr="f8", least_spend="f8", receiver="u4")


class Interferers(NamedTuple):
    """Who hears whom. Of these arrays, only the receivers' sums change."""

    activity: float
    full_rate: float  # log(1 + full_rate_snr)
    receivers: Records
    signals: Records  # by link
    first_heard: Indices  # by row: where its entries start in the next two
    heard_by: Indices  # a receiver
    heard_snr: Floats


def pack_interferers(instance: Instance, interference: Interference, slicing: Slicing) -> Interferers:
    """Return the interferers of a slicing that `pack` has just made."""
    _, channel = np.unique(interference.channel, return_inverse=True)
    links, stations, channels = slicing.links, slicing.stations, int(channel.max()) + 1
    # Only where a point has a link on a channel does that channel's interference matter.
    link_keys = links["point"].astype(np.int64) * channels + channel[links["row"] % stations]
    keys, receiver = np.unique(link_keys, return_inverse=True)
    receivers, signals = np.zeros(len(keys), _RECEIVER), np.zeros(len(links), _SIGNAL)
    receivers["point"] = keys // channels
    signals["receiver"], signals["least_spend"] = receiver, links["spend"]

    counts, heard_by, heard_snr = [], [], []
    first_link = np.append(slicing.rows["first_link"][::stations], len(links))
    for index, sample in enumerate(instance.samples):
        assert sample.snr is not None
        own, first_point = slice(first_link[index], first_link[index + 1]), int(slicing.first_point[index])
        if own.start < own.stop:
            snr = sample.snr[links["point"][own] - first_point, links["row"][own] % stations]
            signals["snr"][own] = np.minimum(snr, _MOST_SNR)
        heard = sample.snr.tocsc().tocoo()
        heard_keys = (heard.row.astype(np.int64) + first_point) * channels + channel[heard.col]
        place = np.searchsorted(keys, heard_keys)
        matters = (np.append(keys, -1)[place] == heard_keys) & (heard.data >= LEAST_HEARD_SNR)
        counts.append(np.bincount(heard.col[matters], minlength=stations))
        heard_by.append(place[matters].astype(np.uint32))
        heard_snr.append(np.minimum(heard.data[matters], _MOST_SNR, dtype=float))
    return Interferers(
        activity=float(interference.activity),
        full_rate=math.log1p(interference.full_rate_snr),
        receivers=receivers,
        signals=signals,
        first_heard=starts_of(np.concatenate(counts)),
        heard_by=np.concatenate(heard_by),
        heard_snr=np.concatenate(heard_snr),
    )


def copy_interferers(interferers: Interferers) -> Interferers:
    """Return interferers with sums of their own."""
    return interferers._replace(receivers=copy_records(interferers.receivers))


@inlined
def _add_signal(receiver: Record, snr: float) -> None:
    """Add to a receiver's sum, and keep the rounding error in `low`: Knuth's two-sum."""
    high = receiver.high + snr
    from_snr = high - receiver.high
    low = receiver.low + (receiver.high - (high - from_snr)) + (snr - from_snr)
    receiver.high = high + low
    receiver.low = low - (receiver.high - high)


@inlined
def _sinr(interferers: Interferers, signal: Record, is_leased: bool) -> float:
    receiver = interferers.receivers[signal.receiver]
    others = receiver.high - signal.snr * is_leased + receiver.low
    if others < LEAST_HEARD_SNR / 2:  # less than any one station is rounding
        return signal.snr
    return signal.snr / (1 + interferers.activity * others)


@inlined
def _spend(interferers: Interferers, link: int, is_leased: bool) -> float:
    signal = interferers.signals[link]
    sinr = _sinr(interferers, signal, is_leased)
    if sinr < LEAST_SINR:
        return NO_LINK
    if sinr == signal.snr:
        return signal.least_spend
    return max(signal.least_spend, interferers.full_rate / math.log1p(sinr))


@inlined
def hear(interferers: Interferers, row: int, sign: int) -> None:
    """Add a row's signal to the sums of the receivers that hear it or, with the sign -1, take it out."""
    for entry in span(interferers.first_heard, row):
        _add_signal(interferers.receivers[interferers.heard_by[entry]], sign * interferers.heard_snr[entry])


@outer
def set_spends(slicing: Slicing, interferers: Interferers, levels: Floats) -> None:
    """Set the sums, and the spends of the leased links, for a selection that is about to be sliced anew."""
    for index in range(len(interferers.receivers)):
        interferers.receivers[index].high = interferers.receivers[index].low = 0.0
    for sample in range(len(slicing.first_point) - 1):
        for station, row in enumerate(rows_of(slicing.stations, sample)):
            if levels[station] > 0:
                hear(interferers, row, 1)
        for station, row in enumerate(rows_of(slicing.stations, sample)):
            if levels[station] > 0:
                for link in links_of(slicing.rows[row]):
                    slicing.links[link].spend = _spend(interferers, link, True)


@outer
def read_sinr(interferers: Interferers, links: Indices, sinr: Floats) -> None:
    """Write the SINR of some leased links."""
    for place in range(len(links)):
        sinr[place] = _sinr(interferers, interferers.signals[links[place]], True)


@inner
def preview_spends(slicing: Slicing, interferers: Interferers, row: Record) -> None:
    """Set the spends that a station's links would have if it were leased too."""
    for link in links_of(row):
        slicing.links[link].spend = _spend(interferers, link, False)


@inner
def update_spends(slicing: Slicing, interferers: Interferers, row: int, sign: int) -> None:
    """Switch a row's signal on or off, while its own links are not listed, and update the leased links.

    Every point that this concerns is put back on its cheapest options.
    """
    hear(interferers, row, sign)
    for entry in span(interferers.first_heard, row):
        receiver = interferers.heard_by[entry]
        point = interferers.receivers[receiver].point
        is_concerned = False
        for slot in slots_of(slicing.points[point]):
            index = slicing.slots[slot]
            if interferers.signals[index].receiver != receiver:
                continue
            link, spend = slicing.links[index], _spend(interferers, index, True)
            if spend == link.spend:
                continue
            # A link that is not in use, and gets worse, changes nothing for its point.
            is_concerned |= link.rate > 0 or spend < link.spend
            if link.rate > 0:
                add_rate(slicing, index, -link.rate)
            changing_link(slicing, index).spend = spend
        if is_concerned:
            assign(slicing, point)
