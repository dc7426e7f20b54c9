"""The public face of the arithmetic and the units that link models share with link tables and site lists."""

from typing import Literal

from vnbench import link_rate, portable_math, units
from vnbench.model import Floats


class LinkMath:
    """Arithmetic for a link model, which gives the same bits on every processor.

    NumPy's logarithms differ in the last digit between processors, and so would an instance's digest.
    All members are static: call them on the class.

    Attributes:
        PEAK_EFFICIENCY: The bit/s that each Hz carries at a quality of 1.
        FULL_RATE_SNR: The signal-to-noise ratio, as a ratio, from which `quality` is 1.

    Example:
        >>> float(LinkMath.log10(1.0))
        0.0
    """

    PEAK_EFFICIENCY: float = link_rate.PEAK_EFFICIENCY
    FULL_RATE_SNR: float = link_rate.FULL_RATE_SNR

    @staticmethod
    def log10(x: Floats | float) -> Floats:
        """Return logarithms to base 10.

        Args:
            x: Finite numbers above 0.
        """
        return portable_math.log10(x)

    @staticmethod
    def exp10(x: Floats | float) -> Floats:
        """Return powers of 10.

        Args:
            x: Finite exponents.
        """
        return portable_math.exp10(x)

    @staticmethod
    def from_db(decibels: Floats | float) -> Floats:
        """Return ratios, exactly as vnbench derives them from a model's `snr_db`.

        Args:
            decibels: The ratios in dB.
        """
        return portable_math.from_db(decibels)

    @staticmethod
    def quality(snr_db: Floats) -> Floats:
        """Return the share of the peak rate that each signal gives, as in a link table with `snr_db`.

        Args:
            snr_db: Signal-to-noise ratios in dB. Under -10 dB, the quality is 0.
        """
        return link_rate.quality_of(portable_math.from_db(snr_db))

    @staticmethod
    def parse(value: object, unit: Literal["m", "dB"]) -> float:
        """Return an option's value as a number, with the units that a scenario's own keys take.

        Args:
            value: A number, or a text such as "5 ft".
            unit: That of the result, and of a bare number.

        Raises:
            InputError: If the value is no such quantity.
        """
        # After an option's name, the error reads "option 'user_height' is '4 V'. It is ...".
        return {"m": units.LENGTH, "dB": units.DECIBELS}[unit].parse(value, "It")
