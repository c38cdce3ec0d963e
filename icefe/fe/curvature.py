"""The smooth surface through the nodes of a mesh of flat facets.

Curved plating carries pressure as an arch, and its facets would carry it in bending. Each edge is
therefore taken as a parabola, from the surface's normals at its ends, and each shell as the Coons
patch between its edges. An edge that is straight at either end stays straight, so flat plating
stays flat up to a shallow knuckle. The polygon of a hole is rounded in the same way.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from icefe.arrays import Array, cross, dot, floats, largest_of_each, norm, unit
from icefe.fe.drilling import without_lone_drilling
from icefe.fe.edges import connected_labels
from icefe.fe.model import Model, misshapen
from icefe.fe.refine import Refinement

KNUCKLE_ANGLE = np.radians(15)  # facets that fold by less are one smooth surface
_HOLE_ANGLE = np.radians(50)  # an outline that turns by more has a corner; an octagon has none
_STRAIGHT = 1e-4  # rad: rounded coordinates fold flat plating by less


def on_smooth_surface(coarse: Model, refinement: Refinement) -> Refinement:
    """The refinement with its new nodes moved from the facets to the smooth surface."""
    fine = refinement.model
    if fine is coarse:
        return refinement
    sagittas = _sagittas(coarse)
    while sagittas.any():
        curved = fine.changed(points=fine.points + _rises(coarse, refinement, sagittas))
        turned_over = dot(curved.facets.normals, fine.facets.normals) < 0.5
        spoilt = refinement.parents[misshapen(curved.shells, curved.facets) | turned_over]
        if not len(spoilt):
            return replace(refinement, model=curved)
        if not sagittas[coarse.edges.of_side[spoilt]].any():
            break
        sagittas[coarse.edges.of_side[spoilt]] = 0
    return refinement


def _rises(coarse: Model, refinement: Refinement, sagittas: Array) -> Array:
    """The vector from each node's position on its facet to that on the surface."""
    fine = refinement.model
    nodes, corner = np.unique(fine.shells.nodes, return_index=True)
    parents = refinement.parents[corner // 4]
    weights = refinement.blend[np.repeat(nodes, 4), coarse.shells.nodes[parents].ravel()]
    a, b, c, d = weights.reshape(-1, 4).T
    r = b + c
    s = c + d
    on_quad = [r * (1 - r) * (1 - s), s * (1 - s) * r, r * (1 - r) * s, s * (1 - s) * (1 - r)]
    on_triangle = [a * b, b * c, 0 * c, c * a]
    shapes = 4 * np.where(coarse.shells.is_triangle[parents], on_triangle, on_quad)
    rises = np.zeros_like(fine.points)
    rises[nodes] = np.einsum("sn,nsi->ni", shapes, sagittas[coarse.edges.of_side[parents]])
    return rises


def _sagittas(model: Model) -> Array:
    """The vector from the middle of each edge to its curve. A last row stands for a void side."""
    shell, side = np.nonzero(model.edges.of_side >= 0)
    edge = model.edges.of_side[shell, side]
    start = model.shells.nodes[shell, side]
    end = model.shells.nodes[shell, (side + 1) % 4]
    chord = model.points[end] - model.points[start]
    normals, slopes = _surface_slopes(model, shell, side)

    # A supported edge is a cut through the plating, and not its outline.
    is_held = np.asarray(without_lone_drilling(model).any(axis=(1, 2, 3)))
    free = (model.edges.shell_count[edge] == 1) & ~(is_held[start] & is_held[end])
    outward = unit(cross(chord, normals))[free]
    turns = _outline_slopes(model, start[free], end[free], outward)

    # An edge lies in every surface that meets along it, which a least-squares fit sees to.
    edge = np.concatenate([edge, edge[free]])
    directions = np.concatenate([normals, outward])
    heights = np.concatenate([slopes * norm(chord), turns * norm(chord[free])]) / 4
    count = len(model.edges.nodes) + 1
    spans = np.zeros((count, 3, 3))
    wanted = np.zeros((count, 3))
    np.add.at(spans, edge, directions[:, :, None] * directions[:, None])
    np.add.at(wanted, edge, directions * heights[:, None])
    bent = np.flatnonzero(wanted.any(axis=1))
    inverse = np.linalg.pinv(spans[bent], rcond=0.02, hermitian=True)
    wanted[bent] = (inverse @ wanted[bent, :, None])[..., 0]
    return wanted


def _surface_slopes(model: Model, shell: Array, side: Array) -> tuple[Array, Array]:
    """For each side, the surface's normal there, and the angle between the side and its arc.

    Each side also stands for the shell's corner at its start.
    """
    following = np.arange(len(shell)) + 1
    following[side == 3] -= np.where(model.shells.is_triangle[shell[side == 3]], 3, 4)
    previous = np.argsort(following)
    node = model.shells.nodes[shell, side]
    chord = model.points[node[following]] - model.points[node]
    facets = model.facets.normals[shell]

    at_node = sparse.csr_array((np.ones(len(node)), (np.arange(len(node)), node)))
    first, second = (at_node @ at_node.T).nonzero()
    smooth = np.abs(dot(facets[first], facets[second])) > np.cos(KNUCKLE_ANGLE)
    fan = connected_labels(
        len(node), first[smooth], second[smooth]
    )  # corners of one surface at one node
    sign = np.sign(dot(facets, facets[largest_of_each(fan, 0.0 * fan)][fan]))[:, None]

    # Max's (1999) weights give the exact normal of a sphere or a cylinder.
    # Fitting a mesh to a stiffener can leave a side of no length, which is found out afterwards.
    squares = (norm(chord) * norm(chord[previous])) ** 2
    weights = norm(cross(chord, chord[previous])) / np.where(squares > 0, squares, 1)
    summed = np.zeros((fan.max() + 1, 3))
    np.add.at(summed, fan, sign * facets * weights[:, None])
    normals = sign * unit(summed)[fan]

    # At the surface's border, the normal tells nothing of the curvature across the border.
    along = unit(chord)
    angle = np.bincount(fan, np.arccos(np.clip(-dot(along, along[previous]), -1, 1)))[fan]
    edge = model.edges.of_side[shell, side]
    ends = np.concatenate([fan, fan[following]]) * len(model.edges.nodes) + np.tile(edge, 2)
    _, shared, sharers = np.unique(ends, return_inverse=True, return_counts=True)
    on_border = sharers[shared[: len(fan)]] == 1
    least = np.where(on_border, np.radians(150), np.radians(300))
    at_start = np.where(angle > least, -dot(along, normals), np.nan)
    at_end = np.where(angle[following] > least, dot(along, normals[following]), np.nan)
    return unit(normals + normals[following]), _limit_slope(at_start, at_end)


def _outline_slopes(model: Model, start: Array, end: Array, outward: Array) -> Array:
    """For each free side, the angle in the shell's plane between the side and its arc."""
    count = len(model.points)
    ends = np.concatenate([start, end])
    neighbours = np.bincount(ends, np.concatenate([end, start]), count).astype(int)
    is_simple = np.bincount(ends, minlength=count) == 2
    slopes = []
    for node, other in ((start, end), (end, start)):
        beyond = np.where(is_simple[node], neighbours[node] - other, other)
        own = model.points[node] - model.points[other]
        onward = model.points[beyond] - model.points[node]
        turn = np.arctan2(-dot(onward, outward), dot(onward, unit(own)))
        smooth = (turn > -_HOLE_ANGLE) & (turn < KNUCKLE_ANGLE)
        slope = smooth * turn * norm(own) / (norm(own) + norm(onward))
        slopes.append(np.where(is_simple[node], slope, np.nan))
    return _limit_slope(*slopes)


def _limit_slope(first: Array, second: Array) -> Array:
    """The mean of the slopes at two ends, but at most twice either, and zero if they disagree.

    An end whose slope is NaN takes that of the other.
    """
    first = np.where(np.isnan(first), second, first)
    second = np.where(np.isnan(second), first, second)
    smaller = np.minimum(np.abs(first), np.abs(second))
    mean = np.sign(first) * np.minimum(np.abs(first + second) / 2, 2 * smaller)
    return floats(np.where((first * second > 0) & (smaller > _STRAIGHT), mean, 0))
