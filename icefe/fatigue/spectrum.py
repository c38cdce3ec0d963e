"""A long-term load spectrum, and its damage at any number of hot spots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from icefe.arrays import Array, floats
from icefe.constants import MPA
from icefe.fatigue.curves import SNCurve
from icefe.fatigue.weibull import weibull_damage

_HALVINGS = 44
_TOLERANCE = 2e-4  # of the interpolation, before its last halving
_NO_CYCLES = 100  # (q / scale)^shape, beyond which there are none
_FAR = 1e4  # as a ratio of stresses

_Law = Callable[[Array], Array]


@dataclass(frozen=True)
class Spectrum:
    """Blocks of Weibull-distributed load ranges, such as one for each leg of a route.

    Attributes
    ----------
    cycles : ndarray
        The number of cycles in each block.
    scale : ndarray
        Its Weibull scale, in a unit of load.
    shape : ndarray
        Its Weibull shape.
    exact_up_to : int
        The most stresses times blocks for which `damage` does not interpolate.
    """

    cycles: Array
    scale: Array
    shape: Array
    exact_up_to: int = field(default=200_000, kw_only=True)

    @classmethod
    def join(cls, parts: Sequence["Spectrum"]) -> Self:
        """The blocks of all the parts."""
        names = ("cycles", "scale", "shape")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def scale_by(self, factor: float) -> Self:
        """The same blocks, with every load times a factor."""
        return replace(self, scale=self.scale * factor)

    def cycles_above(self, load: Array) -> Array:
        """The expected number of cycles that are over each load q: Σ N exp(-(q / scale)^k)."""
        loaded = self.scale > 0
        with np.errstate(over="ignore"):
            exponents = (floats(load)[..., None] / self.scale[loaded]) ** self.shape[loaded]
        return floats(np.exp(-exponents) @ self.cycles[loaded])

    def most_probable_largest(self, part: float) -> float:
        """The load that is exceeded once in a part s of the cycles: s Σ N exp(-(q / scale)^k) = 1.

        It is zero if that part holds no more than one cycle.
        """
        count = part * self.cycles_above(floats(0.0))
        if count <= 1:
            return 0.0
        low = 0.0
        high = float((self.scale * np.log(count) ** (1 / self.shape)).max())
        for _ in range(_HALVINGS):  # scipy.optimize takes longer to import than a small case to run
            middle = (low + high) / 2
            if part * self.cycles_above(floats(middle)) > 1:
                low = middle
            else:
                high = middle
        return high

    def damage_by_block(self, curve: SNCurve, stress_per_load: Array) -> Array:
        """The exact Miner sums (..., blocks), for stresses in Pa per unit of load."""
        return weibull_damage(
            curve, self.cycles, stress_per_load[..., None] * self.scale, self.shape
        )

    def damage(self, curve: SNCurve, stress_per_load: Array) -> Array:
        """The Miner sum over all blocks, for each stress in Pa per unit of load.

        Damage is one smooth function of the stress per load: a power law for one slope, and a blend
        of two for two. For many read-outs it is tabulated once, as finely as it needs, and
        interpolated in logarithms, so the cost is not that of read-outs × blocks.
        """
        if stress_per_load.size * len(self.cycles) <= self.exact_up_to:
            return floats(self.damage_by_block(curve, stress_per_load).sum(axis=-1))
        if curve not in self._laws:
            self._laws[curve] = _damage_law(self, curve)
        return self._laws[curve](stress_per_load)

    @cached_property
    def _laws(self) -> dict[SNCurve, _Law]:
        return {}


def _damage_law(spectrum: Spectrum, curve: SNCurve) -> _Law:
    """From the stress per load to the damage. It is no closure, since results are pickled."""

    def exact(stress_per_load: Array) -> Array:
        return floats(spectrum.damage_by_block(curve, stress_per_load).sum(axis=-1))

    loaded = (spectrum.scale > 0) & (spectrum.cycles > 0)
    if not loaded.any():
        return np.zeros_like
    scale = spectrum.scale[loaded]
    if curve.m2 is None:
        usual = floats(100 * MPA / scale.max())
        return partial(_power_law, curve.m1, usual, exact(usual))

    # Below `low` all damage is on the second slope, and above `high` on the first.
    low = np.log(curve.knee_stress / scale / _NO_CYCLES ** (1 / spectrum.shape[loaded])).min()
    high = np.log(_FAR * curve.knee_stress / max(scale.min(), scale.max() / _FAR))
    table = _tabulate(lambda x: np.log(np.maximum(exact(np.exp(x)), 1e-300)), low, high)
    return partial(_blend, curve.m1, curve.m2, table, low, high)


def _power_law(m: float, usual: Array, its_damage: Array, stress_per_load: Array) -> Array:
    return floats(its_damage * (stress_per_load / usual) ** m)


def _blend(
    m1: float, m2: float, table: _Law, low: float, high: float, stress_per_load: Array
) -> Array:
    """A table in logarithms, continued on the slope m2 below it and on m1 above it."""
    with np.errstate(divide="ignore"):
        x = np.log(stress_per_load)
    beyond = m2 * np.minimum(x - low, 0) + m1 * np.maximum(x - high, 0)
    return floats(np.exp(table(np.clip(x, low, high)) + beyond))


def _tabulate(
    function: Callable[[Array], Array], low: float, high: float
) -> Callable[[Array], Array]:
    """A spline of a smooth function. Intervals are halved until their midpoints lie on it."""
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    x = np.linspace(low, high, max(5, int((high - low) / 2) + 2))
    y = function(x)
    unsure = np.ones(len(x) - 1, dtype=bool)
    while unsure.any():
        middles = ((x[:-1] + x[1:]) / 2)[unsure]
        values = function(middles)
        missed = middles[np.abs(CubicSpline(x, y)(middles) - values) > _TOLERANCE]
        slots = np.flatnonzero(unsure) + 1
        x = np.insert(x, slots, middles)
        y = np.insert(y, slots, values)
        unsure = (np.isin(x[:-1], missed) | np.isin(x[1:], missed)) & (np.diff(x) > 1e-3)
    spline: Callable[[Array], Array] = CubicSpline(x, y)
    return spline
