"""Multifrontal Cholesky factorisation of a sparse symmetric positive definite matrix.

`ordering` and `fronts` plan it on the graph of the nodes, `layout` gives each entry a place, and
`elimination` does the arithmetic. This module joins them, and solves with the factor.

It loads numba, so import it only where something is solved.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, floats
from icefe.cores import map_on_cores, one_blas_thread, pieces
from icefe.fe.elimination import Piece, SingularError, eliminate
from icefe.fe.elimination_loop import Reduced, Rows
from icefe.fe.fronts import lay_out
from icefe.fe.layout import Layout
from icefe.fe.scratch import ENTRY, Scratch
from icefe.fe.substitution_loop import substitute

__all__ = ["Factor", "SingularError", "factorise"]

Use = Callable[[slice, slice, Array], None]  # takes the values of some rows and cases

_FEWEST_COLUMNS = 8  # of right-hand sides, that are worth a thread
_MOST_COLUMNS = 32
_ROWS = 4096  # of read-outs at a time


def factorise(
    matrix: Sparse,
    nodes: Array,
    basis: Sparse | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    most_in_memory: float = np.inf,
) -> "Factor":
    """The factor of a matrix K or, given a basis T, of Tᵀ K T.

    `nodes` labels each unknown. Those with one label are eliminated together, which is fast if
    they have the same neighbours. The solution does not depend on the labels, but for rounding.
    `progress` is called in the caller's thread, with the fraction that is done. A factor of more
    bytes than `most_in_memory` is kept in a temporary file.
    """
    reduced, layout = plan(matrix, nodes, basis)
    count = int(layout.offsets[-1])
    scratch = Scratch(count) if ENTRY * count > most_in_memory else None
    return Factor(layout, eliminate(reduced, layout, progress, scratch), scratch)


def plan(matrix: Sparse, nodes: Array, basis: Sparse | None = None) -> tuple[Reduced, Layout]:
    """The matrix as the elimination reads it, and the layout of its factor."""
    blocks = matrix if matrix.format == "bsr" else sparse.bsr_array(matrix, blocksize=(1, 1))
    basis = sparse.csr_array(sparse.eye_array(len(nodes)) if basis is None else basis)
    nodes = np.unique(nodes, return_inverse=True)[1]
    layout = lay_out(_graph(blocks, basis, nodes), nodes)
    ranked = _by_rank(basis, layout)
    return Reduced(_rows(blocks), _rows(ranked), _rows(ranked.T.tocsr())), layout


def _graph(blocks: Sparse, basis: Sparse, nodes: Array) -> Sparse:
    """Nodes are linked if they move rows of blocks that the matrix couples."""
    starts = basis.indptr[:: blocks.blocksize[0]].copy()
    moves = sparse.csr_array((np.ones(basis.nnz), nodes[basis.indices], starts))
    moves.sum_duplicates()
    layout = np.ones(len(blocks.indices)), blocks.indices, blocks.indptr
    joined = moves.T.tocsr() @ sparse.csr_array(layout, shape=(len(starts) - 1,) * 2) @ moves
    return (joined + joined.T > 0).astype(float)


def _by_rank(matrix: Sparse, layout: Layout) -> Sparse:
    """A matrix with a column for each unknown, with those in the order of elimination."""
    rows = sparse.csr_array(matrix)
    columns = layout.ranks[rows.indices].astype(rows.indices.dtype)
    return sparse.csr_array((rows.data.copy(), columns, rows.indptr.copy()), shape=rows.shape)


def _rows(matrix: Sparse) -> Rows:
    """Always in the same types, since the loops would be compiled again for others."""
    values = np.ascontiguousarray(matrix.data, dtype=np.float64)
    return Rows(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), values)


@dataclass(frozen=True)
class Factor:
    """A Cholesky factor, which solves when called."""

    layout: Layout
    pieces: list[Piece]
    scratch: Scratch | None = None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy has its pieces in memory."""
        return Factor, (self.layout, self.pieces)

    @one_blas_thread()
    def __call__(self, loads: Array) -> Array:
        """The displacements under one load, or under several as columns."""
        values = self._in_order(loads if loads.ndim == 2 else loads[:, None])
        everywhere = np.ones(len(self.layout.parents), dtype=bool)
        self._substitute(values, everywhere, is_forward=True)
        self._substitute(values, everywhere, is_forward=False)
        return floats(values[self.layout.ranks].reshape(loads.shape))

    def respond(self, readouts: Sparse, loads: Array | Sparse) -> Array:
        """Read-outs (rows, unknowns) under loads (unknowns, cases)."""
        result = np.empty((readouts.shape[0], loads.shape[1]))

        def keep(rows: slice, cases: slice, values: Array) -> None:
            result[rows, cases] = values

        self.feed(readouts, loads, keep)
        return result

    def feed(self, readouts: Sparse, loads: Array | Sparse, use: Use) -> None:
        """Pass the same to `use`, some rows and cases at a time, from several threads.

        Only the fronts on the paths up from the loads and from the read-outs take part.
        """
        count = loads.shape[1]
        read = _by_rank(readouts, self.layout)
        are_read = self.layout.fronts_above(read.indices)
        width = min(max(-(-count // 2), _FEWEST_COLUMNS), _MOST_COLUMNS)

        def solve_block(cases: slice) -> None:
            block = loads[:, cases]
            values = self._in_order(block)
            loaded = block.any(axis=1) if isinstance(block, np.ndarray) else block.tocoo().row
            are_loaded = self.layout.fronts_above(self.layout.ranks[loaded])
            self._substitute(values, are_loaded, is_forward=True)
            self._substitute(values, are_read, is_forward=False)
            for rows, part in parts:
                use(rows, cases, part @ values)

        # In parts, the products stay in the cache.
        parts = [(rows, read[rows]) for rows in pieces(read.shape[0], _ROWS)]
        if count:
            map_on_cores(solve_block, pieces(count, width))

    @one_blas_thread()
    def work(self, loads: Array) -> Array:
        """fᵀ K⁻¹ f for each column f, which takes only half a solve."""
        values = self._in_order(loads)
        self._substitute(values, np.ones(len(self.layout.parents), dtype=bool), is_forward=True)
        return floats(np.einsum("uc,uc->c", values, values))

    def _in_order(self, loads: Array | Sparse) -> Array:
        values = np.zeros(loads.shape)
        if isinstance(loads, np.ndarray):
            values[self.layout.ranks] = loads
        else:
            entries = loads.tocoo()
            np.add.at(values, (self.layout.ranks[entries.row], entries.col), entries.data)
        return values

    def _substitute(self, values: Array, chosen: Array, is_forward: bool) -> None:
        step = 1 if is_forward else -1
        for start, stop, store in self.pieces[::step] if values.size else []:
            fronts = start + np.flatnonzero(chosen[start:stop])[::step]
            origin = int(self.layout.offsets[start])
            substitute(self.layout, fronts, origin, store, values, is_forward)
            if self.scratch is not None and len(fronts):
                self.scratch.release(origin, len(store))
