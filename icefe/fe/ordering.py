"""The order in which nodes are eliminated, and the tree that follows from it.

Eliminating a node couples all its remaining neighbours, which are its reach. The first of them to
be eliminated is its parent. Only the graph is used, never the geometry.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from icefe.arrays import Array, Sparse
from icefe.compiled import compiled
from icefe.fe.minimum_fill import order_borders

# The mean square of the nodes' reach, above which a second order is likely to repay its own time.
_WORTH_REORDERING = 6000
_DOMAIN = 1.5  # the most nodes in one, over the square root of all nodes


@dataclass(frozen=True)
class EliminationTree:
    """Nodes in the order of elimination, where each follows directly on those below it.

    Attributes
    ----------
    nodes : ndarray
        Their indices in the graph.
    parents : ndarray
        The position of each one's parent. For a root, it is the number of nodes.
    reaches : ndarray
        The number of nodes in each one's reach.
    """

    nodes: Array
    parents: Array
    reaches: Array

    @classmethod
    def of(cls, graph: Sparse, order: Array) -> Self:
        """The tree of a symmetric graph, for an order that it changes without changing the fill."""
        parents, reaches = _parents_and_reaches(*renumbered(graph, order))
        positions = _children_first(parents, _subtree_sizes(parents))
        moved = np.argsort(positions[:-1])
        return cls(order[moved], positions[parents][moved], reaches[moved])

    @property
    def work(self) -> float:
        """The sum of the squared reaches, to which the arithmetic is proportional."""
        return float(np.square(self.reaches, dtype=float).sum())

    def domains(self, most: int) -> Array:
        """For each of the graph's nodes, its subtree of up to `most` nodes. Above those, -1."""
        is_inner = np.append(_subtree_sizes(self.parents)[:-1] <= most, False)
        roots = np.flatnonzero(is_inner[:-1] & ~is_inner[self.parents])
        result = np.empty_like(self.nodes)
        result[self.nodes] = np.where(is_inner[:-1], roots.searchsorted(np.arange(len(result))), -1)
        return result


def elimination_tree(graph: Sparse) -> EliminationTree:
    """A tree with little fill: by minimum degree, and in a closed structure by minimum fill too."""
    tree = EliminationTree.of(graph, minimum_degree(graph))
    if tree.work < _WORTH_REORDERING * len(tree.nodes):
        return tree
    domains = tree.domains(int(_DOMAIN * len(tree.nodes) ** 0.5))
    borders = order_borders(graph, domains)
    if not len(borders):
        return tree
    other = EliminationTree.of(graph, np.append(tree.nodes[domains[tree.nodes] >= 0], borders))
    return other if other.work < tree.work else tree


def minimum_degree(graph: Sparse) -> Array:
    """Liu's multiple minimum degree order. SciPy offers it only as part of a factorisation, so
    this asks for an incomplete one that drops everything."""
    dominant = sparse.csc_array(graph + sparse.diags_array(graph.sum(axis=1) + 1.0))
    factors = spilu(
        dominant,
        drop_tol=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        panel_size=1,
        relax=1,
        options={"SymmetricMode": True},
    )
    return np.argsort(factors.perm_c)


def renumbered(graph: Sparse, order: Array) -> tuple[Array, Array]:
    """In a new order: where each node's neighbours begin, and those, with the node itself."""
    rows = (graph + sparse.eye_array(len(order), format="csr"))[order]
    return rows.indptr.astype(np.int64), np.argsort(order)[rows.indices]


@compiled
def _parents_and_reaches(starts: Array, neighbours: Array) -> tuple[Array, Array]:
    """A node is in the reach of all on the paths to it from its earlier neighbours (Liu 1990)."""
    count = len(starts) - 1
    parents = np.full(count, count)
    last_reached = np.full(count, count)
    reaches = np.full(count, 0)
    for node in range(count):
        for link in range(starts[node], starts[node + 1]):
            other = neighbours[link]
            while other < node and last_reached[other] != node:
                last_reached[other] = node
                reaches[other] += 1
                parents[other] = min(parents[other], node)
                other = parents[other]
    return parents, reaches


@compiled
def _subtree_sizes(parents: Array) -> Array:
    """The number of nodes in each one's subtree. One more, for the roots' parent, is last."""
    sizes = np.full(len(parents) + 1, 1)
    for node in range(len(parents)):
        sizes[parents[node]] += sizes[node]
    return sizes


@compiled
def _children_first(parents: Array, sizes: Array) -> Array:
    """New positions that keep each subtree together, and that of the roots' parent."""
    positions = np.full(len(sizes), len(parents))
    taken = np.full(len(sizes), 1)  # at the end of each one's subtree
    for node in range(len(parents) - 1, -1, -1):
        positions[node] = positions[parents[node]] - taken[parents[node]]
        taken[parents[node]] += sizes[node]
    return positions
