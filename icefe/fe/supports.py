"""Supports, as the directions in which each node cannot move or turn.

They are kept as orthogonal projectors, shaped (nodes, translation and rotation, 3, 3), so that
skew supports and several planes of symmetry combine by addition.
"""

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, floats
from icefe.errors import InputError, suggestion

COMPONENTS = ("x", "y", "z", "rx", "ry", "rz")
_PARALLEL = 1e-8  # directions closer than about 0.01° are one


def from_names(motions: str, axes: Array) -> Array:
    """The projectors for components such as "x z ry", along the rows of `axes` (..., 3, 3)."""
    chosen = np.zeros(6)
    for word in motions.lower().replace(",", " ").split():
        if word not in COMPONENTS:
            raise InputError(f"'{word}' is not a motion. {suggestion(word, COMPONENTS)}")
        chosen[COMPONENTS.index(word)] = 1
    if not chosen.any():
        raise InputError(f"a support must name what it holds, from {' '.join(COMPONENTS)}")
    return along(chosen, axes)


def along(chosen: Array, axes: Array) -> Array:
    """The projectors for six flags (..., 6), along the rows of `axes` (..., 3, 3)."""
    flags = floats(chosen).reshape(*chosen.shape[:-1], 2, 3)
    return floats(np.einsum("...kd,...di,...dj->...kij", flags, axes, axes))


def mirror(normal: Array) -> Array:
    """The projectors of a plane of symmetry: no translation through it, no rotation out of it."""
    through = np.outer(normal, normal)
    return np.stack([through, np.eye(3) - through])


def span(summed: Array) -> Array:
    """The projectors on all directions that a sum of projectors holds."""
    sizes, directions = np.linalg.eigh(summed)
    held = (directions * (sizes > _PARALLEL)[..., None, :]) @ directions.swapaxes(-1, -2)
    return np.where(np.abs(held) < 1e-14, 0.0, held)


def common_directions(held: Array, parents: Sparse) -> Array:
    """For each row of `parents`, the directions held at all the nodes that it names."""
    names = sparse.csr_array(parents != 0)
    rows = np.flatnonzero(names @ ~held.any(axis=(1, 2, 3)) == 0)
    summed = (names[rows].astype(float) @ held.reshape(len(held), -1)).reshape(-1, 2, 3, 3)
    common = np.eye(3) - span(np.diff(names.indptr)[rows, None, None, None] * np.eye(3) - summed)
    result = np.zeros((parents.shape[0], 2, 3, 3))
    result[rows] = np.where(np.abs(common) < 1e-12, 0.0, common)
    return result


def counts(held: Array) -> Array:
    """How many translations and how many rotations each node has lost: (nodes, 2)."""
    return np.asarray(np.rint(np.einsum("nkii->nk", held)), dtype=np.int64)


def is_symmetry(held: Array) -> Array:
    """Which nodes are held by planes of symmetry and by nothing else."""
    moves, turns = counts(held).T
    one_plane = moves == 1
    one_plane[one_plane] = np.abs(held[one_plane].sum(axis=1) - np.eye(3)).max(axis=(1, 2)) < 1e-6
    return np.asarray(one_plane | ((moves == 2) & (turns == 3)))


def free_directions(held: Array) -> Sparse:
    """An orthonormal basis of the displacements left free: (6 nodes, unknowns)."""
    blocks = held.reshape(-1, 3, 3)
    sizes = np.einsum("bii->bi", blocks).copy()
    directions = np.tile(np.eye(3), (len(blocks), 1, 1))
    skew = np.abs(blocks * (1 - np.eye(3))).max(axis=(1, 2), initial=0) > 1e-14
    sizes[skew], directions[skew] = np.linalg.eigh(blocks[skew])
    block, column = np.nonzero(sizes < 0.5)
    # With 64-bit indices here, every product with the basis would have them too.
    rows = (3 * block[:, None] + np.arange(3)).astype(np.int32)
    starts = 3 * np.arange(len(block) + 1, dtype=np.int32)
    basis = sparse.csc_array(
        (directions[block, :, column].ravel(), rows.ravel(), starts),
        shape=(3 * len(blocks), len(block)),
    )
    basis.eliminate_zeros()
    return basis.tocsr()


def reduce(matrix: Sparse, free: Sparse) -> Sparse:
    """A matrix of all displacements, for the free unknowns alone."""
    return sparse.csr_array(free.T @ sparse.csr_array(matrix) @ free)


def reduced_diagonal(matrix: Sparse, free: Sparse) -> Array:
    """The diagonal of what `reduce` gives, without the rest."""
    diagonal = free.multiply(free).T @ matrix.diagonal()
    is_mixed = np.bincount(free.indices, minlength=free.shape[1]) > 1
    if is_mixed.any():
        mixed = free[:, is_mixed]
        diagonal[is_mixed] = mixed.multiply(sparse.csr_array(matrix @ mixed)).sum(axis=0)
    return floats(diagonal)


def owners(free: Sparse) -> Array:
    """For each unknown, a node that it moves."""
    columns = free.tocsc()
    return np.asarray(columns.indices[columns.indptr[:-1]] // 6)
