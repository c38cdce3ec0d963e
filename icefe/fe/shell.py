"""The flat Reissner-Mindlin shell, as a quadrilateral and as a triangle.

In the element's frame a node has (u, v, w, θx, θy, θz), and a fibre tilts by β = (θy, -θx).

Membrane. Strains are the symmetric gradient of (u, v). The quad adds the modes 1 - r² and 1 - s²
to both, with gradients taken at the centre and scaled by det J₀ / det J so that they average to
zero (Taylor, Beresford and Wilson 1976). It then bends exactly in its plane and still passes the
patch test. The four extra unknowns are condensed out. The triangle has constant strain.

Drilling. A penalty ties θz to the rotation of the material, (∂v/∂x - ∂u/∂y) / 2 (Hughes and
Brezzi 1989). Rigid-body modes cost nothing, so moments stay in equilibrium.

Bending and transverse shear. The element is Katili's (1993) DKMQ or DKMT, in which each edge i → j
bends as a Timoshenko beam. A linear β leaves a gap along the edge,
    e = w_j - w_i + (β_i + β_j) · (x_j - x_i) / 2,
which shear and bending close in the ratio φ : 1, with φ = 12 D / (κ G t L²). Shear's share is
spread over the element by the edge functions N_i ∇N_j - N_j ∇N_i. Bending's is a tilt along the
edge, shaped as the bubble 4 N_i N_j. In the quad, both are divided by N_i + N_j. Curvatures are the
symmetric gradient of β with its bubbles. A thick element is thus MITC4 (Dvorkin and Bathe 1984),
and a thin one a discrete Kirchhoff plate. MITC4 alone would be too stiff on a coarse hull mesh: a
clamped strip of n elements deflects 4 / n² too little.

Warp and offset. The flat element lies in the mean plane of its corners, moved by the offset, and
rigid arms join it to the nodes. A warped quad thus has exact rigid-body modes.

Membranes and shear panels. A bending ratio scales D, and with it φ. At zero the element has no
bending, no transverse shear and no drilling penalty. Its nodes' rotations then say nothing of its
own, so the arms of its warp turn with the slope of w instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from icefe.arrays import Array, floats
from icefe.fe import shear_panel
from icefe.fe.elements import Shells
from icefe.fe.facets import Facets, Shapes, rigid_arms

SHEAR_FACTOR = 5 / 6
# Of the shear modulus. Far lower, and facets that meet at a small angle hinge; far higher, and
# doubly curved shells lock. `python -m benchmarks.verification.sensitivity` shows the plateau.
DRILLING_PENALTY = 0.1
BATCH = 1024  # elements at a time: large enough for NumPy, small enough for the cache


@dataclass(frozen=True)
class Batch:
    """Some shells of one shape, whose matrices are formed together.

    Attributes
    ----------
    rows : ndarray
        Their positions among the shells that were asked for.
    shells : Shells
        Their properties.
    nodes : ndarray
        Their point indices: (elements, corners).
    flat : ndarray
        Their corners in their own planes, in m: (elements, corners, 2).
    warp : ndarray
        The corners' heights above those planes, in m: (elements, corners).
    shapes : Shapes
        Their shape functions.
    transfer : ndarray
        From global displacements to the flat element's: (elements, corners, 6, 6).
    """

    rows: Array
    shells: Shells
    nodes: Array
    flat: Array
    warp: Array
    shapes: Shapes
    transfer: Array

    @classmethod
    def over(cls, points: Array, shells: Shells) -> Iterator[Self]:
        """Batches that hold each shell once."""
        return (cls.of(points, shells, rows) for rows in batches(shells))

    @classmethod
    def of(cls, points: Array, shells: Shells, rows: Array) -> Self:
        """The batch of the shells at some positions, which must all have one shape."""
        some = shells.take(rows)
        corners = 3 if some.is_triangle[0] else 4
        facets = Facets.of(points, some.nodes)
        flat = facets.corners[:, :corners, :2].copy()
        warp = facets.corners[:, :corners, 2]
        heights = some.offset[:, None] - warp * some.bends[:, None]
        arms = heights[..., None] * facets.normals[:, None]
        transfer = rigid_arms(facets.axes[:, None], arms)
        return cls(rows, some, some.nodes[:, :corners], flat, warp, Shapes.of(flat), transfer)

    @property
    def corners(self) -> int:
        """3 for triangles, and 4 for quads."""
        return int(self.nodes.shape[1])


def batches(shells: Shells) -> Iterator[Array]:
    """The positions of the shells in each batch."""
    for of_shape in (~shells.is_triangle, shells.is_triangle):
        members = np.flatnonzero(of_shape)
        for first in range(0, len(members), BATCH):
            yield members[first : first + BATCH]


def stiffness(batch: Batch) -> Array:
    """Element matrices in global axes: (elements, 6 corners, 6 corners)."""
    from icefe.fe import shell_loop as loop

    shapes = batch.shapes
    shells = batch.shells
    gradients = np.ascontiguousarray(shapes.gradients)
    in_plane = loop.membrane_strains(gradients, shapes.values, _incompatible_gradients(shapes))
    across = loop.plate_strains(batch.flat, gradients, shapes.values, _shear_lengths(shells))
    membrane = loop.integrate(
        in_plane, _membrane_rigidity(shells), shapes.weights, 3 * batch.corners
    )
    plate = loop.integrate(across, _plate_rigidity(shells), shapes.weights, 3 * batch.corners)
    if (panels := shells.is_shear_panel).any():
        membrane[panels] = 0
        plate[panels] = 0
        membrane[panels, :8, :8] = shear_panel.stiffness(batch.flat[panels], shells.take(panels))
    matrices = loop.to_nodes(membrane, plate, batch.transfer)
    rows, arms = _sloping_arms(batch)
    matrices[rows] = arms.swapaxes(1, 2) @ matrices[rows] @ arms
    return matrices


def centre_stress(batch: Batch) -> Array:
    """From global displacements to (σx, σy, τxy) at the centre: (elements, 2 faces, 3, dofs)."""
    from icefe.fe import shell_loop as loop

    shells = batch.shells
    count, corners = batch.nodes.shape
    gradients = np.ascontiguousarray(batch.shapes.centre_gradients[:, None])
    values = np.full((1, corners), 1 / corners)
    strains = loop.membrane_strains(gradients, values, np.zeros((count, 1, 2, 0)))
    curvatures = loop.plate_strains(batch.flat, gradients, values, _shear_lengths(shells))
    elasticity = _plane_stress(shells)
    in_plane = elasticity @ strains[:, 0, :3]
    if (panels := shells.is_shear_panel).any():
        in_plane[panels, :, :8] = shear_panel.centre_stress(batch.flat[panels], shells.take(panels))
    at_top = elasticity * (shells.bends * shells.thickness / 2)[:, None, None]
    matrices = loop.on_faces(in_plane, at_top @ curvatures[:, 0, :3], batch.transfer)
    rows, arms = _sloping_arms(batch)
    matrices[rows] = matrices[rows] @ arms[:, None]
    return matrices


def lumped_mass(batch: Batch) -> Array:
    """Mass matrices of the corners in global axes: (elements, corners, 6, 6)."""
    shells = batch.shells
    mass = (shells.density * shells.thickness)[:, None] * batch.shapes.weights @ batch.shapes.values
    inertia = mass * (shells.bends * shells.thickness**2 / 12)[:, None]
    diagonal = np.stack([mass, mass, mass, inertia, inertia, inertia], axis=-1)
    return floats(batch.transfer.swapaxes(-1, -2) @ (diagonal[..., None] * batch.transfer))


def _sloping_arms(batch: Batch) -> tuple[Array, Array]:
    """The shells that do not bend, and for each the matrix that moves its nodes to its plane."""
    rows = np.flatnonzero(~batch.shells.bends)
    size = 6 * batch.corners
    axes = batch.transfer[rows, 0, :3, :3]
    slopes = axes[:, :2].swapaxes(1, 2) @ batch.shapes.centre_gradients[rows]
    shifts = np.zeros((len(rows), batch.corners, 6, batch.corners, 6))
    shifts[:, :, :3, :, :3] = np.einsum("ei,eaj,eb->eiajb", batch.warp[rows], slopes, axes[:, 2])
    return rows, np.eye(size) + shifts.reshape(-1, size, size)


def _plane_stress(shells: Shells) -> Array:
    nu = shells.poisson
    matrix = np.zeros((len(shells), 3, 3))
    matrix[:, 0, 0] = matrix[:, 1, 1] = 1
    matrix[:, 0, 1] = matrix[:, 1, 0] = nu
    matrix[:, 2, 2] = (1 - nu) / 2
    return floats(matrix * (shells.modulus / (1 - nu**2))[:, None, None])


def _membrane_rigidity(shells: Shells) -> Array:
    """For εx, εy, γxy and the spin less θz, in N/m."""
    rigidity = np.zeros((len(shells), 4, 4))
    rigidity[:, :3, :3] = _plane_stress(shells)
    rigidity[:, 3, 3] = DRILLING_PENALTY * rigidity[:, 2, 2] * shells.bends
    return floats(rigidity * shells.thickness[:, None, None])


def _plate_rigidity(shells: Shells) -> Array:
    """For κx, κy and κxy in N m, and for γxz and γyz in N/m."""
    elasticity = _plane_stress(shells)
    inertia = shells.bending_ratio * shells.thickness**3 / 12
    rigidity = np.zeros((len(shells), 5, 5))
    rigidity[:, :3, :3] = elasticity * inertia[:, None, None]
    rigidity[:, 3, 3] = rigidity[:, 4, 4] = SHEAR_FACTOR * elasticity[:, 2, 2] * shells.thickness
    return rigidity


def _shear_lengths(shells: Shells) -> Array:
    """φ L² = 12 D / (κ G t), in m²."""
    squares = 2 * shells.bending_ratio * shells.thickness**2
    return floats(squares / (SHEAR_FACTOR * (1 - shells.poisson)))


def _incompatible_gradients(shapes: Shapes) -> Array:
    """Those of a quad's 1 - r² and 1 - s², up to a factor: (elements, points, 2, 2 or none)."""
    if shapes.values.shape[1] == 3:
        return np.zeros((*shapes.weights.shape, 2, 0))
    corner_coordinates = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    natural_gradients = shapes.centre_gradients @ corner_coordinates
    scale = shapes.weights.mean(axis=1, keepdims=True) / shapes.weights
    from_centre = shapes.natural.T - 0.5
    modes = natural_gradients[:, None] * from_centre[:, None] * scale[..., None, None]
    return np.ascontiguousarray(modes)
