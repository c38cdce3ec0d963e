"""Hot-spot stress as a linear function of the displacement.

An extrapolation path starts on a weld and runs away from it through one plate field. Each shell
that it crosses gives a station: the stress at the shell's centre, blended with that of the
neighbour on the path's other side. The rule's read-out points are interpolated between stations.
Nothing is ever blended across the edge of a plate field.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, cross, dot, floats, norm, reject, unit
from icefe.fatigue.hot_spot import Rule
from icefe.fe import Model, stress_matrix
from icefe.fe.stress import stress_rotation
from icefe.hull.plate_edges import PlateEdges

GRAZING = 0.1  # the sine below which a path runs along a side rather than through it
TOUCHING = 0.01  # plate thicknesses
_MOST_STEPS = 400
_NO_SHARE = 1e-9  # a shell with less weight is not read


@dataclass(frozen=True)
class ExtrapolationPaths:
    """Straight lines away from welds, along which surface stress is read."""

    shells: Array  # the first shell of each; its top face is the path's top face
    points: Array  # (paths, 3): the start of each, on its weld, m
    directions: Array  # (paths, 3): unit vectors away from the weld

    def __len__(self) -> int:
        return len(self.shells)

    def take(self, rows: Array) -> Self:
        """Some of the paths."""
        return type(self)(self.shells[rows], self.points[rows], self.directions[rows])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The paths of all parts, in order."""
        return cls(
            *(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0]))
        )


@dataclass(frozen=True)
class PathReadouts:
    """The hot-spot stress on each path, and how well the mesh suits its rule."""

    model: Model
    stations: "_Stations"
    weights: Array  # of each station in its path's hot-spot stress
    coarseness: Array  # the longest side that was read, over the size that the rule asks for
    on_triangles: Array  # whether a triangle was read
    cut_short: Array  # whether the plate field ends before the last read-out point
    runs_out: Array  # whether it does so at a free edge

    @cached_property
    def matrix(self) -> Sparse:
        """Rows (paths, top and bottom, σ⊥ σ∥ τ). Checking a case does not need them."""
        return _weighted_stress(self.model, self.stations, self.weights[None])


@dataclass(frozen=True)
class _Stations:
    path: Array
    distance: Array
    shells: Array  # (stations, 2)
    blend: Array  # (stations, 2)
    direction: Array
    top: Array  # the normal of the path's top face


def read_out(
    model: Model, plate_edges: PlateEdges, paths: ExtrapolationPaths, rule: Rule
) -> PathReadouts:
    """The hot-spot stress on some paths, as a matrix over the displacements.

    Parameters
    ----------
    model : Model
        The mesh.
    plate_edges : PlateEdges
        Its edges. A path stops at the border of its plate field.
    paths : ExtrapolationPaths
        Where to read.
    rule : Rule
        The read-out points and their weights.

    Returns
    -------
    PathReadouts
        The matrix, which gives Pa from m and rad, and the mesh's quality along each path.
    """
    thickness = model.shells.thickness[paths.shells]
    distances = rule.distances_in(thickness)
    stations, travelled, last_edge = _march(model, plate_edges, paths, distances[:, -1])
    weights = floats(rule.weights) @ _station_weights(stations, distances)
    station, member = np.nonzero(np.abs(weights[:, None] * stations.blend) > _NO_SHARE)
    path = stations.path[station]
    shells = stations.shells[station, member]
    longest, on_triangles = np.zeros((2, len(paths)))
    np.maximum.at(longest, path, norm(_outward_sides(model, shells)).max(axis=1))
    np.maximum.at(on_triangles, path, model.shells.is_triangle[shells])
    cut_short = travelled < distances[:, -1] * (1 - 1e-6)
    return PathReadouts(
        model,
        stations,
        weights,
        longest / rule.element_size_in(thickness),
        on_triangles > 0,
        cut_short,
        cut_short & (model.edges.shell_count[last_edge] == 1),
    )


def read_points(
    model: Model, plate_edges: PlateEdges, paths: ExtrapolationPaths, rule: Rule
) -> Sparse:
    """The stress that `read_out` extrapolates from: rows (points, paths, 2 faces, σ⊥ σ∥ τ)."""
    distances = rule.distances_in(model.shells.thickness[paths.shells])
    stations = _march(model, plate_edges, paths, distances[:, -1])[0]
    return _weighted_stress(model, stations, _station_weights(stations, distances))


def _weighted_stress(model: Model, stations: _Stations, weights: Array) -> Sparse:
    """Each path's sum over its stations, for each row of weights."""
    shares = weights[..., None] * stations.blend
    row, station, member = np.nonzero(np.abs(shares) > _NO_SHARE)
    path = stations.path[station]
    shells = stations.shells[station, member]
    turns = stress_rotation(model.facets.axes[shells], stations.direction[station])
    turns *= shares[row, station, member, None, None]

    # A shell that faces the other way has its faces exchanged, and its shear reversed.
    upside_down = dot(model.facets.normals[shells], stations.top[station]) < 0
    turns[upside_down, 2] *= -1
    read, own = np.unique(shells, return_inverse=True)
    count = stations.path.max(initial=-1) + 1
    face = np.arange(2)[:, None, None, None]
    component = np.arange(3)
    rows = 6 * (row * count + path)[:, None, None] + 3 * (face ^ upside_down[:, None, None])
    columns = 6 * own[:, None, None] + 3 * face + component
    values, *places = map(np.ravel, np.broadcast_arrays(turns, rows + component[:, None], columns))
    gather = sparse.csr_array((values, places), shape=(6 * count * len(weights), 6 * len(read)))
    return gather @ stress_matrix(model, read)


def _outward_sides(model: Model, shells: Array) -> Array:
    """Vectors out of each side, in the shell's plane and as long as the side: (shells, 4, 3)."""
    corners = model.points[model.shells.nodes[shells]]
    return cross(np.roll(corners, -1, axis=1) - corners, model.facets.normals[shells, None])


def _clearances(
    model: Model, shells: Array, points: Array, directions: Array
) -> tuple[Array, Array]:
    """How far inside each side a point lies, and how fast a direction nears it: (shells, 4)."""
    outward = unit(_outward_sides(model, shells))
    corners = model.points[model.shells.nodes[shells]]
    return dot(corners - points[..., None, :], outward), dot(directions[..., None, :], outward)


def enters(model: Model, shells: Array, points: Array, directions: Array) -> Array:
    """Whether a path from a point on each shell goes into it, or at least along its side."""
    inside, nearing = _clearances(model, shells, points, directions)
    on_side = inside < TOUCHING * model.shells.thickness[shells, None]
    return np.asarray(~(on_side & (nearing > GRAZING)).any(axis=1))


def coplanar_pairs(model: Model, shells: Array, labels: Array) -> tuple[Array, Array]:
    """All pairs among some shells that share a label and a plane, each with itself too."""
    rows = np.arange(len(shells))
    labelled = sparse.csr_array(
        (rows + 1.0, (rows, labels)), (len(rows), labels.max(initial=0) + 1)
    )
    first, second = (labelled @ labelled.T).nonzero()
    normals = model.facets.normals[shells]
    alike = np.abs(dot(normals[first], normals[second])) > 0.95
    return first[alike], second[alike]


def in_through_plate(model: Model, shells: Array, start: Array) -> Array:
    """Which of the shells that each start enters are meant.

    Along the line where a web meets a plate it is the plate, which lies on both sides.
    """
    companions = np.bincount(coplanar_pairs(model, shells, start)[0], minlength=len(shells))
    return np.asarray((companions > 1) | ~np.isin(start, start[companions > 1]))


def _march(
    model: Model, plate_edges: PlateEdges, paths: ExtrapolationPaths, reach: Array
) -> tuple[_Stations, Array, Array]:
    """The stations of all paths in order, how far each path got, and at which edge."""
    path = np.arange(len(paths))
    shell = paths.shells
    point = paths.points
    direction = paths.directions
    top = model.facets.normals[shell]
    travelled = np.zeros(len(paths))
    count = np.zeros(len(paths), dtype=int)
    last_edge = np.zeros(len(paths), dtype=int)
    latest = np.full(len(paths), -np.inf)
    found = []
    for _ in range(_MOST_STEPS):
        normal = model.facets.normals[shell]
        top = normal * np.sign(dot(normal, top))[:, None]
        direction = unit(reject(direction, normal))
        inside, nearing = _clearances(model, shell, point, direction)
        runs = np.where(nearing > GRAZING, inside / np.maximum(nearing, GRAZING), np.inf)
        # A path may meet the far side of a sliver at a grazing angle, and none squarely.
        grazing = np.isinf(runs).all(axis=1)
        runs[grazing] = np.where(nearing > 0, inside / np.maximum(nearing, 1e-9), np.inf)[grazing]
        run = np.maximum(runs.min(axis=1), 0)

        ahead, shells, blend = _station(model, plate_edges, shell, point, direction)
        distance = travelled[path] + ahead
        # Stations that crowd together, as among triangles, would make a wild slope.
        depth = np.ptp(dot(model.points[model.shells.nodes[shell]], direction[:, None]), axis=1)
        new = (distance > latest[path] + 0.3 * depth) & ((run > 0.01 * depth) | (count[path] == 0))
        found.append([part[new] for part in (path, distance, shells, blend, direction, top)])
        latest[path[new]] = distance[new]
        count[path[new]] += 1
        travelled[path] += run

        side = runs.argmin(axis=1)
        last_edge[path] = model.edges.of_side[shell, side]
        shell = plate_edges.neighbours[shell, side]
        wanting = (latest[path] < reach[path] * (1 - 1e-6)) | (count[path] < 2)
        going = (shell >= 0) & wanting
        if not going.any():
            break
        point = point + run[:, None] * direction
        path, shell, point, direction, top = (
            part[going] for part in (path, shell, point, direction, top)
        )
    columns = [np.concatenate(parts) for parts in zip(*found, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return _Stations(*(column[order] for column in columns)), travelled, last_edge


def _station(
    model: Model, plate_edges: PlateEdges, shell: Array, point: Array, direction: Array
) -> tuple[Array, Array, Array]:
    """How far ahead a shell's station lies, and the two shells and weights that make it."""
    centres = model.facets.centres
    rows = np.arange(len(shell))
    sideways = cross(model.facets.normals[shell], direction)
    offset = dot(centres[shell] - point, sideways)
    facing = dot(unit(_outward_sides(model, shell)), -offset[:, None, None] * sideways[:, None])
    near = facing.argmax(axis=1)
    far = facing.argmin(axis=1)
    # At the edge of a plate there is no neighbour to blend with: extrapolate from the other side.
    at_edge = model.edges.shell_count[model.edges.of_side[shell, near]] == 1
    other = plate_edges.neighbours[shell, np.where(at_edge, far, near)]
    other_offset = dot(centres[other] - point, sideways)
    usable = (other >= 0) & np.where(
        at_edge, np.abs(other_offset) > 1.5 * np.abs(offset), other_offset * offset < 0
    )
    weight = np.divide(offset, offset - other_offset, out=np.zeros(len(rows)), where=usable)
    shells = np.column_stack([shell, np.where(usable, other, shell)])
    blend = np.column_stack([1 - weight, weight])
    ahead = dot(centres[shells] - point[:, None], direction[:, None])
    return dot(blend, ahead), shells, blend


def _station_weights(stations: _Stations, distances: Array) -> Array:
    """Linear interpolation to each read-out point, or extrapolation: (points, stations)."""
    counts = np.bincount(stations.path)
    last = counts.cumsum() - 1
    first = last - counts + 1
    weights = np.zeros((distances.shape[1], len(stations.path)))
    for distance, own in zip(distances.T, weights, strict=True):
        passed = np.bincount(stations.path, stations.distance <= distance[stations.path])
        left = np.maximum(np.minimum(first + passed.astype(int) - 1, last - 1), first)
        right = np.minimum(left + 1, last)
        gap = stations.distance[right] - stations.distance[left]
        fraction = np.divide(
            distance - stations.distance[left], gap, out=np.zeros_like(gap), where=gap > 0
        )
        own[left] += 1 - fraction
        own[right] += fraction
    return floats(weights)
