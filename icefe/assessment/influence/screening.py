"""The stress at every weld, free edge and beam of a model, on a mesh that is fit for ranking."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from icefe import fe
from icefe.arrays import Array, Sparse, floats, norm
from icefe.assessment.influence.coefficients import LoadingCondition
from icefe.assessment.influence.displacements import NodeDisplacements, StripDisplacements
from icefe.assessment.influence.mesh_readouts import MeshReadouts
from icefe.assessment.influence.recovery import Dismissed, Recovery, StressSettings
from icefe.assessment.influence.unit_loads import UnitLoads, loaded_band
from icefe.errors import collecting_warnings
from icefe.fe.assembly import stiffness_matrix
from icefe.fe.connectors import NO_SPRINGS
from icefe.fe.lean_solver import LeanSolver
from icefe.hull.framing import WATERLINE_PLAY
from icefe.hull.ice_zone import (
    ZONE_REACH,
    IceZone,
    free_stiffeners,
    prepare_ice_zone,
    remove_outfit,
    shells_near,
)
from icefe.hull.load_panels import PanelLayout
from icefe.hull.plate_edges import BESIDE_SUPPORT
from icefe.hull.plating import is_solid_plate, require_solid_plates, touching
from icefe.hull.structure import BEAM_FLANGES, BEAM_WEBS, Structure
from icefe.hull.ties import weld_tied_stiffeners
from icefe.hull.welds import Welds

_LOADED_REACH = 0.5  # m beyond the band's highest and lowest position
_PASSES_FORCE = 0.05  # of a weld's stress: F / t² below it leaves the weld as it is
_NEAR = 2 * ZONE_REACH  # m from the load; farther off, few combinations of strips can be told apart


@dataclass(frozen=True)
class WeldScreening:
    """A solved model with its read-outs. Those of the welds come first, in the welds' order."""

    zone: IceZone
    settings: StressSettings
    loads: UnitLoads
    unknowns: int
    welds: Welds
    rows: Array  # of the read-outs, among all that the model has
    readouts: MeshReadouts
    dismissed: Dismissed  # the others
    normal_stress: Sparse  # from the displacements to σ⊥ on the read-outs' two faces
    stress: Array  # (positions, read-outs, 2 faces, panels), Pa/N
    displacements: NodeDisplacements  # of the nodes that a submodel can reach, rising
    # If the model floats: its centre of gravity, and the accelerations (strips, 6) per N
    floating: tuple[Array, Array] | None
    connectors: Array  # the nodes at which links or springs act on the shells
    connector_forces: Array  # (connectors, force and moment): the largest under 1 N of ice

    @property
    def structure(self) -> Structure:
        return self.zone.structure

    @cached_property
    def solver(self) -> fe.Solver:
        """That of `screen`. A screening from the store factorises its model anew."""
        return LeanSolver(self.structure.model)

    def beside_support(self, readouts: MeshReadouts, stress: Array) -> Array:
        """Which read-outs lie near a support, a link or spring that passes force, or a butt.

        Those on shells that are no solid plates count too. `stress` is the largest of each under
        1 N of ice, in Pa.
        """
        model = self.structure.model
        reach = BESIDE_SUPPORT * readouts.thickness * (1 + 1e-6)
        beside = KDTree(model.points[self._supported]).query(readouts.position)[0] <= reach
        if len(self.connectors):
            nearby = KDTree(model.points[self.connectors]).query_ball_point(
                readouts.position, reach
            )
            for row in np.flatnonzero([bool(each) for each in nearby]):
                force, moment = self.connector_forces[nearby[row]].max(axis=0)
                thickness = readouts.thickness[row]
                beside[row] |= (force + moment / thickness) / thickness**2 > _PASSES_FORCE * stress[
                    row
                ]
        on_support = np.isin(readouts.node, self._supported)
        beside |= self.at_butt(readouts) | self.on_other_shells(readouts)
        return np.where(readouts.on_beam, on_support, beside)

    def on_other_shells(self, readouts: MeshReadouts) -> Array:
        """Which read-outs lie on membranes, on shear panels, or on shells with a bending ratio."""
        is_solid = is_solid_plate(self.structure.model.shells)
        return np.asarray(~readouts.on_beam & ~is_solid[readouts.element * ~readouts.on_beam])

    def at_butt(self, readouts: MeshReadouts) -> Array:
        """Which read-outs lie in a rebuilt beam where its profile changes, in an unknown way."""
        butts = self.zone.butts
        if not (len(butts) and len(self.zone.rebuilt)):
            return np.zeros(len(readouts), dtype=bool)
        distance, nearest = KDTree(butts[:, :3]).query(readouts.position)
        groups = self.structure.groups
        rebuilt = (groups[BEAM_WEBS] | groups[BEAM_FLANGES])[readouts.element * ~readouts.on_beam]
        return np.asarray(rebuilt & ~readouts.on_beam & (distance <= butts[nearest, 3]))

    @cached_property
    def _supported(self) -> Array:
        return np.flatnonzero(self.structure.plate_edges.supported)


def screen(
    structure: Structure,
    conditions: Sequence[LoadingCondition],
    layout: PanelLayout,
    settings: StressSettings,
    also_near: Array,
    most_stresses: int,
    progress: Callable[[float], None],
) -> WeldScreening:
    """Solve a structure under each load panel, and read the stress wherever it can crack.

    The ice zone reaches `ZONE_REACH` from the load, and from the points `also_near`. Read-outs
    are dismissed until their faces times the panels in all positions are `most_stresses` or fewer.
    """
    welded = weld_tied_stiffeners(free_stiffeners(structure))
    zone = _ice_zone(remove_outfit(welded), conditions, layout, also_near)
    structure = zone.structure
    model = structure.model
    loads = UnitLoads.on(structure, conditions, layout)
    solver = LeanSolver(model, progress=lambda fraction: progress(0.1 + 0.4 * fraction))
    kept = _reached_from(model, zone.shells)
    band = np.concatenate(list(loads.outlines.values())).reshape(-1, 3)
    is_near = KDTree(band).query(model.points, distance_upper_bound=_NEAR)[0] <= _NEAR
    displacements = StripDisplacements.solve(
        solver, loads.strip_loads, kept, is_near, lambda fraction: progress(0.5 + 0.3 * fraction)
    )

    solver.make_room()
    recovery = Recovery.of(zone, settings)
    most = max(1, most_stresses // (2 * len(loads.positions) * len(loads.waterline_index)))
    rows, dismissed = recovery.choose(displacements, most)
    progress(0.95)
    solver.make_room()
    readouts, normal_stress, stress = recovery.recover(displacements, loads.positions, rows)
    solver.make_room()
    connectors = np.flatnonzero(structure.plate_edges.point_loaded & ~zone.border)
    body = solver.free_body
    screening = WeldScreening(
        zone=zone,
        settings=settings,
        loads=loads,
        unknowns=solver.unknowns,
        welds=recovery.welds,
        rows=rows,
        readouts=readouts,
        dismissed=dismissed,
        normal_stress=normal_stress,
        stress=stress,
        displacements=displacements.near.take(slice(len(kept))),
        floating=None if body is None else (body.centre, body.accelerations(loads.strip_loads)),
        connectors=connectors,
        connector_forces=_largest_forces(model, connectors, loads, displacements),
    )
    vars(screening)["solver"] = solver
    return screening


def _ice_zone(
    structure: Structure,
    conditions: Sequence[LoadingCondition],
    layout: PanelLayout,
    also_near: Array,
) -> IceZone:
    with collecting_warnings():  # the loads are laid again, and warn then
        band, shifts = loaded_band(structure, conditions, layout)
    reach = _LOADED_REACH + WATERLINE_PLAY * shifts
    loaded = shells_near(structure.model, band, reach) & (structure.inward != 0)
    on_loaded = np.flatnonzero(touching(structure.model, loaded))
    require_solid_plates(structure.model, on_loaded, "at the plating that the ice loads")
    zone = shells_near(structure.model, np.vstack([band, also_near]), ZONE_REACH)
    return prepare_ice_zone(structure, loaded, zone)


def _reached_from(model: fe.Model, shells: Array) -> Array:
    """The nodes of some shells, and of the beams, springs and links that act on them."""
    reached = np.isin(np.arange(len(model.points)), model.shells.nodes[shells])
    pairs = np.concatenate([model.beams.nodes, model.springs.nodes, model.links.nodes])
    for _ in range(2):  # a link's other leaders lie beyond its follower
        reached[pairs[reached[pairs].any(axis=1)]] = True
    return np.flatnonzero(reached)


def _largest_forces(
    model: fe.Model, nodes: Array, loads: UnitLoads, displacements: StripDisplacements
) -> Array:
    """The force and the moment (nodes, 2) that act on the plating, under the worst load panel."""
    shares = sparse.vstack(loads.positions).T
    applied = loads.strip_loads[:, (6 * nodes[:, None] + np.arange(6)).ravel()].T @ shares
    passed = displacements.apply(_forces_on_shells(model, nodes), shares) - applied.toarray()
    return floats(
        norm(passed.reshape(len(nodes), 2, 3, shares.shape[1]).swapaxes(2, 3)).max(axis=2)
    )


def _forces_on_shells(model: fe.Model, nodes: Array) -> Sparse:
    """From the displacements to the forces and moments that act on the plating at some nodes."""
    if not len(nodes):
        return sparse.csr_array((0, 6 * len(model.points)))
    shells = model.shells.take(np.flatnonzero(np.isin(model.shells.nodes, nodes).any(axis=1)))
    beams = model.beams.take(model.edges.between(model.beams.nodes) >= 0)
    stiffness = stiffness_matrix(model.changed(shells=shells, beams=beams, springs=NO_SPRINGS))
    return stiffness[(6 * nodes[:, None] + np.arange(6)).ravel()]
