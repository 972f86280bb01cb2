"""Response curves that several processes share (Janse 2005)."""

import math

import numpy as np

from ecology.cell import TINY
from grids.jit import equation
from grids.lanes import Real, exp, maximum, where


class Curves:
    """The distinct responses to temperature, which a step works out once for all who share them.

    Each method gives the number by which a process asks `warming` for that curve.
    """

    def __init__(self, reference_temperature: float) -> None:
        self._reference = reference_temperature
        self._numbers: dict[tuple[float, float], int] = {}

    def arrhenius(self, theta: float) -> int:
        """The factor theta^(T - T_ref) on a physical or microbial rate."""
        return self._number(math.log(theta), 0.0)

    def bell(self, optimum: float, width: float) -> int:
        """The factor exp(((T_ref - T_opt)^2 - (T - T_opt)^2) / (2 T_sd^2)) on a biological rate."""
        return self._number((optimum - self._reference) / width**2, 0.5 / width**2)

    def _number(self, slope: float, curvature: float) -> int:
        return self._numbers.setdefault((slope, curvature), len(self._numbers))

    def table(self) -> np.ndarray:
        """The slope and curvature of each."""
        return np.array(list(self._numbers))


@equation
def temperature_factor(warmth: Real, slope: float, curvature: float) -> Real:
    """Any of the `Curves`, at `warmth` degrees above the reference temperature."""
    return exp(warmth * (slope - curvature * warmth))


@equation
def hill(x: Real, half: float) -> Real:
    """A sigmoid from 0 to 1, which is one half at `half`."""
    return x * x / (half * half + x * x)


@equation
def crowding(net_growth: Real, biomass: Real, capacity: Real) -> Real:
    """The loss [d-1] that cancels a potential net growth [d-1] at the carrying capacity."""
    return maximum(0.0, net_growth * biomass / where(capacity == 0.0, TINY, capacity))
