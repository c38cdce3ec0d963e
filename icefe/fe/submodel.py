"""A part of a model, whose cut is driven by the displacements of the whole."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, floats
from icefe.fe.connectors import Links
from icefe.fe.facets import rigid_arms
from icefe.fe.idle import on_plates
from icefe.fe.model import Model
from icefe.fe.refine import Refinement
from icefe.fe.solver import Solver


@dataclass(frozen=True)
class Part:
    """A part of a model.

    Attributes
    ----------
    model : Model
        The part. From `cut_out`, it is held on its cut, and does not float.
    nodes : ndarray
        The index of each of its nodes in the whole.
    """

    model: Model
    nodes: Array


class CutSolver(Solver):
    """A `Solver` for a part that is held on its cut."""

    def driven_responses(
        self, readouts: Sparse, loads: Sparse, cut: Array, displacements: Array
    ) -> Array:
        """As `responses`, while the nodes `cut` have the displacements (6 × nodes, loads)."""
        self._constraints.refuse_idle_loads(self.model, loads.T)
        moved = self._constraints.spread[:, (6 * cut[:, None] + np.arange(6)).ravel()]
        pulls = self._free.T @ sparse.csr_array(self._stiffness @ moved)
        forces = self._free.T @ loads.T - pulls @ sparse.csr_array(displacements)
        return floats(
            self._displace(readouts @ self._free, forces) + readouts @ moved @ displacements
        )


def cut_out(model: Model, shells: Array) -> Part:
    """The shells of a mask, with the beams, springs, links and masses that act on them."""
    inside = _at(model, model.shells.nodes[shells])
    cut = _at(model, model.shells.nodes[~shells])
    interior = inside & ~cut
    beams = interior[model.beams.nodes].any(axis=1) | inside[model.beams.nodes].all(axis=1)
    springs = interior[model.springs.nodes].any(axis=1)
    cut |= _at(model, model.beams.nodes[~beams]) | _at(model, model.springs.nodes[~springs])

    # A follower on the cut cannot follow its link too, so the cut moves on to its leaders.
    followers = model.links.nodes[:, 0]
    links = np.isin(followers, followers[interior[model.links.nodes].any(axis=1)])
    while True:
        links &= ~cut[followers]
        beyond = _at(model, model.links.nodes[~links])
        if not (beyond & ~cut).any():
            break
        cut |= beyond

    carrying = inside | _at(model, model.beams.nodes[beams]) | _at(model, model.links.nodes[links])
    carrying |= _at(model, model.springs.nodes[springs])
    part = model.changed(
        shells=model.shells.take(shells),
        beams=model.beams.take(np.flatnonzero(beams)),
        springs=model.springs.take(np.flatnonzero(springs)),
        links=model.links.take(links),
        masses=model.masses.take(np.flatnonzero(carrying[model.masses.nodes[:, 0]])),
        inertia_relief=None,
        held=np.where(cut[:, None, None, None], np.eye(3), model.held),
    )
    return without_unused_nodes(part)


def without_unused_nodes(model: Model) -> Part:
    """The model without the nodes that no element names."""
    kinds = {
        name: getattr(model, name) for name in ("shells", "beams", "springs", "masses", "links")
    }
    nodes = np.unique(np.concatenate([each.nodes.ravel() for each in kinds.values()]))
    renumbered = {
        name: each.take(slice(None), nodes=np.searchsorted(nodes, each.nodes))
        for name, each in kinds.items()
    }
    points = model.points[nodes]
    changed = model.changed(
        points=points, node_ids=model.node_ids[nodes], held=model.held[nodes], **renumbered
    )
    return Part(changed, nodes)


def interpolation(coarse: Model, refinement: Refinement, nodes: Array) -> Sparse:
    """From the coarse model's flattened displacements to those of some nodes of the fine one."""
    rows, leaders, transfer = _terms(coarse, refinement, nodes)
    starts = np.searchsorted(rows, np.arange(len(nodes) + 1))
    shape = (6 * len(nodes), 6 * len(coarse.points))
    return sparse.bsr_array((transfer, leaders, starts), shape=shape).tocsr()


def following_links(coarse: Model, refinement: Refinement, nodes: Array) -> Links:
    """Links that make some new nodes move as `interpolation` says, where they are not held."""
    rows, leaders, transfer = _terms(coarse, refinement, nodes)
    fine = refinement.model
    pairs = np.column_stack([nodes[rows], leaders])
    tied = np.eye(3) - fine.held[nodes[rows]]
    return Links(pairs, tied, transfer, ids=fine.links.ids.max(initial=0) + 1)


def _terms(coarse: Model, refinement: Refinement, nodes: Array) -> tuple[Array, Array, Array]:
    """u = Σ w (u_i + θ_i × arm), as the row in `nodes`, the old node and the matrix of each term.

    The arm is half the way from the old node to the point between the old nodes, which makes the
    interpolation quadratic, and all the way from that point to the new node. A membrane's nodes
    do not turn with it, so beside one the interpolation is linear.
    """
    blend = refinement.blend[nodes]
    between = blend @ coarse.points
    terms = blend.tocoo()
    arms = (between[terms.row] - coarse.points[terms.col]) / 2
    beside_membrane = terms.row[~on_plates(coarse)[terms.col] & (terms.data != 0)]
    arms[np.isin(terms.row, beside_membrane)] = 0
    arms += (refinement.model.points[nodes] - between)[terms.row]
    return terms.row, terms.col, terms.data[:, None, None] * rigid_arms(np.eye(3), arms)


def _at(model: Model, nodes: Array) -> Array:
    mask = np.zeros(len(model.points), dtype=bool)
    mask[nodes] = True
    return mask
