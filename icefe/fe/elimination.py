"""The multifrontal method on all cores.

Threads take separate subtrees, and when none is left they share the strips of the large fronts.
Every entry meets the same operations in the same order whichever thread does them, so the factor
does not depend on the number of cores.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from icefe.arrays import Array
from icefe.cores import Team
from icefe.fe import blas
from icefe.fe import elimination_loop as loop
from icefe.fe.elimination_loop import Reduced
from icefe.fe.layout import STRIP, Layout, entries_before, rows_of, strip_of
from icefe.fe.scratch import Scratch

_SUBTREES = 16  # at least, so that the threads end together
# The operations in one subtree:
_FEWEST = 3e8  # fewer are not worth a thread
_MOST = 1e10  # more would keep Ctrl-C waiting


class SingularError(ArithmeticError):
    """The factorisation met a pivot that is not positive."""


class Piece(NamedTuple):
    """The strips of the fronts from `start` up to `stop`, in one flat array."""

    start: int
    stop: int
    store: Array


def eliminate(
    matrix: Reduced,
    layout: Layout,
    progress: Callable[[float], None],
    scratch: Scratch | None = None,
) -> list[Piece]:
    """The Cholesky factor L, in the order of its fronts. With `scratch`, it lies in that file."""
    with Team() as team:
        return _Elimination(matrix, layout, scratch, team).run(progress)


class _Elimination:
    def __init__(
        self, matrix: Reduced, layout: Layout, scratch: Scratch | None, team: Team
    ) -> None:
        self.matrix = matrix
        self.layout = layout
        self.scratch = scratch
        self.team = team
        self.operations_before = np.append(0, np.cumsum(layout.operations))
        self.done = 0.0
        self.pieces: list[Piece] = []
        self.updates: dict[int, Array] = {}
        self.awaited = np.bincount(layout.parents)
        self.lock = threading.Lock()

    def run(self, progress: Callable[[float], None]) -> list[Piece]:
        total = self.operations_before[-1]
        self.team.oversee(self.climb, self.roots(), lambda: progress(min(self.done / total, 1.0)))
        progress(1.0)
        return sorted(self.pieces, key=lambda piece: piece.start)

    def roots(self) -> list[int]:
        """Those of the largest subtrees that are a small part of the work, and any other leaves."""
        work = self.operations_before[1:] - self.operations_before[self.layout.firsts]
        is_small = work <= np.clip(self.operations_before[-1] / _SUBTREES, _FEWEST, _MOST)
        is_leaf = self.layout.firsts == np.arange(len(work))
        in_larger = np.append(is_small, False)[self.layout.parents]
        return np.flatnonzero((is_small | is_leaf) & ~in_larger).tolist()

    def climb(self, front: int) -> None:
        """Eliminate a subtree, and then each front above it that waits for no other."""
        self.keep(int(self.layout.firsts[front]), front, self.eliminate_subtree)
        while (front := int(self.layout.parents[front])) < len(self.layout.parents):
            with self.lock:
                self.awaited[front] -= 1
                if self.awaited[front]:
                    return
            self.keep(front, front, self.eliminate_shared)

    def keep(self, first: int, last: int, eliminate: Callable[[int, Array], Array]) -> None:
        """Eliminate some fronts, and keep their strips and the last one's update."""
        self.team.check()
        offsets = self.layout.offsets
        store = np.empty(offsets[last + 1] - offsets[first])
        self.updates[last] = eliminate(last, store)
        if self.scratch is not None:
            store = self.scratch.put(int(offsets[first]), store)
        with self.lock:
            self.pieces.append(Piece(first, last + 1, store))
            self.done += self.operations_before[last + 1] - self.operations_before[first]

    def eliminate_subtree(self, root: int, store: Array) -> Array:
        update = loop.eliminate_subtree(root, self.layout, self.matrix, store)
        if update is None:
            raise SingularError
        return update

    def eliminate_shared(self, front: int, own: Array) -> Array:
        """One front's update. The threads take its strips in turn, and wait for those they need."""
        layout = self.layout
        rows, size = rows_of(layout, front)
        places = np.empty(len(layout.ranks), np.int32)
        places[rows] = np.arange(len(rows))
        update = np.empty(entries_before(len(rows) - size, len(rows) - size))
        first = layout.firsts[front]
        children = first + np.flatnonzero(layout.parents[first:front] == front)
        updates = {child: self.updates.pop(child) for child in children[::-1].tolist()}
        is_finished = {top: threading.Event() for top in range(0, size, STRIP)}

        def eliminate_strip(top: int) -> None:
            try:
                strip = loop.begin_strip(own, update, rows, size, top, self.matrix, places)
                for child, its_update in updates.items():
                    loop.extend_add(strip, top, its_update, layout, child, places)
                for earlier in range(0, min(top, size), STRIP):
                    is_finished[earlier].wait()
                    blas.subtract_square(strip, strip_of(own, len(rows), size, earlier))
                if top < size and not loop.finish_strip(strip):
                    raise SingularError
            finally:
                if top < size:
                    is_finished[top].set()

        self.team.share(eliminate_strip, [*is_finished, *range(size, len(rows), STRIP)])
        return update
