"""Where each entry of a front is stored.

A front's rows are its own unknowns, and then its reach. Only its lower triangle counts, so it is
stored as strips of columns that each begin at the diagonal. The strips of its own unknowns become
part of the factor, and those of its reach are its update.
"""

from typing import Any, NamedTuple

import numpy as np

from icefe.arrays import Array
from icefe.compiled import compiled

STRIP = 256  # columns: wide enough for BLAS to reach its speed


class Layout(NamedTuple):
    """The fronts in terms of unknowns, which are numbered in the order of elimination.

    Attributes
    ----------
    ranks : ndarray
        That number, for each of the matrix's unknowns.
    parents : ndarray
        The front that each passes its update to. For a root, it is the number of fronts.
    firsts : ndarray
        The first front of the subtree that each one ends.
    bounds : ndarray
        Where each front's own unknowns begin, and where the last one's end.
    rows : ndarray
        The rising unknowns of each front, one front after the other.
    row_bounds : ndarray
        Where each front's begin in `rows`.
    offsets : ndarray
        Where each front's strips begin in the factor.
    """

    ranks: Array
    parents: Array
    firsts: Array
    bounds: Array
    rows: Array
    row_bounds: Array
    offsets: Array

    @property
    def operations(self) -> Array:
        """The additions and multiplications that each front takes."""
        heights = np.diff(self.row_bounds).astype(float)
        return np.asarray((heights**3 - (heights - np.diff(self.bounds)) ** 3) / 3)

    def fronts_above(self, unknowns: Array) -> Array:
        """A mask of the fronts on the paths to the root from some unknowns, given by their rank."""
        is_given = np.zeros(len(self.ranks), dtype=bool)
        is_given[unknowns] = True
        holders = np.cumsum(np.append(0, np.logical_or.reduceat(is_given, self.bounds[:-1])))
        return np.asarray(holders[1:] > holders[self.firsts])


@compiled
def rows_of(layout: Layout, front: int) -> tuple[Array, int]:
    """A front's rows, and how many of them are its own."""
    rows = layout.rows[layout.row_bounds[front] : layout.row_bounds[front + 1]]
    return rows, layout.bounds[front + 1] - layout.bounds[front]


@compiled
def entries_before(rows: int, column: int) -> Any:
    """The number of entries that are stored of a lower triangle, ahead of one of its columns."""
    first = column // STRIP * STRIP
    return first * rows - first * (first - STRIP) // 2 + (column - first) * (rows - first)


@compiled
def strip_of(store: Array, rows: int, columns: int, first: int) -> Array:
    """The strip that begins at a column of a lower triangle, as a view (width, height)."""
    width = min(STRIP, columns - first)
    start = entries_before(rows, first)
    return store[start : start + width * (rows - first)].reshape(width, rows - first)
