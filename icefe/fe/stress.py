"""Stress at the centres of shells, on both faces."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from icefe.arrays import Array, Sparse, dot, floats, norm, reject, unit
from icefe.cores import map_on_cores, pieces
from icefe.fe import shell
from icefe.fe.checks import finite_array, selection, unit_vector
from icefe.fe.elements import Shells
from icefe.fe.facets import Facets
from icefe.fe.model import Model


def stress_matrix(
    model: Model, elements: ArrayLike | None = None, direction: ArrayLike | None = None
) -> Sparse:
    """The matrix from flattened displacements to the stress at the centres of shells.

    Parameters
    ----------
    model : Model
        The structure.
    elements : array_like, optional
        The shells, as indices or a mask. By default, all.
    direction : array_like, optional
        The direction of σx, as in `stresses`.

    Returns
    -------
    sparse array
        Shaped (6 shells, 6 nodes), in Pa per m or radian. A shell's six rows are σx, σy and τxy on
        its top face, and then on its bottom face.
    """
    shells = model.shells
    if elements is not None:
        shells = shells.take(selection("shell", elements, len(shells)))
    return sparse.vstack(_by_pieces(model, shells, direction, lambda _, part: part), format="csr")


def _by_pieces(
    model: Model, shells: Shells, direction: ArrayLike | None, use: Callable[[slice, Sparse], Any]
) -> list[Any]:
    """What `use` makes of each slice of the shells and its stress matrix."""
    directions = None
    if direction is not None:
        direction = unit_vector("the direction of stress", direction, (len(shells), 3))
        directions = np.broadcast_to(direction, (len(shells), 3))

    def work(rows: slice) -> Any:
        own = None if directions is None else directions[rows]
        return use(rows, _matrix(model, shells.take(rows), own))

    return map_on_cores(work, pieces(len(shells), 2 * shell.BATCH))


def _matrix(model: Model, shells: Shells, direction: Array | None) -> Sparse:
    values = np.zeros((len(shells), 2, 3, 24))
    for batch in shell.Batch.over(model.points, shells):
        values[batch.rows, ..., : 6 * batch.corners] = shell.centre_stress(batch)
    if direction is not None:
        values = (
            stress_rotation(Facets.of(model.points, shells.nodes).axes, direction)[:, None] @ values
        )
    dofs = (6 * shells.nodes[..., None] + np.arange(6)).reshape(-1, 1, 24).astype(np.int32)
    matrix = sparse.csr_array(
        (values.ravel(), np.repeat(dofs, 6, axis=1).ravel(), 24 * np.arange(6 * len(shells) + 1)),
        shape=(6 * len(shells), 6 * len(model.points)),
    )
    matrix.eliminate_zeros()
    return matrix


def stresses(model: Model, motion: ArrayLike, direction: ArrayLike | None = None) -> Array:
    """The plane stress at the centre of each shell, on both faces.

    Parameters
    ----------
    model : Model
        The structure.
    motion : array_like
        Displacements (nodes, 6) or (cases, nodes, 6), in m and radians.
    direction : array_like, optional
        A vector, or one for each shell, whose projection on the shell is the x axis. Without it, or
        where it is normal to the shell, x is the shell's own axis, which runs as its first side
        does.

    Returns
    -------
    ndarray
        σx, σy and τxy on the top and the bottom face, in Pa: (..., shells, 2, 3).
    """
    motion = floats(motion)
    motion = finite_array("the motion", motion, (*motion.shape[:-2], len(model.points), 6))
    columns = np.ascontiguousarray(motion.reshape(-1, 6 * len(model.points)).T)
    result = np.empty((6 * len(model.shells), columns.shape[1]))

    def recover(rows: slice, matrix: Sparse) -> None:
        result[6 * rows.start : 6 * rows.stop] = matrix @ columns

    _by_pieces(model, model.shells, direction, recover)
    return floats(result.T.reshape(*motion.shape[:-2], -1, 2, 3))


def stress_rotation(axes: Array, direction: ArrayLike) -> Array:
    """Matrices that turn plane stress from elements' axes until x lies along a direction."""
    projected = reject(unit(direction), axes[:, 2])
    # Of a direction normal to the element, only the rounding in its coordinates is left.
    in_plane = np.where(norm(projected)[:, None] > 1e-3, unit(projected), axes[:, 0])
    c = dot(in_plane, axes[:, 0])
    s = dot(in_plane, axes[:, 1])
    rows = [[c * c, s * s, 2 * c * s], [s * s, c * c, -2 * c * s], [-c * s, c * s, c * c - s * s]]
    return np.array(rows).transpose(2, 0, 1)


def von_mises(stress: ArrayLike) -> Array:
    """The von Mises equivalent of plane stress, √(σx² - σx σy + σy² + 3 τxy²).

    Parameters
    ----------
    stress : array_like
        σx, σy and τxy along the last axis, as from `stresses`.

    Returns
    -------
    ndarray
        The equivalent stress, in the same unit and without that axis.
    """
    sx, sy, shear = np.moveaxis(floats(stress), -1, 0)
    return floats(np.sqrt(sx**2 - sx * sy + sy**2 + 3 * shear**2))
