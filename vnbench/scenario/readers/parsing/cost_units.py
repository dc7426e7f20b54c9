"""Tells the unit of a cost from the words around it: its currency, its multiple and its period."""

import re
from dataclasses import dataclass

from vnbench.scenario.readers.parsing.cells import narrow
from vnbench.scenario.readers.parsing.words import Vocabulary, words_of

_CODES = (
    "EUR USD GBP CHF AUD CAD NZD INR JPY CNY RMB KRW HKD SGD TWD SEK NOK DKK ISK PLN CZK HUF RON BGN RSD UAH "
    "RUB TRY ILS AED SAR QAR EGP ZAR NGN KES GHS TZS UGX XOF XAF MAD BRL MXN ARS CLP COP PEN IDR MYR THB VND "
    "PHP PKR BDT NPR LKR"
)
_DOLLARS = "USD AUD CAD NZD HKD SGD TWD MXN ARS CLP COP"
# The currencies that each sign or name may stand for.
_SIGNS = {
    **{"US$": "USD", "A$": "AUD", "AU$": "AUD", "C$": "CAD", "CA$": "CAD", "NZ$": "NZD", "HK$": "HKD"},
    **{"R$": "BRL", "$": _DOLLARS, "€": "EUR", "£": "GBP", "¥": "JPY CNY", "円": "JPY", "元": "CNY TWD"},
    **{"₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₦": "NGN", "₪": "ILS", "₴": "UAH", "₫": "VND"},
    **{"₱": "PHP", "฿": "THB", "zł": "PLN", "Kč": "CZK", "руб": "RUB"},
}
_NAMES = {
    **{code.lower(): code for code in _CODES.split()},
    **{"rmb": "CNY", "yuan": "CNY", "yen": "JPY", "euro": "EUR", "dollar": _DOLLARS, "pound": "GBP"},
    **{"sterling": "GBP", "franc": "CHF XOF XAF", "rupee": "INR PKR NPR LKR", "kr": "SEK NOK DKK ISK"},
}
_SIGN = "|".join(map(re.escape, _SIGNS))
CURRENCY = f"{_SIGN}|{_CODES.replace(' ', '|')}|kr"  # a pattern for what may stand beside a number

_MULTIPLES = {
    1e-2: Vocabulary("cent cents ct pence centimes"),
    1e3: Vocabulary("k t 000 1000 thousand* tsd tausend mille millier* miles migliaia tys тыс* *千*"),
    1e4: Vocabulary("*万*"),
    1e5: Vocabulary("lakh*"),
    1e6: Vocabulary("m mn mm mio mln million* millon* milion* млн *百万*"),
    1e7: Vocabulary("crore*"),
    1e9: Vocabulary("bn mrd billion* milliard*"),
}
_PERIODS = {
    "year": Vocabulary(
        "year yearly yr y a pa an annual* annum annuel* année anual año ano anno annuo jahr* jährlich* jaar* "
        "rok roczn* år год* *年*"
    ),
    "quarter": Vocabulary("quarter quarterly qtr quartal* trimest*"),
    "month": Vocabulary(
        "month monthly mo mth mon pm pcm monat* mtl mois mensu* mes mese mensa* mensil* maand* miesi* månad* "
        "мес* *月*"
    ),
    "week": Vocabulary("week weekly wk pw woche* wöchentlich* semaine semana*"),
    "day": Vocabulary("day daily tag täglich* jour día diario giorno"),
}
PERIODS_IN_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 365.25 / 7, "day": 365.25}
_PLURAL = re.compile(r"(?<=\w{4})s$")  # a code has none, and Gbps is no currency
_FILLERS = Vocabulary("in per pro par por al en of x s je")


@dataclass(frozen=True)
class CostUnit:
    """What some text says of a cost's unit.

    Attributes:
        currencies: Those that it may mean, as ISO codes. Empty if it names none.
        multiple: Such as 1000 for kEUR.
        period: Such as "month", if it names one.
        others: Its words that are none of these.
    """

    currencies: frozenset[str] = frozenset()
    multiple: float = 1.0
    period: str | None = None
    others: tuple[str, ...] = ()


def parse_cost_unit(text: str) -> CostUnit:
    """Read a heading such as `Rent (kEUR/month)`, or a cell such as `USD`."""
    text = narrow(text)
    currencies = {code for sign in re.findall(_SIGN, text) for code in _SIGNS[sign].split()}
    text = re.sub(r"(?i)\bp\.\s?([am])\b", r"p\1", re.sub(_SIGN, " ", text))
    text = re.sub(r"(?i)(?:/|\bper )\s*m\b(?!²)", " month", text)
    multiple, period, others = 1.0, None, []
    for word in words_of(re.sub(r"(?<=\d)[,.' ](?=000)", "", text)):
        prefix, name = _split_currency(word)
        currencies.update(_NAMES.get(name, "").split())
        size = max((size for size, words in _MULTIPLES.items() if prefix in words), default=None)
        named_period = next((each for each, words in _PERIODS.items() if prefix in words), None)
        multiple, period = size or multiple, named_period or period
        if not (name or size or named_period or word in _FILLERS):
            others.append(word)
    return CostUnit(frozenset(currencies), multiple, period, tuple(others))


def share_a_currency(units: list[CostUnit]) -> bool:
    """Say whether one currency fits all the units that name any."""
    named = [unit.currencies for unit in units if unit.currencies]
    return not named or bool(frozenset.intersection(*named))


def _split_currency(word: str) -> tuple[str, str]:
    """Split a word such as `keur` into what stands before a currency's name, and that name."""
    for prefix in ("", "k", "t", "m", "mio"):
        for name in (word.removeprefix(prefix), _PLURAL.sub("", word.removeprefix(prefix))):
            if word.startswith(prefix) and name in _NAMES:
                return prefix, name
    return word, ""
