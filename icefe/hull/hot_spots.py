"""Named hot spots: finding them on the mesh, grading the mesh to them, and reading them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, norm, reject, unit
from icefe.errors import InputError, errors_at, warn
from icefe.fatigue.hot_spot import Rule
from icefe.fe import Model
from icefe.fe.locate import nearest_on_segments, nearest_on_shells
from icefe.fe.model import describe_point
from icefe.hull.plate_edges import EdgeKind
from icefe.hull.plating import describe_shell, is_solid_plate
from icefe.hull.readout import (
    TOUCHING,
    ExtrapolationPaths,
    PathReadouts,
    enters,
    in_through_plate,
    read_out,
)
from icefe.hull.structure import HotSpotLocation, Structure

TOO_COARSE = 1.25  # times the size that a rule asks for
_SQUARE = np.sin(np.radians(10))
# In plate thicknesses:
_ON_SURFACE = 0.6  # a point may be given on a face rather than on the mid-plane
_SNAP = 0.1  # rounded coordinates still find their weld


@dataclass(frozen=True)
class NamedHotSpot:
    """A hot spot that the user asks for, with the rule that extrapolates its stress."""

    name: str
    location: HotSpotLocation
    rule: Rule


@dataclass(frozen=True)
class HotSpotReadouts:
    """The read-outs of named hot spots. Each may have several paths, and a path has two faces."""

    structure: Structure  # graded to the hot spots
    paths: ExtrapolationPaths
    spot: Array  # of each path, the index of its hot spot
    by_spot: Sequence[PathReadouts]

    @cached_property
    def matrix(self) -> Sparse:
        """From the displacements to (paths, top and bottom, σ⊥ σ∥ τ) in Pa."""
        return sparse.vstack([each.matrix for each in self.by_spot]).tocsr()

    @property
    def thickness(self) -> Array:
        """The plate thickness at the start of each path, in m."""
        return self.structure.model.shells.thickness[self.paths.shells]

    def normal_stress(self, displacement: Array) -> Array:
        """σ⊥ (paths, top and bottom) in Pa, under one displacement (nodes, 6)."""
        return np.asarray((self.matrix @ displacement.ravel()).reshape(-1, 2, 3)[..., 0])

    def face_normal(self, path: int, face: int) -> Array:
        """The outward unit normal of a path's top face (0) or bottom face (1)."""
        normal = self.structure.model.facets.normals[self.paths.shells[path]]
        return np.asarray(-normal if face else normal)

    def describe_face(self, path: int, face: int) -> str:
        """Such as "plate, outer face" or "frame 3 web, +x face"."""
        return self.structure.describe_face(self.paths.shells[path], face)

    def describe_supports(self, names: Sequence[str]) -> list[str]:
        """A sentence for each hot spot that lies on a support."""
        corners = self.structure.model.shells.nodes[self.paths.shells]
        on_support = self.structure.plate_edges.supported[corners].any(axis=1)
        return [
            f"'{names[spot]}' lies on a support, which stands in for the structure that holds it."
            for spot in np.unique(self.spot[on_support])
        ]


def read_hot_spots(
    structure: Structure, spots: Sequence[NamedHotSpot], *, refine: bool = True
) -> HotSpotReadouts:
    """Find hot spots on the mesh, and warn of any that it cannot read well.

    Parameters
    ----------
    structure : Structure
        The model.
    spots : sequence of NamedHotSpot
        One or more hot spots.
    refine : bool
        Whether the mesh is first graded to the element size of each one's rule.

    Returns
    -------
    HotSpotReadouts
        The read-outs, with the structure that they apply to.
    """
    found = [_find(structure, spot) for spot in spots]
    sizes = [
        spot.rule.element_size_in(structure.model.shells.thickness[paths.shells])
        for spot, paths in zip(spots, found, strict=True)
    ]
    refinement_points = np.unique(
        np.column_stack([ExtrapolationPaths.joined(found).points, np.concatenate(sizes)]), axis=0
    )
    if refine:
        structure = structure.refine(refinement_points[:, :3], refinement_points[:, 3])

    found = [_find(structure, spot) for spot in spots]
    by_spot = []
    for spot, paths in zip(spots, found, strict=True):
        readouts = read_out(structure.model, structure.plate_edges, paths, spot.rule)
        _check_readouts(structure, spot, paths, readouts)
        by_spot.append(readouts)
    owners = np.repeat(np.arange(len(spots)), [len(paths) for paths in found])
    return HotSpotReadouts(structure, ExtrapolationPaths.joined(found), owners, by_spot)


def _find(structure: Structure, spot: NamedHotSpot) -> ExtrapolationPaths:
    with errors_at(f"hot spot '{spot.name}'"):
        group = spot.location.group
        shells = np.arange(len(structure.model.shells))
        shells = shells if group is None else shells[structure.group(group)]
        return ExtrapolationPaths.joined(
            [_paths_from(structure, shells, *at) for at in spot.location.starts]
        )


def _paths_from(
    structure: Structure, shells: Array, point: Array, direction: Array
) -> ExtrapolationPaths:
    model = structure.model
    direction = unit(direction)
    shells, nearest = _around(model, shells, point)
    gaps = norm(nearest - point)
    thickness = model.shells.thickness[shells]
    if not (on_shell := gaps <= _ON_SURFACE * thickness).any():
        raise InputError(
            f"{describe_point(point)} is off the mesh. The nearest point on it is "
            f"{describe_point(nearest[gaps.argmin()])}, {gaps.min() * 1000:,.0f} mm away"
        )
    tilt = np.abs(model.facets.normals[shells] @ direction)
    lying = tilt <= min(tilt[on_shell].min() + 0.25, 0.8)
    if not (on_shell & lying).any():
        raise InputError(f"toward points out of the plate at {describe_point(point)}, not along it")
    closest = np.where(on_shell & lying, gaps, np.inf).argmin()
    point = _snap(structure, shells, nearest[closest], _SNAP * thickness[closest])

    shells, nearest = _around(model, shells[lying], point)
    directions = unit(reject(direction, model.facets.normals[shells]))
    touched = norm(nearest - point) < TOUCHING * thickness[closest]
    entered = np.flatnonzero(touched & enters(model, shells, point, directions))
    if not len(entered):
        raise InputError(
            f"toward points off the edge of the plate at {describe_point(point)}; "
            "it must point from the weld into the plate"
        )
    entered = entered[in_through_plate(model, shells[entered], np.zeros_like(entered))]
    return ExtrapolationPaths(
        shells[entered], np.tile(point, (len(entered), 1)), directions[entered]
    )


def _around(model: Model, shells: Array, point: Array) -> tuple[Array, Array]:
    """The shells that may be nearest to a point, and their nearest points."""
    distance = norm(model.facets.centres[shells] - point)
    radius = model.facets.radii[shells] + model.shells.thickness[shells]
    shells = shells[distance - radius <= distance.min()]
    return shells, nearest_on_shells(model.changed(shells=model.shells.take(shells)), point)


def _border_ends(structure: Structure, shells: Array) -> Array:
    """The two ends of each plate field's border along some shells: (edges, 2, 3)."""
    model = structure.model
    return structure.plate_edges.ends_of(model, model.edges.of_side[shells], EdgeKind.FREE_EDGE)


def _snap(structure: Structure, shells: Array, point: Array, reach: float) -> Array:
    """The node, or else the point on a plate field's border, that is within reach."""
    ends = _border_ends(structure, shells)
    fraction, _ = nearest_on_segments(point, ends[:, 0], ends[:, 1])
    on_edges = ends[:, 0] + fraction[:, None] * (ends[:, 1] - ends[:, 0])
    for candidates in (ends.reshape(-1, 3), on_edges):
        if (gaps := norm(candidates - point)).min(initial=np.inf) <= reach:
            return np.asarray(candidates[gaps.argmin()])
    return point


def _check_readouts(
    structure: Structure, spot: NamedHotSpot, paths: ExtrapolationPaths, readouts: PathReadouts
) -> None:
    subject = f"Hot spot '{spot.name}'"
    if (coarseness := readouts.coarseness.max()) > TOO_COARSE:
        warn(
            f"{subject}: the elements are {coarseness:.1f} times as large as {spot.rule.name} "
            "asks for, so its stress may be too low. Refine the mesh there, or set "
            "structure.refine = true."
        )
    if len(others := paths.shells[~is_solid_plate(structure.model.shells)[paths.shells]]):
        warn(
            f"{subject}: {describe_shell(structure.model, others[0])}, so its stress lacks the "
            "plating's own bending."
        )
    if readouts.on_triangles.any():
        warn(f"{subject} is read on triangles; {spot.rule.name} is meant for quadrilaterals.")
    if readouts.cut_short.any():
        warn(
            f"{subject}: the plate ends, or meets another weld, before the last read-out point of "
            f"{spot.rule.name}. The stress there is extrapolated."
        )
    if spot.location.chosen:
        return
    for path in range(len(paths)):
        if warning := _misplacement(structure, paths.take(np.array([path]))):
            warn(f"{subject}: {warning}")


def _misplacement(structure: Structure, path: ExtrapolationPaths) -> str | None:
    """A path should leave a weld squarely, or go straight on from where one ends."""
    model = structure.model
    point = path.points[0]
    thickness = model.shells.thickness[path.shells[0]]
    shells = np.flatnonzero(norm(model.facets.centres - point) < model.facets.radii + 3 * thickness)
    ends = _border_ends(structure, shells)
    _, gaps = nearest_on_segments(point, ends[:, 0], ends[:, 1])
    if (gap := gaps.min(initial=np.inf)) > 3 * thickness:
        return (
            f"no junction lies at {describe_point(point)}. That suits a butt weld; otherwise check "
            "where it is."
        )
    if gap > TOUCHING * thickness:
        return (
            f"it lies {gap * 1000:.3g} mm from a junction. Distances run from the line where the "
            "mid-planes meet, not from the weld's toe."
        )
    ends = ends[gaps < TOUCHING * thickness]
    cosines = np.abs(unit(ends[:, 1] - ends[:, 0]) @ path.directions[0])
    if cosines.min() > _SQUARE and not cosines.min() < 0.95 < cosines.max():
        return (
            f"toward is {np.degrees(np.arcsin(min(cosines.min(), 1))):.0f} deg from square to the "
            "weld."
        )
    return None
