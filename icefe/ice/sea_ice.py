"""Brine volume and flexural strength of sea ice, from a core's temperature, salinity and density.

Temperature is in kelvin and salinity in kg/kg. Equation numbers are those of H. S. Kim,
"Correction Methods and Validation for Environmental Conditions in the Ice Field Trials".
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from icefe.arrays import Array, floats
from icefe.constants import ICE_DENSITY, MPA, ZERO_CELSIUS
from icefe.errors import InputError, suggestion, warn
from icefe.units import span_of

__all__ = ["brine_volume", "flexural_strength"]

# F1(T), in rising powers of °C.
_WARM = (-0.041221, -18.407, 0.58402, 0.21454)
_MIDDLE = (-4.732, -22.45, -0.6397, -0.01074)  # equation 15
_COLD = (9899.0, 1309.0, 55.27, 0.7160)
_MOST_BRINE = 0.25  # ice with more is close to slush


def _kovacs(celsius: Array, per_mille: Array, _: Array) -> Array:
    """Equation 11."""
    return floats(41.64e-3 * per_mille**0.88 * np.abs(celsius) ** -0.67)


def _weeks_assur(celsius: Array, per_mille: Array, _: Array) -> Array:
    """Equation 12."""
    return floats(1e-3 * per_mille * (0.532 - 49.185 / celsius))


def _cox_weeks(celsius: Array, per_mille: Array, _: Array) -> Array:
    """Equation 13."""
    return floats(1e-3 * per_mille * (0.93 - 45.917 / celsius))


def _timco_obrien(celsius: Array, per_mille: Array, density: Array) -> Array:
    """Equations 14 and 15."""
    return floats(1e-3 * density * per_mille / polyval(celsius, _MIDDLE))


def _three_range(celsius: Array, per_mille: Array, density: Array) -> Array:
    """Equation 14, with a cubic of its own on either side of the range of equation 15."""
    cubics = [polyval(celsius, each) for each in (_WARM, _MIDDLE, _COLD)]
    f1 = np.select([celsius > -2, celsius >= -22.9], cubics[:2], cubics[2])
    return floats(1e-3 * density * per_mille / f1)


@dataclass(frozen=True)
class BrineFormula:
    """A formula for the brine volume, and where it holds.

    Attributes
    ----------
    volume : callable
        Gives the fraction of brine from temperature in °C, salinity in ppt and density in kg/m³.
    equation : str
        Its number in Kim's paper.
    coldest, warmest : float
        The ends of its range, in °C.
    needs_density : bool
        Whether it uses the density.
    """

    volume: Callable[[Array, Array, Array], Array]
    equation: str
    coldest: float
    warmest: float
    needs_density: bool = False


DEFAULT_BRINE = "three-range"
BRINE_FORMULAS = {
    "three-range": BrineFormula(_three_range, "14", -30, 0, needs_density=True),
    "timco-obrien": BrineFormula(_timco_obrien, "14, 15", -22.9, -2, needs_density=True),
    "kovacs": BrineFormula(_kovacs, "11", -22.9, -0.5),  # none is printed; that of (12)
    "weeks-assur": BrineFormula(_weeks_assur, "12", -22.9, -0.5),
    "cox-weeks": BrineFormula(_cox_weeks, "13", -8.2, -2.06),
}


def is_solid(
    temperature: ArrayLike, salinity: ArrayLike, density: ArrayLike, formula: str
) -> Array:
    """Whether the formula leaves any ice: close to 0 °C it gives more brine than has room."""
    with np.errstate(all="ignore"):
        volume = _volume(temperature, salinity, density, formula)
    return np.asarray((_celsius(temperature) < 0) & (volume >= 0) & (volume < 1))


def brine_volume(
    temperature: ArrayLike,
    salinity: ArrayLike,
    density: ArrayLike = ICE_DENSITY,
    formula: str = DEFAULT_BRINE,
) -> Array:
    """The fraction of the volume of sea ice that is brine.

    Outside the formula's range of temperature it warns.

    Parameters
    ----------
    temperature : array_like
        Of the ice, in K.
    salinity : array_like
        In kg/kg, such as 0.004 for 4 ppt.
    density : array_like, optional
        Of the ice, in kg/m³. Only "three-range" and "timco-obrien" use it.
    formula : str, optional
        "kovacs" (Kim's equation 11), "weeks-assur" (12), "cox-weeks" (13), "timco-obrien" (14 and
        15) or "three-range", which is 14 with cubics that reach from -30 to 0 °C.

    Returns
    -------
    ndarray
        Brine volume ν, from 0 to 1.

    Raises
    ------
    InputError
        If the formula leaves no solid ice, as with a temperature in °C.
    """
    if formula not in BRINE_FORMULAS:
        raise InputError(f"'{formula}' is no brine formula. {suggestion(formula, BRINE_FORMULAS)}")
    if not (
        np.all(floats(temperature) > 0) and is_solid(temperature, salinity, density, formula).all()
    ):
        raise InputError(
            "this is not solid ice. Give the temperature in kelvin, below the melting point, and "
            "the salinity as a fraction, such as 0.004 for 4 ppt"
        )
    celsius = _celsius(temperature)
    chosen = BRINE_FORMULAS[formula]
    if len(outside := celsius[(celsius < chosen.coldest) | (celsius > chosen.warmest)]):
        span = span_of(outside, 6)
        advice = "" if formula == DEFAULT_BRINE else f" '{DEFAULT_BRINE}' holds from -30 to 0 °C."
        warn(
            f"The brine formula '{formula}' holds from {chosen.coldest:g} to {chosen.warmest:g} "
            f"°C, and is used at {span} °C.{advice}"
        )
    return _volume(temperature, salinity, density, formula)


def flexural_strength(brine: ArrayLike) -> Array:
    """Flexural strength of sea ice, σ = 1.76 exp(-5.88 √ν) MPa: Timco and O'Brien's fit.

    Parameters
    ----------
    brine : array_like
        Brine volume ν, from 0 to 1. Above 0.25 it warns.

    Returns
    -------
    ndarray
        σ, in Pa (Kim, equation 16).
    """
    if (most := floats(brine).max(initial=0)) > _MOST_BRINE:
        warn(
            f"The brine volume reaches {most:.0%}. Above {_MOST_BRINE:.0%} the ice is close to "
            "melting, and the flexural strength that follows from it is doubtful."
        )
    return floats(1.76 * MPA * np.exp(-5.88 * np.sqrt(floats(brine))))


def _celsius(temperature: ArrayLike) -> Array:
    # Rounded, so that -22.9 °C comes back from kelvin on the same side of a limit.
    return floats(np.round(floats(temperature) - ZERO_CELSIUS, 10))


def _volume(temperature: ArrayLike, salinity: ArrayLike, density: ArrayLike, formula: str) -> Array:
    volume = BRINE_FORMULAS[formula].volume
    return volume(_celsius(temperature), 1e3 * floats(salinity), floats(density))
