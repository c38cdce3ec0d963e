"""Linear statics: one factorisation, then any number of loads and influence surfaces."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from icefe.arrays import Array, Sparse, floats, norm
from icefe.cores import one_blas_thread
from icefe.errors import InputError
from icefe.fe import supports
from icefe.fe.assembly import stiffness_blocks
from icefe.fe.constraints import Constraints
from icefe.fe.limits import check_size
from icefe.fe.model import Model
from icefe.fe.relief import HOW_TO_FLOAT, FreeBody, can_float, steadying_unknowns

if TYPE_CHECKING:
    from icefe.fe.factor import Factor

# The lowest eigenvalue of the stiffness scaled to a unit diagonal. Rounding leaves a mechanism
# near 1e-16; a sound structure below this limit would keep only two digits.
_SOFTEST = 1e-14
# A random load's work on that scaled stiffness is the sum of r² / λ over its modes, for standard
# normal r. With a mechanism, the odds that four such loads do less than this are about 1e-7.
_PROBES = 4
_MOST_WORK = 0.01 / _SOFTEST
_BLOCK = 64  # right-hand sides at a time


class Solver:
    """A model's stiffness K, assembled and factorised once, for solving K u = f.

    Loads and displacements are arrays (nodes, 6), or (cases, nodes, 6), in global axes: three
    forces in N and three moments in N m, or three translations in m and three rotations in radians.
    If the model has inertia relief, every load acts together with the inertia forces that balance
    it.

    Parameters
    ----------
    model : Model
        The structure, with its supports.
    progress : callable, optional
        Called with the fraction of the factorisation that is done.

    Raises
    ------
    InputError
        If a part of the model can move freely. The message names a node and a direction.
    """

    _most_in_memory = np.inf  # bytes of the factor

    @one_blas_thread()
    def __init__(
        self,
        model: Model,
        *,
        progress: Callable[[float], None] = lambda fraction: None,
    ) -> None:
        check_size(len(model.points))
        self.model = model
        self._stiffness = stiffness_blocks(model)
        self._constraints = Constraints.of(model)
        self._free = self._constraints.free
        self._body = FreeBody.of(model, self._constraints)
        diagonal = supports.reduced_diagonal(self._stiffness, self._free)
        owners = self._constraints.owners
        if self._body is not None:
            own = self._constraints.own.T @ self._body.motions
            kept = np.delete(np.arange(len(owners)), steadying_unknowns(own, diagonal))
            self._free = self._free[:, kept]
            diagonal = diagonal[kept]
            owners = owners[kept]
        self._factor = self._factorise(diagonal, owners, progress) if len(owners) else None

    @property
    def unknowns(self) -> int:
        """The number of unknowns that the supports and links leave."""
        return int(self._constraints.free.shape[1])

    @one_blas_thread()
    def solve(self, loads: ArrayLike, imposed: ArrayLike | None = None) -> Array:
        """The displacements under loads.

        Parameters
        ----------
        loads : array_like
            Shaped (nodes, 6) or (cases, nodes, 6), in N and N m.
        imposed : array_like, optional
            The displacements of the supports, for all cases or for each; by default, none. Only the
            supported directions count, so it may be a whole displacement field.

        Returns
        -------
        ndarray
            Displacements in m and radians, shaped like `loads`.
        """
        forces = self._columns(loads, "loads")
        self._constraints.refuse_idle_loads(self.model, forces)
        if imposed is None:
            displacement = self._respond(forces)
        else:
            start = self._constraints.spread @ self._held_part(
                self.model.held, self._columns(imposed, "imposed motions")
            )
            if start.shape[1] not in (1, forces.shape[1]):
                raise InputError("give one imposed motion for all load cases, or one for each")
            displacement = start + self._respond(forces - self._stiffness @ start)
            if self._body is not None:
                displacement -= self._body.motions @ (self._body.datum.T @ start)
        return displacement.T.reshape(np.shape(loads))

    @one_blas_thread()
    def reactions(self, motion: ArrayLike, loads: ArrayLike) -> Array:
        """The forces and moments that the supports put on the structure, K u - f.

        Parameters
        ----------
        motion : array_like
            The displacements u, from `solve`.
        loads : array_like
            The loads f that caused them.

        Returns
        -------
        ndarray
            Reactions in N and N m, shaped like `motion`. They are zero where nothing is held.
        """
        forces = self._columns(loads, "loads")
        excess = self._stiffness @ self._columns(motion, "motions") - forces
        if self._body is not None:
            excess += self._body.inertia @ (self._body.motions.T @ forces)
        reactions = self._held_part(self._constraints.held, self._constraints.spread.T @ excess)
        return reactions.T.reshape(np.shape(motion))

    @property
    def free_body(self) -> FreeBody | None:
        """The rigid motions that inertia relief balances, if there are any."""
        return self._body

    def influence(self, readouts: Sparse) -> Array:
        """The influence surface of each read-out, by the adjoint method.

        The stiffness is symmetric, so applying a read-out's row as a load gives its whole surface
        in one solve.

        Parameters
        ----------
        readouts : sparse array
            Rows (read-outs, 6 nodes) that each turn the flattened displacements into a number, such
            as rows of `stress_matrix`.

        Returns
        -------
        ndarray
            Each read-out per unit load at every node: (read-outs, nodes, 6). For stress, in Pa/N
            and Pa/(N m).
        """
        rows = sparse.csr_array(readouts).toarray()
        rows = rows.reshape(len(rows), -1, 6)
        return self._respond(self._columns(rows, "read-outs"), is_adjoint=True).T.reshape(
            rows.shape
        )

    def responses(
        self,
        readouts: Sparse,
        loads: Sparse,
        progress: Callable[[float], None] = lambda fraction: None,
    ) -> Array:
        """Each read-out under each load, with one solve for each of whichever are fewer.

        Parameters
        ----------
        readouts : sparse array
            Rows (read-outs, 6 nodes), as for `influence`.
        loads : sparse array
            Flattened loads (loads, 6 nodes), in N and N m.
        progress : callable, optional
            Called with the fraction that is done.

        Returns
        -------
        ndarray
            The values (read-outs, loads), in the read-outs' unit.
        """
        readouts = sparse.csr_array(readouts)
        loads = sparse.csr_array(loads)
        self._constraints.refuse_idle_loads(self.model, loads.T)
        is_adjoint = readouts.shape[0] < loads.shape[0]
        read, applied = (loads, readouts) if is_adjoint else (readouts, loads)
        reduced = read @ self._free
        forces = applied @ self._free
        result = np.empty((read.shape[0], applied.shape[0]))
        for first in range(0, applied.shape[0], _BLOCK):
            block = slice(first, first + _BLOCK)
            if self._body is None:
                result[:, block] = self._displace(reduced, forces[block].T)
            else:
                result[:, block] = read @ self._respond(applied[block].toarray().T, is_adjoint)
            progress(min(1, block.stop / applied.shape[0]))
        return result.T if is_adjoint else result

    def _held_part(self, held: Array, columns: Array) -> Array:
        by_node = columns.T.reshape(-1, len(self.model.points), 2, 3, 1)
        return floats((held @ by_node).reshape(len(by_node), -1).T)

    @one_blas_thread()
    def _respond(self, forces: Array, is_adjoint: bool = False) -> Array:
        if self._body is None:
            return self._displace(self._free, self._reduce(forces))
        return self._float(self._body, forces, is_adjoint)

    def _reduce(self, forces: Array) -> Array | Sparse:
        """The loads on the unknowns: sparse, if they act on few."""
        rows = np.flatnonzero(forces.any(axis=1))
        if 8 * len(rows) > len(forces):
            return self._free.T @ forces
        return self._free[rows].T @ sparse.csc_array(forces[rows])

    def _displace(self, readouts: Sparse, loads: Array | Sparse) -> Array:
        if self._factor is None:  # all is held
            return np.zeros((readouts.shape[0], loads.shape[1]))
        return self._factor.respond(readouts, loads)

    def _float(self, body: FreeBody, forces: Array, is_adjoint: bool) -> Array:
        before, after = (body.datum, body.inertia) if is_adjoint else (body.inertia, body.datum)
        balanced = forces - before @ (body.motions.T @ forces)
        displacement = self._displace(self._free, self._free.T @ balanced)
        return floats(displacement - body.motions @ (after.T @ displacement))

    def _columns(self, values: ArrayLike, name: str) -> Array:
        values = floats(values)
        count = len(self.model.points)
        if values.shape[-2:] != (count, 6) or not np.isfinite(values).all():
            raise InputError(
                f"{name} must be finite and shaped ({count}, 6) or (cases, {count}, 6); "
                f"these are shaped {values.shape}"
            )
        return values.reshape(-1, 6 * count).T

    def _factorise(
        self, diagonal: Array, nodes: Array, progress: Callable[[float], None]
    ) -> "Factor":
        from icefe.fe.factor import SingularError, factorise

        if (diagonal <= 0).any():
            self._refuse(floats(diagonal <= 0))
        with suppress(SingularError):
            factor = factorise(self._stiffness, nodes, self._free, progress, self._most_in_memory)
            if factor.work(_probes(diagonal)).mean() < _MOST_WORK:
                return factor
            softest = self._free @ _softest_mode(factor, diagonal)
            if softest @ (self._stiffness @ softest) > _SOFTEST:
                return factor
        nudge = sparse.diags_array(100 * _SOFTEST * diagonal)
        nudged = factorise(supports.reduce(self._stiffness, self._free) + nudge, nodes)
        return self._refuse(_softest_mode(nudged, diagonal, steps=4))

    def _refuse(self, mechanism: Array) -> NoReturn:
        displacement = (self._free @ mechanism).reshape(-1, 2, 3)
        moves, turns = norm(displacement).max(axis=0)
        only_turns = moves < 1e-6 * turns * self.model.size
        vectors = displacement[:, 1 if only_turns else 0]
        verb = "turning about" if only_turns else "moving along"
        node = int(norm(vectors).argmax())
        axis = "xyz"[np.abs(vectors[node]).argmax()]
        may_float = self.model.autospc and self._body is None
        advice = (
            f". {HOW_TO_FLOAT}" if may_float and can_float(self.model, self._constraints) else ""
        )
        raise InputError(
            f"the model can move freely: nothing keeps {self.model.describe_node(node)} from "
            f"{verb} {axis}. Add a support, or join that part to the rest{advice}"
        )


def _probes(diagonal: Array) -> Array:
    """Random loads, which are standard normal on the stiffness scaled to a unit diagonal."""
    loads = np.random.default_rng(0).standard_normal((len(diagonal), _PROBES))
    return floats(loads * np.sqrt(diagonal)[:, None])


def _softest_mode(solve: "Factor", diagonal: Array, steps: int = 1) -> Array:
    """Inverse iteration, scaled so that the mode's energy is an eigenvalue's estimate."""
    displacement = np.random.default_rng(0).standard_normal(len(diagonal)) / np.sqrt(diagonal)
    with np.errstate(all="ignore"):
        for _ in range(steps):
            displacement = solve(diagonal * displacement)
            displacement /= np.sqrt(displacement @ (diagonal * displacement))
    return floats(displacement)
