"""The hull's surface, as half breadths over x (aft of the forward perpendicular) and z (up)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy  # loads scipy.interpolate on first use

from icefe.arrays import Array, dot, floats, unit
from icefe.errors import InputError
from icefe.hull.waterline import Waterline

_STEP = 1e-3  # m, for slopes


@dataclass(frozen=True)
class HullForm:
    """Half breadths (stations, heights) in m, joined by curves that do not overshoot."""

    stations: Array  # rising x, m
    heights: Array  # rising z, m
    half_breadths: Array
    tops: Array  # of each station; above it, its half breadths are mere padding

    @classmethod
    def of_offsets(cls, x: Array, z: Array, half_breadth: Array) -> Self:
        """From points on stations, in m. Below its lowest point a station has no breadth."""
        stations = np.unique(x)
        heights = np.unique(z)
        table = np.zeros((len(stations), len(heights)))
        for row, station in zip(table, stations, strict=True):
            own, first = np.unique(z[x == station], return_index=True)
            if len(own) < 2 or len(own) < (x == station).sum():
                raise InputError(
                    f"the station at x = {station:g} m needs two or more heights, once each"
                )
            section = scipy.interpolate.PchipInterpolator(own, half_breadth[x == station][first])
            row[:] = np.where(heights < own[0], 0, section(np.clip(heights, own[0], own[-1])))
        if len(stations) < 2:
            raise InputError("offsets need two or more stations")
        return cls(stations, heights, table, floats([z[x == at].max() for at in stations]))

    @classmethod
    def of_waterline(cls, line: Waterline, draught: float, stations: Array, heights: Array) -> Self:
        """The waterline moved square to itself, as far as its flare takes it at each height."""
        points = np.column_stack([line.x, line.half_breadth])
        normals = unit(np.diff(points, axis=0) @ np.array([[0, 1], [-1, 0]]))
        before = np.vstack([normals[0], normals])
        after = np.vstack([normals, normals[-1]])
        mitres = (before + after) / (1 + dot(before, after))[:, None]
        columns = []
        for height in heights:
            x, y = (points + mitres * ((height - draught) * np.tan(line.flare))[:, None]).T
            ahead = np.append(True, x[1:] > np.maximum.accumulate(x)[:-1])
            columns.append(np.interp(stations, x[ahead], y[ahead], left=0))
        return cls(stations, heights, np.column_stack(columns), np.full(len(stations), heights[-1]))

    def reversed(self, origin: float) -> Self:
        """The same hull with x measured the other way, from `origin` in m."""
        return replace(
            self,
            stations=origin - self.stations[::-1],
            half_breadths=self.half_breadths[::-1],
            tops=self.tops[::-1],
        )

    def half_breadth(self, x: Array, z: Array) -> Array:
        """The half breadth at each pair of x and z, all in m."""
        zs, at_z = np.unique(z, return_inverse=True)
        sections = scipy.interpolate.PchipInterpolator(self.heights, self.half_breadths, axis=1)(zs)
        # A call of these curves would evaluate every one of them at every x.
        cubics = scipy.interpolate.PchipInterpolator(self.stations, sections).c
        span = (self.stations.searchsorted(x, side="right") - 1).clip(0, len(self.stations) - 2)
        return floats(np.polyval(cubics[:, span, at_z], x - self.stations[span]))

    def slopes(self, x: Array, z: Array) -> tuple[Array, Array]:
        """How fast the half breadth grows aft, and upwards, at each x and z in m; in m/m."""
        aft = self.half_breadth(x + _STEP, z) - self.half_breadth(x - _STEP, z)
        up = self.half_breadth(x, z + _STEP) - self.half_breadth(x, z - _STEP)
        return aft / (2 * _STEP), up / (2 * _STEP)

    def check_covers(self, x: tuple[float, float], z: tuple[float, float], what: str) -> None:
        """Refuse ranges of x and z, in m, beyond the offsets. `what` names their owner."""
        for axis, (low, high), known in (("x", x, self.stations), ("z", z, self.heights)):
            if low < known[0] - 1e-6 or high > known[-1] + 1e-6:
                raise InputError(
                    f"{what} lies at {axis} = {low:g} to {high:g} m, and the hull is known only "
                    f"from {known[0]:g} to {known[-1]:g} m"
                )
        first = max(int(np.searchsorted(self.stations, x[0], side="right")) - 1, 0)
        near = np.arange(len(self.stations))[first : np.searchsorted(self.stations, x[1]) + 1]
        lowest = near[self.tops[near].argmin()]
        if self.tops[lowest] < z[1] - 1e-6:
            raise InputError(
                f"{what} reaches z = {z[1]:g} m, and the station at x = {self.stations[lowest]:g} "
                f"m ends at {self.tops[lowest]:g} m"
            )

    def waterline(self, draught: float) -> Waterline:
        """The waterline at a draught in m, with eight segments between stations."""
        self.check_covers(
            (self.stations[0], self.stations[-1]), (draught, draught), "the waterline"
        )
        count = len(self.stations)
        x = np.interp(np.arange(8 * count - 7) / 8, np.arange(count), self.stations)
        z = np.full(len(x), draught)
        aft, up = self.slopes(x, z)
        return Waterline(x, self.half_breadth(x, z), np.arctan(up / np.hypot(1, aft)))
