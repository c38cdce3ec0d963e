"""The strains and the stiffness of flat shells, one element at a time. `shell` gives the theory.

A membrane's unknowns are all u, all v and all θz. A plate's are all w, all θx and all θy. The
shape functions come as values (points, corners) and gradients (elements, points, 2, corners).
"""

import numpy as np

from icefe.arrays import Array
from icefe.compiled import compiled

# Of a node's six unknowns, those of the membrane and those of the plate.
_PARTS = np.array([[0, 1, 5], [2, 3, 4]])


@compiled
def membrane_strains(gradients: Array, values: Array, modes: Array) -> Array:
    """From the unknowns and any incompatible modes to εx, εy, γxy and the spin less θz.

    `modes` are the gradients (elements, points, 2, modes). The result is shaped (elements, points,
    4, unknowns).
    """
    count, points, _, corners = gradients.shape
    extra = modes.shape[3]
    strains = np.zeros((count, points, 4, 3 * corners + 2 * extra))
    for element in range(count):
        for point in range(points):
            for function in range(corners + extra):
                if function < corners:
                    along_x = gradients[element, point, 0, function]
                    along_y = gradients[element, point, 1, function]
                    u = function
                    v = u + corners
                    strains[element, point, 3, v + corners] = -values[point, function]
                else:
                    along_x = modes[element, point, 0, function - corners]
                    along_y = modes[element, point, 1, function - corners]
                    u = 2 * corners + function
                    v = u + extra
                strains[element, point, 0, u] = along_x
                strains[element, point, 1, v] = along_y
                strains[element, point, 2, u] = along_y
                strains[element, point, 2, v] = along_x
                strains[element, point, 3, u] = -along_y / 2
                strains[element, point, 3, v] = along_x / 2
    return strains


@compiled
def plate_strains(flat: Array, gradients: Array, values: Array, shear_lengths: Array) -> Array:
    """From the unknowns to κx, κy, κxy, γxz and γyz: (elements, points, 5, unknowns).

    `flat` are the corners (elements, corners, 2), and `shear_lengths` each element's φ L².
    """
    count, points, _, corners = gradients.shape
    strains = np.zeros((count, points, 5, 3 * corners))
    for element in range(count):
        for i in range(corners):
            j = (i + 1) % corners
            dx = flat[element, j, 0] - flat[element, i, 0]
            dy = flat[element, j, 1] - flat[element, i, 1]
            # The shares of the edge's gap. The bubble's mean along its edge is 2/3.
            total = dx * dx + dy * dy + shear_lengths[element]
            shear = shear_lengths[element] / total
            tilt = -1.5 / total
            for point in range(points):
                ni = values[point, i]
                nj = values[point, j]
                ni_x = gradients[element, point, 0, i]
                ni_y = gradients[element, point, 1, i]
                nj_x = gradients[element, point, 0, j]
                nj_y = gradients[element, point, 1, j]

                # The linear β = (θy, -θx).
                strains[element, point, 0, 2 * corners + i] += ni_x
                strains[element, point, 1, corners + i] -= ni_y
                strains[element, point, 2, 2 * corners + i] += ni_y
                strains[element, point, 2, corners + i] -= ni_x

                # The bubble's gradient and the edge function, for a unit gap.
                divisor = ni + nj if corners == 4 else 1.0
                by_i = (nj / divisor) ** 2 if corners == 4 else nj
                by_j = (ni / divisor) ** 2 if corners == 4 else ni
                bubble_x = 4 * tilt * (by_i * ni_x + by_j * nj_x)
                bubble_y = 4 * tilt * (by_i * ni_y + by_j * nj_y)
                by_gap = (
                    bubble_x * dx,
                    bubble_y * dy,
                    bubble_y * dx + bubble_x * dy,
                    shear * (ni * nj_x - nj * ni_x) / divisor,
                    shear * (ni * nj_y - nj * ni_y) / divisor,
                )
                for row in range(5):
                    for corner, sign in ((i, -1), (j, 1)):
                        strains[element, point, row, corner] += by_gap[row] * sign
                        strains[element, point, row, corners + corner] -= by_gap[row] * dy / 2
                        strains[element, point, row, 2 * corners + corner] += by_gap[row] * dx / 2
    return strains


@compiled
def integrate(strains: Array, rigidity: Array, weights: Array, kept: int) -> Array:
    """Σ Bᵀ C B dA for each element, with all but the first `kept` unknowns condensed out."""
    count, points, rows, size = strains.shape
    result = np.empty((count, kept, kept))
    stress = np.empty(size)
    full = np.empty((size, size))
    for element in range(count):
        full.fill(0)
        for point in range(points):
            for row in range(rows):
                stress.fill(0)
                for other in range(rows):
                    modulus = rigidity[element, row, other] * weights[element, point]
                    if modulus:
                        for b in range(size):
                            stress[b] += modulus * strains[element, point, other, b]
                for a in range(size):
                    strain = strains[element, point, row, a]
                    if strain:
                        for b in range(size):
                            full[a, b] += strain * stress[b]
        for last in range(size - 1, kept - 1, -1):
            for a in range(last):
                share = full[a, last] / full[last, last]
                for b in range(size):
                    full[a, b] -= share * full[last, b]
        for a in range(kept):
            for b in range(kept):
                result[element, a, b] = full[a, b]
    return result


@compiled
def to_nodes(membrane: Array, plate: Array, transfer: Array) -> Array:
    """Tᵀ K T, with a block T (6, 6) for each corner: (elements, 6 corners, 6 corners)."""
    count, corners = transfer.shape[:2]
    result = np.empty((count, 6 * corners, 6 * corners))
    forces = np.empty((6, 6))
    for element in range(count):
        for i in range(corners):
            for j in range(i + 1):
                for row in range(3):
                    for b in range(6):
                        in_plane = 0.0
                        across = 0.0
                        for other in range(3):
                            place = element, row * corners + i, other * corners + j
                            in_plane += membrane[place] * transfer[element, j, _PARTS[0, other], b]
                            across += plate[place] * transfer[element, j, _PARTS[1, other], b]
                        forces[_PARTS[0, row], b] = in_plane
                        forces[_PARTS[1, row], b] = across
                for a in range(6):
                    for b in range(6):
                        work = 0.0
                        for row in range(6):
                            work += transfer[element, i, row, a] * forces[row, b]
                        result[element, 6 * i + a, 6 * j + b] = work
                        result[element, 6 * j + b, 6 * i + a] = work
    return result


@compiled
def on_faces(membrane: Array, bending: Array, transfer: Array) -> Array:
    """From the nodes' displacements to the sum and the difference of two stresses (elements, 3,
    unknowns): (elements, 2 faces, 3, 6 corners)."""
    count, corners = transfer.shape[:2]
    result = np.empty((count, 2, 3, 6 * corners))
    for element in range(count):
        for row in range(3):
            for j in range(corners):
                for b in range(6):
                    in_plane = 0.0
                    across = 0.0
                    for other in range(3):
                        place = element, row, other * corners + j
                        in_plane += membrane[place] * transfer[element, j, _PARTS[0, other], b]
                        across += bending[place] * transfer[element, j, _PARTS[1, other], b]
                    result[element, 0, row, 6 * j + b] = in_plane + across
                    result[element, 1, row, 6 * j + b] = in_plane - across
    return result
