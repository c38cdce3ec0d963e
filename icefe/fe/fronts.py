"""The dense fronts that nodes are eliminated in.

A front is a connected part of the elimination tree, whose nodes are eliminated together as one
dense matrix (Duff and Reid 1983). Each front follows directly on those below it.
"""

import numpy as np

from icefe.arrays import Array, Sparse
from icefe.compiled import compiled
from icefe.fe.layout import Layout, entries_before
from icefe.fe.ordering import EliminationTree, elimination_tree, renumbered

# Joining a front to its parent stores zeros, but saves a round of calls and passing its update on.
# The zeros allowed for each saving, counted in pairs of nodes:
_ZEROS_FOR_CALLS = 10
_ZEROS_FOR_UPDATE = 1  # for each node in the update


def lay_out(graph: Sparse, nodes: Array) -> Layout:
    """The fronts of a symmetric graph, given the node of each unknown."""
    tree = elimination_tree(graph)
    tops, members = np.unique(_amalgamate(tree), return_inverse=True)
    parents = np.append(members, len(tops))[tree.parents[tops]]
    order = tree.nodes[np.argsort(members, kind="stable")]
    members = np.sort(members)
    unknowns = np.argsort(np.argsort(order)[nodes], kind="stable")
    node_bounds = _bounds(np.bincount(nodes)[order])
    bounds = node_bounds[_bounds(np.bincount(members))]
    given = *renumbered(graph, order), members, parents, node_bounds
    # The first pass only counts the rows.
    heights = _list_rows(*given, np.zeros(len(tops), np.int64), np.empty(0, np.int32))
    row_bounds = _bounds(heights)
    rows = np.empty(row_bounds[-1], np.int32)
    _list_rows(*given, row_bounds[:-1].copy(), rows)
    firsts, entries = _firsts_and_entries(parents, heights, np.diff(bounds))
    ranks = np.empty_like(unknowns)
    ranks[unknowns] = np.arange(len(nodes))
    return Layout(ranks, parents, firsts, bounds, rows, row_bounds, _bounds(entries))


def _bounds(counts: Array) -> Array:
    return np.asarray(np.append(0, np.cumsum(counts)))


def _amalgamate(tree: EliminationTree) -> Array:
    """The last node of each node's front. A front takes in those children that add few zeros."""
    count = len(tree.nodes)
    children = np.lexsort((-tree.reaches, tree.parents))[: (tree.parents < count).sum()]
    allowed = _ZEROS_FOR_CALLS + _ZEROS_FOR_UPDATE * tree.reaches
    tops = np.arange(count)
    _join(children, tree.parents, tree.reaches, allowed, np.ones_like(tops), tops)
    return tops


@compiled
def _join(
    children: Array, parents: Array, reaches: Array, allowed: Array, sizes: Array, tops: Array
) -> None:
    for child in children:
        parent = parents[child]
        zeros = sizes[child] * (sizes[parent] + reaches[parent] - reaches[child])
        if zeros <= allowed[child]:
            sizes[parent] += sizes[child]
            tops[child] = parent
    for node in range(len(tops) - 1, -1, -1):
        tops[node] = tops[tops[node]]


@compiled
def _list_rows(
    starts: Array,
    neighbours: Array,
    members: Array,
    parents: Array,
    node_bounds: Array,
    ends: Array,
    rows: Array,
) -> Array:
    """Add each front's rows from its place in `ends` on, and return where they then end.

    A node's unknowns are rows of its own front, and of all on the paths up to that from its earlier
    neighbours.
    """
    last_added = np.full(len(parents), -1)
    for node in range(len(members)):
        for link in range(starts[node], starts[node + 1]):
            front = members[min(neighbours[link], node)]
            while front <= members[node] and last_added[front] != node:
                last_added[front] = node
                for unknown in range(node_bounds[node], node_bounds[node + 1]):
                    if len(rows):
                        rows[ends[front]] = unknown
                    ends[front] += 1
                front = parents[front]
    return ends


@compiled
def _firsts_and_entries(parents: Array, heights: Array, sizes: Array) -> tuple[Array, Array]:
    """The first front of each one's subtree, and the number of entries in its strips."""
    firsts = np.full(len(parents) + 1, len(parents))
    entries = np.full(len(parents), len(parents))
    for front in range(len(parents)):
        firsts[front] = min(firsts[front], front)
        firsts[parents[front]] = min(firsts[parents[front]], firsts[front])
        entries[front] = entries_before(heights[front], sizes[front])
    return firsts[:-1], entries
