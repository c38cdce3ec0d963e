"""Shell elements laid flat, each in its own frame, with scikit-fem's shape functions on them."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
import skfem
from skfem.quadrature import get_quadrature

from icefe.arrays import Array, cross, floats, norm, reject, unit

_ELEMENT: dict[int, Any] = {3: skfem.ElementTriP1(), 4: skfem.ElementQuad1()}


@dataclass(frozen=True)
class Facets:
    """The mean plane of each shell, and the shell's corners in it.

    Attributes
    ----------
    centres : ndarray
        The mean of each shell's corners, in m: (elements, 3).
    axes : ndarray
        Local x, local y and the normal, as rows: (elements, 3, 3).
    corners : ndarray
        In those axes, in m: (elements, 4, 3). The third coordinate is the warp.
    areas : ndarray
        In m².
    """

    centres: Array
    axes: Array
    corners: Array
    areas: Array

    @classmethod
    def of(cls, points: Array, nodes: Array) -> Self:
        """The facets of shells with these corner nodes (elements, 4)."""
        corners = points[nodes]
        a, b, c, d = corners.transpose(1, 0, 2)
        is_triangle = (nodes[:, 2] == nodes[:, 3])[:, None]
        centres = np.where(is_triangle, (a + b + c) / 3, (a + b + c + d) / 4)
        doubled_area = cross(c - a, d - b)
        normal = unit(doubled_area)
        x_axis = unit(reject(b + c - a - d, normal))
        axes = np.stack([x_axis, cross(normal, x_axis), normal], axis=1)
        local = (corners - centres[:, None]) @ axes.transpose(0, 2, 1)
        return cls(centres, axes, local, norm(doubled_area) / 2)

    @cached_property
    def radii(self) -> Array:
        """From each centre to its farthest corner, in m."""
        return floats(norm(self.corners).max(axis=1))

    @property
    def normals(self) -> Array:
        """Unit normals, which point to the top face: (elements, 3)."""
        return self.axes[:, 2]


@dataclass(frozen=True)
class Shapes:
    """Shape functions of elements of one shape, at their Gauss points and their centre.

    Attributes
    ----------
    natural : ndarray
        The points' natural coordinates, from 0 to 1: (2, points).
    values : ndarray
        The functions' values: (points, corners).
    gradients : ndarray
        Their gradients, in 1/m: (elements, points, 2, corners).
    weights : ndarray
        The area that each point stands for, in m²: (elements, points).
    centre_gradients : ndarray
        The gradients at the centre: (elements, 2, corners).
    """

    natural: Array
    values: Array
    gradients: Array
    weights: Array
    centre_gradients: Array

    @classmethod
    def of(cls, flat: Array) -> Self:
        """The shape functions for plane corner coordinates (elements, 3 or 4, 2)."""
        natural, weights, values, slopes = _reference_element(flat.shape[1])
        # At each point and at the centre, J holds the derivatives of x and y along r and along s.
        x, y = np.tensordot(flat, slopes, (1, 2)).transpose(1, 3, 0, 2)
        determinant = x[0] * y[1] - x[1] * y[0]
        inverse = np.stack([y[1], -y[0], -x[1], x[0]], axis=-1) / determinant[..., None]
        gradients = inverse.reshape(*determinant.shape, 2, 2) @ slopes
        areas = np.abs(determinant[:, :-1]) * weights
        return cls(
            natural, values, gradients[:, :-1], np.ascontiguousarray(areas), gradients[:, -1]
        )


@cache
def _reference_element(corners: int) -> tuple[Array, Array, Array, Array]:
    """Gauss points, weights and values, and the derivatives at those points and at the centre."""
    element = _ELEMENT[corners]
    natural, weights = get_quadrature(element.refdom, 2)
    with_centre = np.column_stack([natural, element.doflocs.mean(axis=0)])
    values, slopes = reference_shapes(corners, with_centre)
    return natural, weights, values[:-1].copy(), slopes


def reference_shapes(corners: int, natural: Array) -> tuple[Array, Array]:
    """Values (points, corners) and natural derivatives (points, 2, corners)."""
    values, slopes = zip(
        *(_ELEMENT[corners].lbasis(natural, i) for i in range(corners)), strict=True
    )
    return np.array(values).T, np.array(slopes).transpose(2, 1, 0)


def shape_values_at(flat: Array, is_triangle: Array, positions: Array) -> Array:
    """The four shape functions at one position (rows, 2) in each flat element (rows, 4, 2)."""
    result = np.zeros((len(flat), 4))
    for corners, rows in ((3, is_triangle), (4, ~is_triangle)):
        outline = flat[rows, :corners]
        target = positions[rows]
        natural = np.full((2, len(target)), 0.5)
        for _ in range(30):  # Newton's method; one step unless the quad is tapered
            values, slopes = reference_shapes(corners, natural)
            miss = target - np.einsum("pc,pci->pi", values, outline)
            step = np.linalg.solve((slopes @ outline).transpose(0, 2, 1), miss[..., None])[..., 0]
            natural += step.T
            if np.abs(step).max(initial=0) < 1e-12:
                break
        result[rows, :corners] = reference_shapes(corners, natural)[0]
    return result


def rigid_arms(axes: Array, arms: Array) -> Array:
    """Matrices (..., 6, 6) from a node's displacements to those of a rigid arm's end, in `axes`."""
    transfer = np.zeros((*arms.shape[:-1], 6, 6))
    transfer[..., :3, :3] = transfer[..., 3:, 3:] = axes
    transfer[..., :3, 3:] = cross(arms[..., None, :], axes)  # e · (θ × arm) = θ · (arm × e)
    return transfer


def block_diagonal(blocks: Array) -> Array:
    """Blocks (elements, nodes, 6, 6) as matrices (elements, 6 nodes, 6 nodes)."""
    count, nodes = blocks.shape[:2]
    matrix = np.zeros((count, nodes, 6, nodes, 6))
    for node in range(nodes):
        matrix[:, node, :, node] = blocks[:, node]
    return floats(matrix.reshape(count, 6 * nodes, 6 * nodes))
