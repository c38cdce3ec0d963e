"""A solver for very many loads on one part of a large model."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from icefe.arrays import Array, Sparse
from icefe.cores import pieces, return_freed_memory
from icefe.fe.assembly import stiffness_blocks
from icefe.fe.model import Model
from icefe.fe.solver import Solver

if TYPE_CHECKING:
    from icefe.fe.factor import Use

_LOADS_AT_A_TIME = 64


class LeanSolver(Solver):
    """A `Solver` that keeps a large factor in a temporary file, and the stiffness not at all."""

    _most_in_memory = 2e9

    def __init__(
        self, model: Model, *, progress: Callable[[float], None] = lambda fraction: None
    ) -> None:
        super().__init__(model, progress=progress)
        del self._stiffness  # only imposed motions and reactions need it again
        self.make_room()

    def make_room(self) -> None:
        """Hand freed memory back to the system, if the model is large enough to repay it."""
        if self._factor is not None and self._factor.scratch is not None:
            return_freed_memory()

    def feed_displacements(
        self, nodes: Array, loads: Sparse, use: "Use", progress: Callable[[float], None]
    ) -> None:
        """Pass on the displacements (6 × nodes, loads) under loads (loads, 6 × all nodes).

        `use` is called from several threads, each time with some rows and some loads. It is not
        called if the model has no unknowns.
        """
        self._constraints.refuse_idle_loads(self.model, loads.T)
        if self._factor is None:
            return
        rows = (6 * nodes[:, None] + np.arange(6)).ravel()
        free = self._free[rows]
        forces = loads @ self._free
        floating = self._floating_part(rows, loads)

        def pass_on(first: int, part: slice, own: slice, displacement: Array) -> None:
            cases = slice(first + own.start, first + own.stop)
            if floating is not None:
                displacement -= floating[0][part] @ floating[1][:, cases]
            use(part, cases, displacement)

        for block in pieces(loads.shape[0], _LOADS_AT_A_TIME):
            self._factor.feed(free, forces[block].T, partial(pass_on, block.start))
            progress(block.stop / max(loads.shape[0], 1))

    def _floating_part(self, rows: Array, loads: Sparse) -> tuple[Array, Array] | None:
        """What inertia relief takes from the displacements on steadying supports, as a product."""
        if (body := self._body) is None:
            return None
        by_inertia, by_datum = (
            self._displace(self._free, self._free.T @ each) for each in (body.inertia, body.datum)
        )
        accelerations = (loads @ body.motions).T
        drift = (loads @ by_datum).T - by_datum.T @ body.inertia @ accelerations
        return np.hstack([by_inertia[rows], body.motions[rows]]), np.vstack([accelerations, drift])

    @cached_property
    def _stiffness(self) -> Sparse:
        return stiffness_blocks(self.model)
