"""Adding element matrices to the stiffness."""

from icefe.arrays import Array
from icefe.compiled import compiled


@compiled
def add_elements(blocks: Array, slots: Array, matrices: Array) -> None:
    """Add each 6 × 6 block of the matrices to its slot (elements, corners, corners)."""
    for element in range(len(matrices)):
        for row in range(matrices.shape[1]):
            corner, component = divmod(row, 6)
            for other in range(slots.shape[2]):
                slot = slots[element, corner, other]
                for across in range(6):
                    blocks[slot, component, across] += matrices[element, row, 6 * other + across]
