"""Global stiffness and mass, with six unknowns a node."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse
from icefe.cores import feed_from_cores, pieces
from icefe.fe import beam, shell
from icefe.fe.model import Model

_Form = Callable[[], tuple[Array, Array]]  # gives some elements' nodes and matrices

_BEAMS = 4096  # at a time


def stiffness_blocks(model: Model) -> Sparse:
    """The stiffness of the unsupported model, in a 6 × 6 block for each pair of joined nodes."""
    count = len(model.points)
    named = np.concatenate(
        [_pairs(part.nodes, count).ravel() for part in (model.shells, model.beams, model.springs)]
    )
    pairs = np.unique(named, return_counts=True)[0]  # with counts it sorts, which beats hashing
    blocks = np.empty((len(pairs), 6, 6))

    def clear() -> tuple[Array, Array]:
        """The first piece of work, since the memory can be fetched while numba is being loaded."""
        blocks.fill(0)
        return np.zeros((0, 1), np.int64), np.zeros((0, 6, 6))

    def with_slots(form: _Form) -> tuple[Array, Array]:
        nodes, matrices = form()
        return pairs.searchsorted(_pairs(nodes, count)), np.ascontiguousarray(matrices)

    def add(elements: tuple[Array, Array]) -> None:
        from icefe.fe.assembly_loop import add_elements

        add_elements(blocks, *elements)

    feed_from_cores(with_slots, [clear, *_element_stiffnesses(model)], add)
    starts = pairs.searchsorted(count * np.arange(count + 1))
    layout = blocks, (pairs % count).astype(np.int32), starts.astype(np.int32)
    return sparse.bsr_array(layout, shape=(6 * count, 6 * count))


def stiffness_matrix(model: Model) -> Sparse:
    """The same stiffness by rows, without its zeros: (6 nodes, 6 nodes)."""
    matrix = stiffness_blocks(model).tocsr()
    matrix.eliminate_zeros()
    return matrix


def nodal_masses(model: Model) -> Array:
    """The lumped mass matrix of each node: (nodes, 6, 6)."""
    masses = np.zeros((len(model.points), 6, 6))
    for batch in shell.Batch.over(model.points, model.shells):
        np.add.at(masses, batch.nodes, shell.lumped_mass(batch))
    np.add.at(masses, model.beams.nodes, beam.lumped_mass(model.points, model.beams))
    np.add.at(masses, model.masses.nodes[:, 0], model.masses.matrices())
    return masses


def _element_stiffnesses(model: Model) -> Iterator[_Form]:
    def of_shells(rows: Array) -> tuple[Array, Array]:
        batch = shell.Batch.of(model.points, model.shells, rows)
        return batch.nodes, shell.stiffness(batch)

    def of_beams(rows: slice) -> tuple[Array, Array]:
        beams = model.beams.take(rows)
        return beams.nodes, beam.stiffness(model.points, beams)

    yield from (partial(of_shells, rows) for rows in shell.batches(model.shells))
    if len(model.beams):
        yield from (partial(of_beams, rows) for rows in pieces(len(model.beams), _BEAMS))
    if len(model.springs):
        yield lambda: (model.springs.nodes, model.springs.matrices())


def _pairs(nodes: Array, count: int) -> Array:
    return np.asarray(nodes[:, :, None] * count + nodes[:, None, :])
