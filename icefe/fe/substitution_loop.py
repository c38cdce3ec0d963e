"""Forward and back substitution with a piece of the factor, for a block of load cases.

The values (unknowns, cases) are in the order of elimination, and are changed in place.
"""

import numpy as np

from icefe.arrays import Array
from icefe.compiled import compiled
from icefe.fe import blas
from icefe.fe.layout import STRIP, Layout, rows_of, strip_of


@compiled
def substitute(
    layout: Layout, fronts: Array, origin: int, store: Array, values: Array, is_forward: bool
) -> None:
    """Multiply by L⁻¹ or else by L⁻ᵀ, in some fronts. `store` begins at the offset `origin`."""
    cases = values.shape[1]
    for front in fronts:
        rows, size = rows_of(layout, front)
        entries = store[layout.offsets[front] - origin :]
        last = (size - 1) // STRIP * STRIP
        for step in range(0, size, STRIP):
            top = step if is_forward else last - step
            strip = strip_of(entries, len(rows), size, top)
            own = values[rows[top] : rows[top] + len(strip)]
            reach = rows[top + len(strip) :]
            later = np.empty((len(reach), cases))
            for row in range(len(reach)):
                _copy(values[reach[row]], later[row])
            if is_forward:
                blas.divide(own, cases, strip, is_forward)
                blas.subtract_product(later, own, strip, is_forward)
                for row in range(len(reach)):
                    _copy(later[row], values[reach[row]])
            else:
                blas.subtract_product(own, later, strip, is_forward)
                blas.divide(own, cases, strip, is_forward)


@compiled
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]
