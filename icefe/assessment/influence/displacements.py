"""The displacements of a whole model under each strip of the ice, in little memory.

Near the ice they are solved for strip by strip. The rest of the model moves only as its border
with that part makes it, and as its inertia does if it floats. The border's motions under all
strips are combinations of a few (Saint-Venant's principle), so the rest is solved for those alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from icefe import fe
from icefe.arrays import Array, Sparse, floats
from icefe.cores import pieces
from icefe.fe.edges import connected_labels
from icefe.fe.facets import rigid_arms
from icefe.fe.lean_solver import LeanSolver

_MOST_IN_DOUBLE = 2**25  # numbers; more are kept in single precision, less their rigid motion
_WORTH_COMBINING = 2**25  # numbers that the rest of the model would take, strip by strip
_ROUNDING = 1e-6  # of the border's largest deformation
_ROWS_AT_A_TIME = 4096
_FITTED_NODES = 100  # for the rigid motion, which need not be exact


@dataclass(frozen=True)
class NodeDisplacements:
    """Those of some nodes under 1 N on each strip, or under combinations of strips, in m and rad.

    The rigid motion is kept apart: on soft supports it would leave the deformation no digits.
    """

    nodes: Array
    arms: Array  # (nodes, 3), from the centre of the rigid motion, m
    rigid: Array  # (6, strips)
    deformation: Array  # (nodes, 6, strips)

    @classmethod
    def solve(
        cls, solver: LeanSolver, loads: Sparse, nodes: Array, progress: Callable[[float], None]
    ) -> Self:
        """Under flattened loads (strips, 6 × all nodes)."""
        strips = loads.shape[0]
        arms = solver.model.points[nodes] - solver.model.points[nodes].mean(axis=0)
        motions = rigid_arms(np.eye(3), arms).reshape(-1, 6)
        is_large = len(motions) * strips > _MOST_IN_DOUBLE
        deformation = np.zeros((len(motions), strips), np.float32 if is_large else np.float64)
        rigid = _rigid_motion(solver, loads, nodes, arms) if is_large else np.zeros((6, strips))

        def keep(rows: slice, cases: slice, displacement: Array) -> None:
            deformation[rows, cases] = displacement - motions[rows] @ rigid[:, cases]

        solver.feed_displacements(nodes, loads, keep, progress)
        return cls(nodes, arms, rigid, deformation.reshape(len(nodes), 6, strips))

    def take(self, places: Array | slice) -> Self:
        """Those of some places in `nodes`."""
        return type(self)(
            self.nodes[places], self.arms[places], self.rigid, self.deformation[places]
        )

    def at(self, places: Array) -> Array:
        """Flattened (6 × places, strips), for some places in `nodes`."""
        deformation = self.deformation[places].reshape(-1, self.rigid.shape[1])
        if not self.rigid.any():
            return floats(deformation)
        whole = rigid_arms(np.eye(3), self.arms[places]).reshape(-1, 6) @ self.rigid
        whole += deformation
        return floats(whole)


@dataclass(frozen=True)
class StripDisplacements:
    """Those of every node: the near ones' own, and the others as `rest` times `shares`."""

    near: NodeDisplacements
    is_near: Array  # for each node of the model
    places: Array  # of each node, among the near ones or among the rest
    rest: NodeDisplacements
    shares: Array  # (combinations, strips)

    @classmethod
    def solve(
        cls,
        solver: LeanSolver,
        loads: Sparse,
        first: Array,
        is_near: Array,
        progress: Callable[[float], None],
    ) -> Self:
        """With the nodes `first`, and then those of a mask and any that are loaded, as near."""
        model = solver.model
        is_near = is_near.copy()
        is_near[first] = is_near[loads.indices // 6] = True
        linked = connected_labels(len(is_near), *model.links.nodes.T)
        is_near = np.isin(linked, linked[is_near])
        if 6 * (~is_near).sum() * loads.shape[0] < _WORTH_COMBINING:
            is_near[:] = True
        nodes = np.append(first, np.setdiff1d(np.flatnonzero(is_near), first))
        near = NodeDisplacements.solve(solver, loads, nodes, lambda done: progress(done / 2))
        places = np.cumsum(~is_near) - 1
        places[nodes] = np.arange(len(nodes))
        found = cls(near, is_near, places, near.take(slice(0)), np.eye(loads.shape[0]))
        return found if is_near.all() else found._with_rest(solver, loads, progress)

    def apply(self, matrix: Sparse, forces: Sparse | None = None) -> Array:
        """Rows (rows, 6 × all nodes) times the displacements, under each strip or else under each
        column of `forces` on the strips."""
        columns = self.shares.shape[1] if forces is None else forces.shape[1]
        values = np.empty((matrix.shape[0], columns))
        for rows in pieces(len(values), _ROWS_AT_A_TIME):
            values[rows] = self._apply(matrix[rows], forces)
        return values

    def _apply(self, matrix: Sparse, forces: Sparse | None) -> Array:
        def combine(by_strip: Array) -> Array:
            return by_strip if forces is None else np.ascontiguousarray(by_strip @ forces)

        nodes, own = _on_own_nodes(matrix)
        is_near = self.is_near[nodes]
        near = combine(self.near.at(self.places[nodes[is_near]]))
        if is_near.all():
            return floats(own @ near)
        columns = np.repeat(is_near, 6)
        values = own[:, columns] @ near
        rest = own[:, ~columns]
        rows = np.flatnonzero(np.diff(rest.indptr))
        values[rows] += rest[rows] @ self._shapes_at(nodes[~is_near]) @ combine(self.shares)
        return floats(values)

    def reads_near(self, matrix: Sparse) -> Array:
        """Which of some rows read a near node."""
        counts = np.append(0, np.cumsum(self.is_near[matrix.indices // 6]))
        return np.asarray(np.diff(counts[matrix.indptr]) > 0)

    def terms(self, matrix: Sparse) -> Array:
        """For rows that read the rest alone, each combination's term at its largest share."""
        nodes, own = _on_own_nodes(matrix)
        return floats(own @ self._shapes_at(nodes) * np.abs(self.shares).max(axis=1))

    def _shapes_at(self, nodes: Array) -> Array:
        return self.rest.at(self.places[nodes])

    def _with_rest(
        self, solver: LeanSolver, loads: Sparse, progress: Callable[[float], None]
    ) -> Self:
        border = _border(solver.model, self.is_near)
        body = solver.free_body
        shares = combinations(
            solver.model.points[border],
            self.near.at(self.places[border]),
            None if body is None else body.accelerations(loads),
        )
        combined = sparse.csr_array(shares) @ loads
        nodes = np.flatnonzero(~self.is_near)
        rest = NodeDisplacements.solve(
            solver, combined, nodes, lambda done: progress((1 + done) / 2)
        )
        return replace(self, rest=rest, shares=shares)


def combinations(points: Array, motions: Array, accelerations: Array | None) -> Array:
    """Orthonormal rows (combinations, strips), which span what strips do to an unloaded part.

    It is driven by the motions (6 × points, strips) of its border, and by any accelerations
    (strips, 6). Those and the rigid motion are spanned exactly, and the deformation to a millionth.
    """
    arms = rigid_arms(np.eye(3), points - points[:1]).reshape(-1, 6)
    rigid = np.linalg.lstsq(arms, motions)[0]
    deformation = motions - arms @ rigid
    whole = rigid.T if accelerations is None else np.hstack([rigid.T, accelerations])
    exact = np.linalg.qr(whole)[0].T
    left = deformation - deformation @ exact.T @ exact
    _, sizes, rows = np.linalg.svd(np.linalg.qr(left, mode="r"), full_matrices=False)
    rows = rows[sizes > _ROUNDING * np.linalg.norm(deformation)]
    return floats(np.linalg.qr(np.vstack([exact, rows]).T)[0].T)


def _rigid_motion(solver: LeanSolver, loads: Sparse, nodes: Array, arms: Array) -> Array:
    """The motions (6, loads) that best fit those of some nodes, at these arms from their centre."""
    step = -(-len(nodes) // _FITTED_NODES)
    fit = np.linalg.pinv(rigid_arms(np.eye(3), arms[::step]).reshape(-1, 6))
    every = sparse.eye_array(loads.shape[1], format="csr")
    fitted = every[(6 * nodes[::step, None] + np.arange(6)).ravel()]
    return solver.responses(sparse.csr_array(fit) @ fitted, loads)


def _border(model: fe.Model, is_near: Array) -> Array:
    """The near nodes that an element joins to the rest."""
    corners = [
        part.nodes[~is_near[part.nodes].all(axis=1)].ravel()
        for part in (model.shells, model.beams, model.springs)
    ]
    nodes = np.unique(np.concatenate(corners))
    return np.asarray(nodes[is_near[nodes]])


def _on_own_nodes(matrix: Sparse) -> tuple[Array, Sparse]:
    """The nodes that some rows read, and the rows with columns for those nodes alone."""
    node, direction = np.divmod(matrix.indices, 6)
    is_read = np.bincount(node) > 0
    columns = 6 * (np.cumsum(is_read, dtype=node.dtype) - 1)[node] + direction
    nodes = np.flatnonzero(is_read)
    shape = matrix.shape[0], 6 * len(nodes)
    return nodes, sparse.csr_array((matrix.data, columns, matrix.indptr), shape)
