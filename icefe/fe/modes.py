"""Natural frequencies and mode shapes, with lumped mass.

With the mass written as L Lᵀ, the eigenvalues of Lᵀ K⁻¹ L are 1 / ω². Unknowns without mass drop
out of that problem; left in, they break the Lanczos iteration.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from icefe.arrays import Array, Sparse, norm
from icefe.errors import InputError
from icefe.fe import supports
from icefe.fe.assembly import nodal_masses, stiffness_matrix
from icefe.fe.constraints import Constraints
from icefe.fe.limits import check_size
from icefe.fe.model import Model
from icefe.fe.relief import FreeBody

_DENSE_UP_TO = 300  # unknowns; Lanczos needs far more of them than modes


@dataclass(frozen=True)
class Modes:
    """The lowest natural modes of a model.

    Attributes
    ----------
    frequencies : ndarray
        In Hz, rising. A free body's first six are zero to rounding.
    shapes : ndarray
        Displacements (modes, nodes, 6), each of unit modal mass.
    """

    frequencies: Array
    shapes: Array


def natural_modes(model: Model, count: int) -> Modes:
    """The lowest modes of K φ = ω² M φ, with lumped mass.

    Parameters
    ----------
    model : Model
        The structure, supported or free. If it has inertia relief, its rigid motions are left out.
    count : int
        How many modes to find.

    Returns
    -------
    Modes
        Their frequencies and shapes.

    Raises
    ------
    InputError
        If fewer unknowns have mass, or a part has neither stiffness nor mass.
    """
    from icefe.fe.factor import SingularError, factorise

    check_size(len(model.points))
    constraints = Constraints.of(model)
    free = constraints.free
    stiffness = supports.reduce(stiffness_matrix(model), free)
    root = free.T @ _mass_root(model.changed(held=constraints.held))
    body = FreeBody.of(model, constraints)
    rigid = np.zeros((free.shape[0], 0)) if body is None else body.inertia
    rigid_count = rigid.shape[1]
    most = root.shape[1] - rigid_count
    if not 0 < count <= most:
        raise InputError(f"{count} modes were asked for, of {most} unknowns that have mass")
    mass = root @ root.T
    # A small negative shift lets a free body be factorised.
    moves = abs(free.T) @ np.tile([1.0, 1, 1, 0, 0, 0], len(model.points)) > 0
    weights = moves if mass.diagonal()[moves].any() else ~moves
    shift = 1e-10 * stiffness.diagonal()[weights].sum() / mass.diagonal()[weights].sum()
    shifted = stiffness + shift * mass
    if (loose := shifted.diagonal() <= 0).any():
        node, component = divmod(int(np.abs(free @ loose).argmax()), 6)
        raise InputError(
            f"{model.describe_node(node)} has neither stiffness nor mass in "
            f"{supports.COMPONENTS[component]}. Add a support, or join it to the rest"
        )
    try:
        solve = factorise(shifted, constraints.owners)
    except SingularError:
        raise InputError("a part of the model has neither stiffness nor mass") from None
    inverses, vectors = _largest_eigenpairs(
        lambda y: root.T @ solve(root @ y), root.shape[1], count + rigid_count
    )
    shapes = solve(root @ vectors)
    shapes /= norm((root.T @ shapes).T)
    frequencies = np.sqrt(np.maximum(1 / inverses - shift, 0)) / (2 * np.pi)
    shapes = (free @ shapes).T
    elastic = np.flatnonzero(norm(shapes @ rigid) < 0.5)[:count]
    return Modes(frequencies[elastic], shapes[elastic].reshape(count, -1, 6))


def _mass_root(model: Model) -> Sparse:
    """L, with a column for each free direction that has mass, such that the mass is L Lᵀ."""
    free = np.zeros((len(model.points), 6, 6))
    free[:, :3, :3], free[:, 3:, 3:] = (np.eye(3) - model.held).swapaxes(0, 1)
    masses = nodal_masses(model)
    sizes, directions = np.linalg.eigh(free @ masses @ free)
    node, column = np.nonzero(sizes > 1e-14 * np.einsum("nii->n", masses)[:, None])
    values = directions[node, :, column] * np.sqrt(sizes[node, column, None])
    rows = 6 * node[:, None] + np.arange(6)
    return sparse.csc_array(
        (values.ravel(), rows.ravel(), 6 * np.arange(len(node) + 1)),
        shape=(6 * len(masses), len(node)),
    )


def _largest_eigenpairs(
    flexibility: Callable[[Array], Array], size: int, count: int
) -> tuple[Array, Array]:
    if size <= max(_DENSE_UP_TO, 4 * count):
        matrix = flexibility(np.eye(size))
        values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    else:
        operator = LinearOperator((size, size), flexibility, dtype=float)
        start = np.random.default_rng(0).standard_normal(size)
        # Extra modes, because Lanczos can pass over one of several equal frequencies.
        values, vectors = eigsh(operator, count + 6, v0=start)
    largest = np.argsort(-values)[:count]
    return values[largest], vectors[:, largest]
