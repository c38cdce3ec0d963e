"""Array types, and the few vector operations that NumPy lacks."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Point: TypeAlias = tuple[float, float, float]
Sparse: TypeAlias = Any  # a scipy.sparse array


def as_list(value: Any) -> list[Any]:
    """Several values, or one, as a list."""
    if isinstance(value, np.ndarray):
        return list(np.atleast_1d(value))
    return list(value) if isinstance(value, list | tuple | range) else [value]


def floats(values: ArrayLike) -> Array:
    """The values as an array of doubles, without a copy if they are one already."""
    return np.asarray(values, dtype=np.float64)


def dot(a: Array, b: Array) -> Array:
    """Scalar products along the last axis."""
    return floats(np.einsum("...i,...i->...", a, b))


def cross(a: Array, b: Array) -> Array:
    """Vector products along the last axis, in under half the time of `np.cross`."""
    product = np.empty(np.broadcast_shapes(a.shape, b.shape))
    for x, y, z in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        product[..., x] = a[..., y] * b[..., z] - a[..., z] * b[..., y]
    return product


def norm(vectors: Array) -> Array:
    """Lengths along the last axis."""
    return floats(np.sqrt(dot(vectors, vectors)))


def unit(vectors: ArrayLike) -> Array:
    """Vectors scaled to length one. A zero vector stays zero."""
    vectors = floats(vectors)
    return floats(vectors / np.maximum(norm(vectors), 1e-300)[..., None])


def reject(vectors: Array, directions: Array) -> Array:
    """What is left of vectors without their parts along unit directions."""
    return floats(vectors - dot(vectors, directions)[..., None] * directions)


def largest_of_each(labels: Array, values: Array) -> Array:
    """For each distinct label in rising order, the index of its largest value."""
    order = np.lexsort((-values, labels))
    return order[np.unique(labels[order], return_index=True)[1]]


def as_point(coordinates: Array) -> Point:
    """Three coordinates as plain floats, rounded to nine decimals and without negative zeros."""
    x, y, z = (float(value) for value in np.round(coordinates, 9) + 0.0)
    return x, y, z
