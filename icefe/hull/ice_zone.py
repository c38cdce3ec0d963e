"""A yard's model made fit for screening, in the zone that the ice reaches.

There the plating is subdivided on its smooth surface, and beam stiffeners are rebuilt as shells.
The rest of the model stays as it is, and holds the zone's border by links. So do membranes and
shear panels, which could not hold a rebuilt stiffener's section.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from icefe.arrays import Array, norm
from icefe.fe import Links, Model, Shells
from icefe.fe.connectors import NO_MASSES
from icefe.fe.curvature import on_smooth_surface
from icefe.fe.drilling import release_under_beams
from icefe.fe.refine import Refinement, cut_edges, subdivide
from icefe.fe.submodel import following_links, without_unused_nodes
from icefe.hull.plate_edges import EdgeKind, PlateEdges
from icefe.hull.rebuild import Obstacle, rebuild_stiffeners
from icefe.hull.stiffeners import find_stiffeners
from icefe.hull.structure import BEAM_FLANGES, BEAM_WEBS, Structure

ZONE_REACH = 5.0  # m from the load: a frame's span, and room for a submodel beyond it
ELEMENTS_BETWEEN_STIFFENERS = 4  # fewer show too little of the plating's own bending
_SMALLEST = 3  # plate thicknesses: no smaller elements are made for screening
_ALONG_A_BEAM = 0.15  # m, the longest element


@dataclass(frozen=True)
class IceZone:
    """A model whose ice zone is fit for screening, and what became of the beams there."""

    structure: Structure  # the whole model, with the zone in it
    shells: Array  # which of its shells lie in the zone
    border: Array  # which of its nodes join the zone to the rest
    rebuilt: Array  # the ids of the beams that became shells
    fitted: Array  # of those, the ids whose profile was fitted to their constants
    moved: Array  # and the ids that had no offset
    butts: Array  # (butts, x y z and radius): where a rebuilt beam changes its profile, m
    obstacles: Mapping[int, int]  # by each beam's id, the Obstacle to rebuilding it


def prepare_ice_zone(structure: Structure, loaded: Array, zone: Array) -> IceZone:
    """The structure, fit for screening. `loaded` and `zone` are masks of its shells."""
    model = structure.model
    zone = zone & model.shells.bends
    rows = np.flatnonzero(zone)
    plating = _subdivide_fields(model.changed(shells=model.shells.take(rows)), loaded[rows])
    rows = rows[plating.parents]

    beams = plating.model.beams
    inward_normals = structure.inward[rows, None] * plating.model.facets.normals
    stiffeners = find_stiffeners(plating.model, inward_normals)
    rebuilt = rebuild_stiffeners(plating.model, stiffeners)
    done = rebuilt.refinement
    for step in (_halve_narrow_fields, _subdivide_along_beams):
        done = done.then(step(done.model))
    whole, border = _put_back(model, replace(done, blend=done.blend @ plating.blend), zone)

    # A parent beyond the plating's own shells is the web or the flange of a beam.
    outside = np.flatnonzero(~zone)
    part = np.append(done.parents - len(rows), np.full(len(outside), -1))
    parents = np.append(rows[np.minimum(done.parents, len(rows) - 1)], outside)
    groups = {name: members[parents] & (part < 0) for name, members in structure.groups.items()}
    if (part >= 0).any():
        groups[BEAM_WEBS] = (part >= 0) & (part % 2 == 0)
        groups[BEAM_FLANGES] = (part >= 0) & (part % 2 == 1)
    inward = structure.inward[parents] * (part < 0)
    is_rebuilt = rebuilt.obstacles == Obstacle.NONE
    return IceZone(
        structure=replace(structure, model=whole, groups=groups, inward=inward, loads=None),
        shells=np.arange(len(parents)) < len(done.parents),
        border=border,
        rebuilt=np.unique(beams.ids[is_rebuilt]),
        fitted=np.unique(beams.ids[is_rebuilt & stiffeners.fitted]),
        moved=np.unique(beams.ids[is_rebuilt & stiffeners.moved]),
        butts=rebuilt.butts,
        # The halves of a beam share its id, and what stops either must be the one that is kept.
        obstacles=dict(sorted(zip(beams.ids.tolist(), rebuilt.obstacles.tolist(), strict=True))),
    )


def _put_back(model: Model, done: Refinement, zone: Array) -> tuple[Model, Array]:
    """The model with the zone's shells refined, and which of its nodes lie on the zone's border."""
    shared = np.isin(np.arange(len(model.points)), model.shells.nodes[~zone])
    border = done.blend @ ~shared == 0
    hanging = np.setdiff1d(np.flatnonzero(border), done.model.links.nodes[:, 0])
    links = following_links(model, done, hanging[hanging >= len(model.points)])
    border &= np.isin(np.arange(len(border)), done.model.shells.nodes)
    whole = done.model.changed(
        shells=Shells.joined([done.model.shells, model.shells.take(~zone)]),
        links=Links.joined([done.model.links, links]),
    )
    return whole, border


def rebuild_beams_near(structure: Structure, points: Array) -> Structure:
    """The structure with an ice zone around points (n, 3) in m, if beams lie on its plating."""
    model = structure.model
    if (model.edges.between(model.beams.nodes) < 0).all():
        return structure
    loaded = shells_near(model, points, 1.0) & (structure.inward != 0)
    zone = prepare_ice_zone(structure, loaded, shells_near(model, points, ZONE_REACH))
    if not len(zone.rebuilt):
        return structure
    note = (
        f"{len(zone.rebuilt):,} beams within {ZONE_REACH:g} m of the hot spots are rebuilt as "
        "shell webs and flanges, welded all round to what they pass through or end on."
    )
    return replace(zone.structure, notes=(*structure.notes, note))


def shells_near(model: Model, points: Array, reach: float) -> Array:
    """A mask of the shells that may come within `reach` of any of some points, all in m."""
    facets = model.facets
    reaches = reach + facets.radii
    rows = np.arange(len(reaches))
    for axis, own in enumerate(points.T):  # a box spares most queries
        centres = facets.centres[rows, axis]
        beyond = np.maximum(own.min(initial=np.inf) - centres, centres - own.max(initial=-np.inf))
        rows = rows[beyond <= reaches[rows]]
    is_near = np.zeros(len(reaches), dtype=bool)
    is_near[rows] = KDTree(points).query(facets.centres[rows])[0] <= reaches[rows]
    return is_near


def subdivide_plating(
    structure: Structure, loaded: Array, elements: int = ELEMENTS_BETWEEN_STIFFENERS
) -> Structure:
    """The structure with so many elements between stiffeners in the shells of a mask."""
    return structure.apply_refinement(_subdivide_fields(structure.model, loaded, elements))


def _subdivide_fields(
    model: Model, loaded: Array, elements: int = ELEMENTS_BETWEEN_STIFFENERS
) -> Refinement:
    smallest = _SMALLEST * ELEMENTS_BETWEEN_STIFFENERS / elements
    sizes = np.maximum(_field_widths(model) / elements, smallest * model.shells.thickness)
    return on_smooth_surface(model, subdivide(model, np.where(loaded, sizes, np.inf)))


def _field_widths(model: Model) -> Array:
    """For each shell, the short side of the rectangle with its plate field's area and perimeter."""
    plate_edges = PlateEdges.of(model)
    corners = model.points[model.shells.nodes]
    sides = norm(np.roll(corners, -1, axis=1) - corners) * (plate_edges.neighbours < 0)
    mean_side = np.bincount(plate_edges.plate_fields, sides.sum(axis=1)) / 4
    area = np.bincount(plate_edges.plate_fields, model.facets.areas)
    width = np.where(
        mean_side**2 > area, mean_side - np.sqrt(np.abs(mean_side**2 - area)), area**0.5
    )
    return np.asarray(width[plate_edges.plate_fields])


def _halve_narrow_fields(model: Model) -> Refinement:
    """Two elements across each web or flange that has one, whose centre shows no bending."""
    is_line = np.append(PlateEdges.of(model).kinds != EdgeKind.SMOOTH, False)[model.edges.of_side]
    spanning = np.roll(is_line, 1, axis=1) & np.roll(is_line, -1, axis=1)
    corners = model.points[model.shells.nodes]
    long = (
        norm(np.roll(corners, -1, axis=1) - corners)
        > 2 * _SMALLEST * model.shells.thickness[:, None]
    )
    urgency = np.zeros(len(model.edges.nodes))
    urgency[model.edges.of_side[spanning & long & ~model.shells.is_triangle[:, None]]] = 1
    if not urgency.any():
        return Refinement.none(model)
    return on_smooth_surface(model, cut_edges(model, urgency / 2, urgency))


def _subdivide_along_beams(model: Model) -> Refinement:
    """Short elements along beams that stay: a long offset beam's moment jumps at each node."""
    has_offset = model.beams.offset.any(axis=(1, 2))
    edges = model.edges.between(model.beams.nodes[has_offset])
    beside = np.isin(model.edges.of_side, edges[edges >= 0]).any(axis=1)
    sizes = np.where(beside, _ALONG_A_BEAM, np.inf)
    return on_smooth_surface(model, subdivide(model, sizes))


def free_stiffeners(structure: Structure) -> Structure:
    """The structure without drilling supports under its beams, if its plating had them all over."""
    given = structure.model
    if not (given.autospc and len(given.beams)):
        return structure
    model = release_under_beams(given, np.isin(given.node_ids, structure.released))
    if model is given:
        return structure
    note = (
        "The rotation about the plating's normal is released under beams too, at "
        f"{(model.held != given.held).any(axis=(1, 2, 3)).sum():,} nodes, so that stiffeners can "
        "bend sideways under the ice."
    )
    return replace(structure, model=model, notes=(*structure.notes, note))


def remove_outfit(structure: Structure) -> Structure:
    """The structure without masses, and without the links that only carry them.

    One that floats keeps them, since their inertia balances the ice.
    """
    model = structure.model
    if model.inertia_relief is not None:
        return structure.on(model, np.arange(len(model.shells)))
    links = model.links
    acted_on = [model.shells.nodes, model.beams.nodes, model.springs.nodes]
    stiff = np.concatenate([nodes.ravel() for nodes in acted_on])
    while (idle := ~np.isin(links.nodes[:, 0], np.append(stiff, links.nodes[:, 1]))).any():
        links = links.take(~idle)
    model = without_unused_nodes(model.changed(links=links, masses=NO_MASSES)).model
    return structure.on(model, np.arange(len(model.shells)))
