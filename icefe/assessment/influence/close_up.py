"""The mesh about a hot spot, and the stress at the read-out points that give its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from icefe.arrays import Array, Sparse, floats
from icefe.assessment.influence.mesh_readouts import FREE_EDGE, MeshReadouts
from icefe.assessment.influence.recovery import StressSettings
from icefe.fatigue.hot_spot import Rule
from icefe.hull.readout import ExtrapolationPaths, read_points
from icefe.hull.structure import Structure

# How far a close-up reaches from its hot spot:
_THICKNESSES = 3.5
_ELEMENTS = 2.5


@dataclass(frozen=True)
class MeshPatch:
    """Some shells of a model, which no longer need it."""

    shells: Array  # their rows in the model, rising
    corners: Array  # (shells, 4, 3), m
    plate_fields: Array  # a label for each
    sides: Array  # (shells, 4): the EdgeKind of the side from each corner to the next

    @classmethod
    def around(cls, structure: Structure, points: Array, reach: float) -> Self:
        """The shells that come within a reach in m of the box around some points."""
        model = structure.model
        centres = model.facets.centres
        outside = np.maximum(points.min(axis=0) - centres, centres - points.max(axis=0))
        shells = np.flatnonzero(outside.max(axis=1) <= reach + model.facets.radii)
        edges = model.edges.of_side[shells]
        return cls(
            shells,
            model.points[model.shells.nodes[shells]],
            structure.plate_edges.plate_fields[shells],
            np.where(edges < 0, 0, structure.plate_edges.kinds[edges]).astype(np.int8),
        )


@dataclass(frozen=True)
class CloseUp:
    """How one read-out's stress comes about, under 1 N on one load panel."""

    patch: MeshPatch
    shell: int  # that in which the reading starts, as a row of the patch
    face: int  # 0 for its top, and 1 for its bottom
    element_size: float  # the longest side that was read, m
    reach: float  # how far from the hot spot the patch is whole, m
    rule: Rule
    # (read-out points, components) in Pa/N: σ⊥, and σ∥ and τ if they count. A free edge has none.
    stress: Array
    growth: float = 1.0  # the factor that stands for a submodel, where there is none

    @property
    def extrapolated(self) -> Array:
        """Each component at the weld, in Pa/N: the rule's weighted sum."""
        return floats(floats(self.rule.weights) @ self.stress)


@dataclass(frozen=True)
class PointStress:
    """The stress at the read-out points of some read-outs of one mesh, under any loads."""

    patch: MeshPatch
    shells: Array  # of each read-out, its row in the model
    element_size: Array  # m
    reach: Array  # m
    is_edge: Array
    stress: Array  # (load positions, points, read-outs, 2 faces, components, loads), Pa/N

    @classmethod
    def of(
        cls,
        structure: Structure,
        readouts: MeshReadouts,
        settings: StressSettings,
        by_position: Sequence[Array],
    ) -> Self:
        """From the rows of `point_matrix` under the loads, for each position of the band."""
        rule = settings.rule
        size = readouts.coarseness * rule.element_size_in(readouts.thickness)
        reach = np.maximum(_THICKNESSES * readouts.thickness, _ELEMENTS * size)
        shape = (len(rule.weights), len(readouts), 2, 3, -1)
        counted = 1 if settings.principal_factor is None else 3
        return cls(
            MeshPatch.around(structure, readouts.position, reach.max()),
            readouts.element,
            size,
            reach,
            readouts.kind == FREE_EDGE,
            floats([each.reshape(shape)[..., :counted, :] for each in by_position]),
        )

    def close_up(self, rule: Rule, row: int, face: int, load: int, position: int = 0) -> CloseUp:
        """One face of one read-out, under one load."""
        stress = self.stress[position, :, row, face, :, load]
        return CloseUp(
            patch=self.patch,
            shell=int(self.patch.shells.searchsorted(self.shells[row])),
            face=face,
            element_size=float(self.element_size[row]),
            reach=float(self.reach[row]),
            rule=rule,
            stress=stress[:0] if self.is_edge[row] else stress.copy(),
        )


def point_matrix(structure: Structure, readouts: MeshReadouts, rule: Rule) -> Sparse:
    """From the displacements to the stress (read-out points, read-outs, 2 faces, σ⊥ σ∥ τ) in Pa.

    A free edge has no read-out points, and its rows are empty.
    """
    on_welds = np.flatnonzero(readouts.kind != FREE_EDGE)
    count = 6 * len(readouts)
    if not len(on_welds):
        return sparse.csr_array((len(rule.weights) * count, 6 * len(structure.model.points)))
    paths = ExtrapolationPaths(readouts.element, readouts.position, readouts.direction)
    rows = (6 * on_welds[:, None] + np.arange(6)).ravel()
    spread = sparse.eye_array(count, format="csr")[rows].T
    at_points = read_points(structure.model, structure.plate_edges, paths.take(on_welds), rule)
    return sparse.block_diag([spread] * len(rule.weights), format="csr") @ at_points
