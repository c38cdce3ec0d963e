"""The elimination of fronts, strip by strip.

Each front gathers its columns of the matrix and the updates of its children, and eliminates its
own unknowns:

    [A  Bᵀ]   [L  0] [I  0] [Lᵀ Cᵀ]
    [B  D ] = [C  I] [0  U] [0  I ],    L Lᵀ = A,    C = B L⁻ᵀ,    U = D - C Cᵀ.

L and C are kept, and the update U goes to the parent. `places` gives each unknown's row in the
front that is being eliminated.
"""

from typing import Any, NamedTuple

import numpy as np

from icefe.arrays import Array
from icefe.compiled import compiled
from icefe.fe import blas
from icefe.fe.layout import STRIP, Layout, entries_before, rows_of, strip_of


class Rows(NamedTuple):
    """A sparse matrix that is stored by rows, of numbers or of square blocks."""

    bounds: Array
    columns: Array
    values: Array


class Reduced(NamedTuple):
    """The matrix Tᵀ K T, which is never formed. T's columns are in the order of elimination."""

    stiffness: Rows  # K, in blocks
    basis: Rows  # T
    transposed: Rows  # Tᵀ


@compiled
def eliminate_subtree(root: int, layout: Layout, matrix: Reduced, store: Array) -> Array | None:
    """The root's update, or None if a pivot is not positive. The strips are put in `store`."""
    first = layout.firsts[root]
    places = np.empty(len(layout.ranks), np.int32)
    updates = [store]  # a stack, whose first item only gives numba its type
    for front in range(first, root + 1):
        rows, size = rows_of(layout, front)
        for row in range(len(rows)):
            places[rows[row]] = row
        own = store[layout.offsets[front] - layout.offsets[first] :]
        update = np.empty(entries_before(len(rows) - size, len(rows) - size))
        top: Any = np.int64(0)  # numba would compile each call again for a plain 0
        children = 0
        while top < len(rows):
            strip = begin_strip(own, update, rows, size, top, matrix, places)
            children = 0
            child = front - 1
            while child >= layout.firsts[front]:
                children += 1
                extend_add(strip, top, updates[-children], layout, child, places)
                child = layout.firsts[child] - 1
            for earlier in range(0, min(top, size), STRIP):
                blas.subtract_square(strip, strip_of(own, len(rows), size, earlier))
            if top < size and not finish_strip(strip):
                return None
            top += len(strip)
        for _ in range(children):
            updates.pop()
        updates.append(update)
    return updates[-1]


@compiled
def begin_strip(
    own: Array, update: Array, rows: Array, size: int, top: int, matrix: Reduced, places: Array
) -> Array:
    """The strip that begins at a front's row `top`, filled with the matrix's own entries."""
    if top < size:
        strip = strip_of(own, len(rows), size, top)
    else:
        strip = strip_of(update, len(rows) - size, len(rows) - size, top - size)
    for column in range(len(strip)):
        entries = strip[column]
        for row in range(len(entries)):
            entries[row] = 0
        if top < size:
            _add_column(entries, top, rows[top + column], matrix, places)
    return strip


@compiled
def _add_column(entries: Array, top: int, unknown: int, matrix: Reduced, places: Array) -> None:
    """Add a column of Tᵀ K T, from its diagonal down."""
    stiffness, basis, transposed = matrix
    side = stiffness.values.shape[1]
    for term in range(transposed.bounds[unknown], transposed.bounds[unknown + 1]):
        node, component = divmod(transposed.columns[term], side)
        for block in range(stiffness.bounds[node], stiffness.bounds[node + 1]):
            for across in range(side):
                force = transposed.values[term] * stiffness.values[block, component, across]
                if force == 0:
                    continue
                loaded = side * stiffness.columns[block] + across
                for share in range(basis.bounds[loaded], basis.bounds[loaded + 1]):
                    other = basis.columns[share]
                    if other >= unknown:
                        entries[places[other] - top] += force * basis.values[share]


@compiled
def extend_add(
    strip: Array, top: int, update: Array, layout: Layout, child: int, places: Array
) -> None:
    """Add those columns of a child's update that belong to a strip of its parent."""
    rows, size = rows_of(layout, child)
    count = len(rows) - size
    # Unsigned, so that numba need not look out for negative indices.
    in_strip = np.empty(count, np.uint64)
    for row in range(count):
        in_strip[row] = places[rows[size + row]] - top
    for first in range(0, count, STRIP):
        source = strip_of(update, count, count, first)
        for column in range(len(source)):
            targets = in_strip[first + column :]
            if targets[0] < np.uint64(len(strip)):
                entries = strip[targets[0]]
                added = source[column, column:]
                for row in range(len(added)):
                    entries[targets[row]] += added[row]


@compiled
def finish_strip(strip: Array) -> bool:
    """Replace a strip's A and B by L and C. False if a pivot is not positive."""
    if not blas.cholesky(strip):
        return False
    blas.divide(strip, strip.shape[1] - len(strip), strip, True)
    return True
