"""A solver for very many loads on one part of a large model."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from icefe.arrays import Array, Sparse
from icefe.cores import return_freed_memory
from icefe.fe.assembly import stiffness_blocks
from icefe.fe.model import Model
from icefe.fe.solver import Solver

_LOADS_AT_A_TIME = 64


class LeanSolver(Solver):
    """A `Solver` that keeps a large factor in a temporary file, and the stiffness not at all."""

    _most_in_memory = 2e9

    def __init__(
        self, model: Model, *, progress: Callable[[float], None] = lambda fraction: None
    ) -> None:
        super().__init__(model, progress=progress)
        del self._stiffness  # only imposed motions and reactions need it again
        if self._factor is not None and self._factor.scratch is not None:
            return_freed_memory()

    def displacements_at(self, nodes: Array, loads: Sparse) -> Iterator[tuple[slice, Array]]:
        """Some loads at a time, and the displacements (6 × nodes, loads) that they give some nodes.

        The loads are flattened: (loads, 6 × all nodes).
        """
        self._constraints.refuse_idle_loads(self.model, loads.T)
        rows = (6 * nodes[:, None] + np.arange(6)).ravel()
        free = self._free[rows]
        forces = loads @ self._free
        float_free = self._floating_part(rows, loads)
        for first in range(0, loads.shape[0], _LOADS_AT_A_TIME):
            block = slice(first, first + _LOADS_AT_A_TIME)
            displacement = self._displace(free, forces[block].T)
            if float_free is not None:
                displacement -= float_free[0] @ float_free[1][:, block]
            yield block, displacement
            del displacement  # before the next is made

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
