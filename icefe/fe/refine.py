"""Grading a mesh towards points, without hanging nodes.

Edges that face each other across quads form a chord, which runs on through junctions. Cutting all
the edges of a chord at one fraction keeps quads quads. In a mesh of blocks that adds one grid
line. Triangles end a chord, and are cut at their longest edge first, which keeps their shape.
Shear panels end a chord too, and stay whole: the parts of one would be a mechanism.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, largest_of_each, norm
from icefe.fe import beam, supports
from icefe.fe.connectors import Links
from icefe.fe.drilling import without_lone_drilling
from icefe.fe.edges import connected_labels
from icefe.fe.elements import Beams
from icefe.fe.facets import shape_values_at
from icefe.fe.locate import nearest_on_segments
from icefe.fe.model import Model

_EVEN_REACH = 3  # edges that start within this many sizes of a point have that size
_GROWTH = 0.5  # beyond, the size grows by this part of the distance
_SLACK = 1.1


@dataclass(frozen=True)
class Refinement:
    """A finer mesh, and how it derives from the old one.

    Attributes
    ----------
    model : Model
        The refined model, in which the old nodes keep their indices.
    parents : ndarray
        For each shell, the shell that it was cut from.
    blend : sparse array
        Interpolates from the old mesh: (nodes, old nodes).
    beam_parents : ndarray
        For each beam, the beam that it was cut from.
    """

    model: Model
    parents: Array
    blend: Sparse
    beam_parents: Array

    @classmethod
    def none(cls, model: Model) -> Self:
        """The model as it is."""
        unchanged = sparse.eye_array(len(model.points), format="csr")
        return cls(model, np.arange(len(model.shells)), unchanged, np.arange(len(model.beams)))

    def then(self, further: "Refinement") -> Self:
        """This refinement and one of its model, as one."""
        return type(self)(
            further.model,
            self.parents[further.parents],
            further.blend @ self.blend,
            self.beam_parents[further.beam_parents],
        )

    def shape_values(self, coarse: Model, nodes: Array, shells: Array) -> Array:
        """The shape functions (nodes, 4) of a coarse shell at each of some nodes."""
        arms = self.model.points[nodes] - coarse.facets.centres[shells]
        in_plane = (coarse.facets.axes[shells, :2] @ arms[..., None])[..., 0]
        flat = coarse.facets.corners[shells, :, :2]
        return shape_values_at(flat, coarse.shells.is_triangle[shells], in_plane)

    def beam_pieces(self, coarse: Model) -> tuple[Array, Array]:
        """Each beam's parent, and the fractions (beams, 2) of that between which it lies."""
        far_end = coarse.beams.nodes[self.beam_parents, 1]
        if not len(far_end):
            return self.beam_parents, np.zeros((0, 2))
        weights = self.blend[self.model.beams.nodes.ravel(), np.repeat(far_end, 2)]
        return self.beam_parents, weights.reshape(-1, 2)


def refine(model: Model, points: Array, sizes: Array) -> Refinement:
    """The model with elements of each size around each point, growing away from it."""
    done = Refinement.none(model)
    while True:
        excess, fractions = _grading(done.model, points, sizes)
        if not excess.any():
            return done
        done = done.then(cut_edges(done.model, fractions, excess))


def subdivide(model: Model, sizes: Array) -> Refinement:
    """The model with each shell's sides cut into equal parts, no longer than its size."""
    done = Refinement.none(model)
    while True:
        edges = done.model.edges
        allowed = np.full(len(edges.nodes) + 1, np.inf)  # the last stands for a void side
        np.minimum.at(allowed, edges.of_side, sizes[done.parents, None])
        lengths = norm(np.diff(done.model.points[edges.nodes], axis=1)[:, 0])
        parts = np.ceil(lengths / allowed[:-1] / _SLACK).clip(1)
        parts[~_can_be_cut(done.model)] = 1
        if (parts == 1).all():
            return done
        done = done.then(cut_edges(done.model, (parts // 2) / parts, parts - 1))


def cut_edges(model: Model, fractions: Array, urgency: Array, *, exact: bool = False) -> Refinement:
    """The model with every edge cut whose `urgency` is above zero, and the rest of its chord.

    `fractions` run from each edge's first node. A chord is cut as its most urgent edge is, but
    with `exact` each urgent edge keeps its own fraction.
    """
    chord, backwards = _chords(model)
    leader = largest_of_each(chord, urgency)[chord]
    fraction = np.where(backwards == backwards[leader], fractions[leader], 1 - fractions[leader])
    cuts = np.where(urgency[leader] > 0, np.where(backwards < 0, 0.5, fraction), np.nan)
    if exact:
        cuts = np.where(urgency > 0, fractions, cuts)

    lengths = norm(np.diff(model.points[model.edges.nodes], axis=1)[:, 0])
    sides = model.edges.of_side[model.shells.is_triangle][:, [0, 1, 3]]
    longest = sides[np.arange(len(sides)), lengths[sides].argmax(axis=1)]
    while (missed := ~np.isnan(cuts[sides]).all(axis=1) & np.isnan(cuts[longest])).any():
        cuts[np.isin(chord, chord[longest[missed]])] = 0.5
    return _cut(model, cuts)


def _grading(model: Model, points: Array, sizes: Array) -> tuple[Array, Array]:
    """How many times too long each edge is, or zero, and the fraction at which to cut it."""
    ends = model.points[model.edges.nodes]
    lengths = norm(ends[:, 1] - ends[:, 0])
    excess = np.zeros(len(lengths))
    wanted = np.full(len(lengths), 0.5)
    for point, size in zip(points, sizes, strict=True):
        near = np.flatnonzero(norm(ends[:, 0] - point) < (1 + 1 / _GROWTH) * lengths + 3 * size)
        too_long, fraction = _wishes(ends[near], lengths[near], point, size)
        keener = too_long > excess[near]
        excess[near[keener]] = too_long[keener]
        wanted[near[keener]] = fraction[keener]
    excess[(excess <= _SLACK) | ~_can_be_cut(model)] = 0
    return excess, wanted


def _can_be_cut(model: Model) -> Array:
    """Which edges belong to a shell that is no shear panel."""
    found = np.zeros(len(model.edges.nodes) + 1, dtype=bool)
    found[model.edges.of_side[~model.shells.is_shear_panel]] = True
    return found[:-1]


def _wishes(ends: Array, lengths: Array, point: Array, size: float) -> tuple[Array, Array]:
    """How many times too long each edge is for one point, and where it would best be cut."""
    foot, distance = nearest_on_segments(point, ends[:, 0], ends[:, 1])
    excess = lengths / (size + _GROWTH * np.maximum(distance - _EVEN_REACH * size, 0))
    # Halving leaves no sliver; but stress at a toe depends on the size, which must be exact there.
    step = np.where((excess < 1.5) & (distance > 1.5 * size), 0.5, 1 / excess)
    abreast = np.minimum(foot, 1 - foot) * excess > 0.5
    return excess, np.where(abreast, foot, np.where(foot < 0.5, step, 1 - step))


def _chords(model: Model) -> tuple[Array, Array]:
    """Each edge's chord, and whether it runs against it: 0, 1, or -1 if the chord is twisted."""
    edges = model.edges
    quads = ~model.shells.is_triangle & ~model.shells.is_shear_panel
    count = len(edges.nodes)
    near = edges.of_side[quads, :2].ravel()
    far = edges.of_side[quads, 2:].ravel()
    opposed = (edges.reversed[quads, :2] == edges.reversed[quads, 2:]).ravel()
    # Every edge stands twice in the graph, once in each direction.
    labels = connected_labels(
        2 * count,
        np.concatenate([near, near + count]),
        np.concatenate([far + count * opposed, far + count * ~opposed]),
    )
    forward = labels[:count]
    backward = labels[count:]
    chord = np.unique(np.minimum(forward, backward), return_inverse=True)[1]
    return chord, np.where(forward == backward, -1, forward > backward)


def _cut(model: Model, cuts: Array) -> Refinement:
    edges = model.edges
    corners = model.shells.nodes
    count = len(model.points)
    is_cut = ~np.isnan(cuts)
    node_on_edge = np.append(np.where(is_cut, count + np.cumsum(is_cut) - 1, -1), -1)
    on_side = node_on_edge[edges.of_side]
    on_side[model.shells.is_shear_panel] = -1

    crossed = np.flatnonzero(~model.shells.is_triangle & (on_side >= 0).all(axis=1))
    centre = np.full(len(corners), -1)
    centre[crossed] = count + is_cut.sum() + np.arange(len(crossed))
    along_side = cuts[edges.of_side[crossed]]
    along_side = np.where(edges.reversed[crossed], 1 - along_side, along_side)
    r, s = (along_side[:, :2] + 1 - along_side[:, 2:]).T / 2
    bilinear = np.column_stack([(1 - r) * (1 - s), r * (1 - s), r * s, (1 - r) * s])
    linear = np.column_stack([1 - cuts[is_cut], cuts[is_cut]])
    with_old = _rows(
        [np.ones((count, 1)), linear, bilinear],
        [np.arange(count)[:, None], edges.nodes[is_cut], corners[crossed]],
    )
    blend = with_old[count:]

    points = np.concatenate([model.points, blend @ model.points])
    nodes, parents = _children(model, points, on_side, centre)
    new_ids = model.node_ids.max() + 1 + np.arange(blend.shape[0])
    inherited = without_lone_drilling(model) if model.autospc else model.held
    beams, beam_parents = _cut_beams(model, points, node_on_edge[edges.between(model.beams.nodes)])
    refined = model.changed(
        points=points,
        shells=model.shells.take(parents, nodes=nodes),
        beams=beams,
        node_ids=np.concatenate([model.node_ids, new_ids]),
        held=np.concatenate([model.held, supports.common_directions(inherited, blend)]),
    )
    refined = _link_new_nodes(refined, edges.nodes[is_cut], linear, count)
    return Refinement(refined, parents, with_old, beam_parents)


def _link_new_nodes(model: Model, ends: Array, weights: Array, first_node: int) -> Model:
    """A new node between two that links hold must follow them, or a rigid edge would go soft."""
    links = model.links
    if not len(links):
        return model
    # A membrane's node that follows only along its normal is no part of a rigid edge.
    on_plates = np.isin(links.nodes[:, 0], model.shells.nodes[model.shells.bends])
    is_edge = on_plates | (supports.counts(links.tied).sum(axis=1) > 1)
    follows = np.isin(ends, links.nodes[is_edge, 0])
    rigid = links.nodes[(supports.counts(links.tied) == 3).all(axis=1)]
    joined = np.isin(ends @ [2**32, 1], np.sort(rigid, axis=1) @ [2**32, 1])
    rows = np.flatnonzero(follows.all(axis=1) | joined)
    if not len(rows):
        return model
    nodes = np.repeat(first_node + rows, 2)
    added = Links(
        np.column_stack([nodes, ends[rows].ravel()]),
        np.eye(3) - model.held[nodes],
        weights[rows].reshape(-1, 1, 1) * np.eye(6),
        ids=links.ids.max() + 1,
    )
    return model.changed(links=Links.joined([links, added]))


def _rows(weights: list[Array], nodes: list[Array]) -> Sparse:
    """Groups of rows that each blend some old nodes. The first has a row for each of those."""
    lengths = np.repeat([each.shape[1] for each in nodes], [len(each) for each in nodes])
    entries = (np.concatenate([each.ravel() for each in parts]) for parts in (weights, nodes))
    starts = np.append(0, np.cumsum(lengths))
    return sparse.csr_array((*entries, starts), shape=(len(lengths), len(nodes[0])))


# Children by which sides are cut. 0 to 3 are the corners, 4 to 7 lie on the sides, 8 is the centre.
_QUAD_CHILDREN = {
    (False, False): [[0, 1, 2, 3]],
    (True, False): [[0, 4, 6, 3], [4, 1, 2, 6]],
    (False, True): [[0, 1, 5, 7], [7, 5, 2, 3]],
    (True, True): [[0, 4, 8, 7], [4, 1, 5, 8], [8, 5, 2, 6], [7, 8, 6, 3]],
}
# For a triangle turned so that its longest side is the first. 3 to 5 lie on the sides.
_TRIANGLE_CHILDREN = {
    (False, False, False): [[0, 1, 2]],
    (True, False, False): [[0, 3, 2], [3, 1, 2]],
    (True, True, False): [[0, 3, 2], [3, 1, 4], [3, 4, 2]],
    (True, False, True): [[0, 3, 5], [5, 3, 2], [3, 1, 2]],
    (True, True, True): [[0, 3, 5], [5, 3, 2], [3, 1, 4], [3, 4, 2]],
}


def _children(model: Model, points: Array, on_side: Array, centre: Array) -> tuple[Array, Array]:
    corners = model.shells.nodes
    is_triangle = model.shells.is_triangle
    nodes = []
    parents = []
    quad_nodes = np.column_stack([corners, on_side, centre])
    for quad_cuts, children in _QUAD_CHILDREN.items():
        rows = np.flatnonzero(~is_triangle & ((on_side[:, :2] >= 0) == quad_cuts).all(axis=1))
        nodes.append(quad_nodes[rows][:, children].reshape(-1, 4))
        parents.append(np.repeat(rows, len(children)))

    triangles = np.flatnonzero(is_triangle)
    three = corners[triangles, :3]
    middles = on_side[triangles][:, [0, 1, 3]]
    longest = norm(points[np.roll(three, -1, axis=1)] - points[three]).argmax(axis=1)
    turned = (longest[:, None] + np.arange(3)) % 3
    six = np.hstack([np.take_along_axis(part, turned, axis=1) for part in (three, middles)])
    for triangle_cuts, children in _TRIANGLE_CHILDREN.items() if len(triangles) else ():
        rows = np.flatnonzero(((six[:, 3:] >= 0) == triangle_cuts).all(axis=1))
        nodes.append(six[rows][:, children].reshape(-1, 3)[:, [0, 1, 2, 2]])
        parents.append(np.repeat(triangles[rows], len(children)))
    order = np.argsort(np.concatenate(parents), kind="stable")
    return np.concatenate(nodes)[order], np.concatenate(parents)[order]


def _cut_beams(model: Model, points: Array, middles: Array) -> tuple[Beams, Array]:
    """The beams, of which one along a cut edge becomes two, and the parent of each."""
    beams = model.beams
    cut = np.flatnonzero(middles >= 0)
    start = points[beams.nodes[cut, 0]]
    end = points[beams.nodes[cut, 1]]
    middle = middles[cut]
    rows = np.concatenate([np.arange(len(beams)), cut])
    nodes = beams.nodes[rows]
    spans = np.tile([0.0, 1.0], (len(rows), 1))
    nodes[cut, 1] = nodes[len(beams) :, 0] = middle
    spans[cut, 1] = spans[len(beams) :, 0] = norm(points[middle] - start) / norm(end - start)
    return beam.pieces(beams, rows, nodes, spans), rows
