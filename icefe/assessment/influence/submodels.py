"""Submodels: the plating around some hot spots, graded to the rule's element size.

The cut is given the screening model's displacements, and the ice is applied again inside it
(DNVGL-CG-0127, section 4). So are the inertia forces of a model that floats.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from icefe.arrays import Array, Sparse, floats, norm
from icefe.assessment.influence import mesh_readouts
from icefe.assessment.influence.close_up import PointStress, point_matrix
from icefe.assessment.influence.displacements import combinations
from icefe.assessment.influence.mesh_readouts import FREE_EDGE, MeshReadouts
from icefe.assessment.influence.screening import WeldScreening
from icefe.assessment.influence.unit_loads import strip_loads
from icefe.errors import InputError
from icefe.fe import supports
from icefe.fe.curvature import on_smooth_surface
from icefe.fe.locate import nearest_on_shells
from icefe.fe.refine import refine
from icefe.fe.relief import inertia_forces
from icefe.fe.submodel import CutSolver, cut_out, interpolation
from icefe.hull.free_edges import FreeEdges
from icefe.hull.ice_zone import shells_near
from icefe.hull.structure import Structure
from icefe.hull.welds import Welds

# From the hot spots to the cut. The finer the screening, the nearer its displacements are right.
SUBMODEL_REACH = 1.5  # m at the most: about two stiffener spacings
LEAST_REACH = 0.5  # m
_ELEMENTS_TO_CUT = 6  # of the screening's longest there
_FAINTEST = 0.002  # of the largest stress near the hot spots; other load panels are left out
_WORTH_COMBINING = 48  # strips that load a submodel through its cut alone
_JOINT = 5  # plate thicknesses around a hot spot, which take in the web from a flange's tip
_TURNED = 2  # plate thicknesses: how far apart two read-outs at right angles count as


@dataclass(frozen=True)
class Submodel:
    """A finely meshed part of a screened model, with its own solver."""

    structure: Structure  # held on its cut
    parents: Array  # for each shell, that of the screening model which it was cut from
    strip_loads: Sparse  # (strips, 6 nodes)
    cut: Array  # nodes
    cut_displacement: Array  # (cut nodes, 6, strips), per N
    # If the model floats: the loads (6, 6 nodes) of unit accelerations, and those (strips, 6) per N
    inertia: tuple[Array, Array] | None = None

    def loads_and_displacements(self, strips: Sparse) -> tuple[Array, Array]:
        """For each row of forces on the strips, nodal loads and the cut's displacements."""
        shape = (strips.shape[0], len(self.structure.model.points), 6)
        imposed = np.zeros(shape)
        imposed[:, self.cut] = (self.cut_displacement @ strips.T.toarray()).transpose(2, 0, 1)
        return self.loads(strips).toarray().reshape(shape), imposed

    def loads(self, strips: Sparse) -> Sparse:
        """For each row of forces on the strips, the flattened nodal loads."""
        loads = strips @ self.strip_loads
        if self.inertia is None:
            return loads
        forces, accelerations = self.inertia
        return sparse.csr_array(loads + strips @ accelerations @ forces)

    def load_cases(self, strips: Array) -> Array:
        """Orthonormal forces (cases, all strips), from which some strips' effects can be summed."""
        unit_forces = np.eye(self.strip_loads.shape[0])
        is_inside = abs(self.strip_loads[strips]).sum(axis=1) > 0
        outside = strips[~is_inside]
        if len(outside) < _WORTH_COMBINING:
            return floats(unit_forces[strips])
        combined = combinations(
            self.structure.model.points[self.cut],
            self.cut_displacement[..., outside].reshape(-1, len(outside)),
            None if self.inertia is None else self.inertia[1][outside],
        )
        return np.vstack([unit_forces[strips[is_inside]], combined @ unit_forces[outside]])


@dataclass(frozen=True)
class SubmodelStress:
    """The read-outs of a submodel near its hot spots."""

    readouts: MeshReadouts  # their elements and nodes are those of the screening model
    stands_for: Array  # the read-out of the screening that each is nearest to
    stress: Array  # (positions, read-outs, 2 faces, panels), Pa/N
    unknowns: int
    point_stress: PointStress  # from which `stress` is extrapolated


def grading_for(screening: WeldScreening, readouts: MeshReadouts) -> Array:
    """Where to grade a submodel for some read-outs: (points, x y z and element size), in m.

    The size is the rule's for the joint's thinnest plate, so that all its plates meet the rule.
    """
    thinnest = readouts.thickness.copy()
    whole = screening.structure.model
    around = shells_near(whole, readouts.position, _JOINT * thinnest.max())
    model = whole.changed(shells=whole.shells.take(around))
    for row, point in enumerate(readouts.position):
        joint = model.shells.take(shells_near(model, point[None], _JOINT * thinnest[row]))
        gaps = norm(nearest_on_shells(model.changed(shells=joint), point) - point)
        thinnest[row] = joint.thickness[gaps <= _JOINT * thinnest[row]].min(initial=thinnest[row])
    sizes = screening.settings.rule.element_size_in(thinnest)
    return np.unique(np.column_stack([readouts.position, sizes]), axis=0)


def cut_distance(screening: WeldScreening, points: Array) -> float:
    """How far a submodel around some points reaches from them, in m."""
    model = screening.structure.model
    corners = model.facets.corners[shells_near(model, points, LEAST_REACH) & screening.zone.shells]
    longest = norm(corners - np.roll(corners, 1, axis=1)).max(initial=0)
    return float(np.clip(_ELEMENTS_TO_CUT * longest, LEAST_REACH, SUBMODEL_REACH))


def build_submodel(screening: WeldScreening, refinement_points: Array) -> Submodel:
    """The screening model around some refinement points, graded to them."""
    points = refinement_points[:, :3]
    sizes = refinement_points[:, 3]
    whole = screening.structure
    reach = cut_distance(screening, points)
    shells = shells_near(whole.model, points, reach) & screening.zone.shells
    part = cut_out(whole.model, shells)
    refinement = on_smooth_surface(part.model, refine(part.model, points, sizes))
    parents = np.flatnonzero(shells)[refinement.parents]
    structure = whole.on(refinement.model, parents)

    cut = np.flatnonzero(supports.counts(structure.model.held).sum(axis=1) == 6)
    coarse = screening.displacements.at(np.searchsorted(screening.displacements.nodes, part.nodes))
    on_cut = interpolation(part.model, refinement, cut) @ coarse
    loads = strip_loads(structure, screening.loads.bands)
    inertia = None
    if screening.floating is not None:
        centre, accelerations = screening.floating
        inertia = inertia_forces(structure.model, centre).reshape(6, -1), accelerations
    on_cut = on_cut.reshape(len(cut), 6, loads.shape[0])
    return Submodel(structure, parents, loads, cut, on_cut, inertia)


def solve_submodel(
    screening: WeldScreening, refinement_points: Array, radius: float
) -> SubmodelStress:
    """The stress of a submodel's welds and free edges, within a radius of its points."""
    submodel = build_submodel(screening, refinement_points)
    points = refinement_points[:, :3]
    structure = submodel.structure
    readouts, matrix = _readouts_near(structure, screening, KDTree(points), radius)
    parents = submodel.parents[readouts.element]
    found, stands_for = _pair_with_screened(screening, readouts, parents, KDTree(points), radius)
    if not len(found):
        raise InputError("its mesh has no read-out there")
    paired = readouts.take(found)
    matrix = sparse.vstack([matrix, point_matrix(structure, paired, screening.settings.rule)])

    largest = np.abs(screening.stress[:, np.unique(stands_for)]).max(axis=(0, 1, 2))
    matters = largest >= _FAINTEST * largest.max()
    positions = [each * matters[:, None] for each in screening.loads.positions]
    strips = np.flatnonzero(sum(each.sum(axis=0) for each in positions))
    solver = CutSolver(structure.model)
    cases = submodel.load_cases(strips)
    loads = submodel.loads(sparse.csr_array(cases))
    on_cut = submodel.cut_displacement.reshape(-1, cases.shape[1]) @ cases.T
    by_case = solver.driven_responses(matrix, loads, submodel.cut, on_cut)
    components, of_points = np.split(by_case, [6 * len(readouts)])

    nodes = screening.readouts.node[stands_for]
    at_points = [of_points @ (each @ cases.T).T for each in positions]
    return SubmodelStress(
        readouts=replace(readouts.take(found), element=parents[found], node=nodes),
        stands_for=stands_for,
        stress=floats(
            [
                screening.settings.on_faces(components @ (each @ cases.T).T)[found]
                for each in positions
            ]
        ),
        unknowns=solver.unknowns,
        point_stress=PointStress.of(structure, paired, screening.settings, at_points),
    )


def _readouts_near(
    structure: Structure, screening: WeldScreening, points: KDTree, radius: float
) -> mesh_readouts.Found:
    model = structure.model
    rule = screening.settings.rule
    welds = Welds.of(structure)
    paths = np.flatnonzero(points.query(welds.paths.points)[0] <= radius)
    edges = FreeEdges.of(model, structure.plate_edges, welds.nodes)
    near = points.query(model.points[edges.nodes].mean(axis=1))[0] <= radius
    parts = [
        mesh_readouts.on_free_edges(model, FreeEdges(edges.shells[near], edges.nodes[near]), rule)
    ]
    if len(paths):
        parts.append(mesh_readouts.on_welds(model, structure.plate_edges, welds, rule, paths))
    return mesh_readouts.join_readouts(parts)


def _pair_with_screened(
    screening: WeldScreening, fine: MeshReadouts, parents: Array, points: KDTree, radius: float
) -> tuple[Array, Array]:
    """Pairs of a submodel's read-out and one of the screening, facing alike in one plate field.

    Each of the submodel's goes with its nearest, and so does each of the screening's that is left.
    """
    plate_fields = screening.structure.plate_edges.plate_fields
    coarse = screening.readouts
    rows = np.flatnonzero(~coarse.on_beam)
    rows = rows[np.isin(plate_fields[coarse.element[rows]], plate_fields[parents])]
    apart = 10 * screening.structure.model.size

    def coordinates(readouts: MeshReadouts, shells: Array) -> Array:
        is_edge = readouts.kind == FREE_EDGE
        facing = readouts.direction * (_TURNED * readouts.thickness * ~is_edge)[:, None]
        field = apart * (2 * plate_fields[shells] + is_edge)
        return floats(np.column_stack([readouts.position, facing, field]))

    of_fine = coordinates(fine, parents)
    of_coarse = coordinates(coarse.take(rows), coarse.element[rows])
    distance, nearest = KDTree(of_coarse).query(of_fine)
    paired = np.flatnonzero(distance < apart / 2)
    left = np.setdiff1d(np.arange(len(rows)), nearest[paired])
    left = left[points.query(coarse.position[rows[left]])[0] <= radius / 2]
    distance, partner = KDTree(of_fine).query(of_coarse[left])
    near = distance < apart / 2
    return np.append(paired, partner[near]), rows[np.append(nearest[paired], left[near])]
