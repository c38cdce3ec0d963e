"""Displacement, stress and reactions under static loads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from icefe import fe
from icefe.arrays import Array, floats, largest_of_each, norm
from icefe.assessment.influence.stress_field import StressField
from icefe.assessment.static_loads import StaticLoads, net_force
from icefe.errors import InputError, warn
from icefe.fatigue.hot_spot import Rule
from icefe.fe.relief import FreeBody, mass_along_beams
from icefe.hull.beam_stress import BeamStress
from icefe.hull.hot_spots import HotSpotReadouts
from icefe.hull.readout import read_points
from icefe.hull.structure import Structure

_LARGEST_DISPLACEMENT = 1e6  # m
_LARGEST_ROTATION = 0.1  # rad


@dataclass(frozen=True)
class RigidAcceleration:
    """The acceleration of a floating model, whose inertia forces balance the loads."""

    centre: Array  # of gravity (3,), m
    linear: Array  # of that centre (3,), m/s²
    angular: Array  # (3,), rad/s²
    force: Array  # the net inertia force (3,), N

    @classmethod
    def of(cls, body: FreeBody, loads: Array) -> Self:
        """That under nodal loads (nodes, 6), in N and N m."""
        linear, angular = body.accelerations(loads.ravel()).reshape(2, 3)
        forces = -body.inertia @ (loads.ravel() @ body.motions)
        return cls(body.centre, linear, angular, net_force(forces.reshape(-1, 6)))


@dataclass(frozen=True)
class StaticResponse:
    """The linear response of a structure."""

    field: StressField  # the structure, its displacement and the stress in its shells
    beams: BeamStress
    beam_stress: Array  # (beams, 2): in the fibres and in the web, Pa
    reaction: Array  # the net force (3,) of the supports and springs, N
    unknowns: int
    acceleration: RigidAcceleration | None = None  # with inertia relief


@dataclass(frozen=True)
class HotSpotStress:
    """The stress normal to the weld, on the extrapolation path that has the most."""

    path: int  # its index in the `HotSpotReadouts`
    stress: Array  # on the top and the bottom face, Pa
    face: int  # the worse one: 0 for the top


@dataclass(frozen=True)
class Extrapolation:
    """How the stress on a hot spot's worse face follows from the rule's read-out points."""

    hot_spot: HotSpotStress
    rule: Rule
    distances: Array  # of the points from the weld, m
    stresses: Array  # normal to the weld at each, Pa


def solve_static(structure: Structure, solver: fe.Solver, loads: StaticLoads) -> StaticResponse:
    """The response of a factorised structure, with a warning where linear theory fails."""
    displacement = solver.solve(loads.nodal, loads.imposed)
    if not np.abs(displacement).max() < _LARGEST_DISPLACEMENT:
        raise InputError("the displacements are too large to mean anything. Check the loads' units")
    rotation = norm(displacement[:, 3:]).max()
    if rotation > _LARGEST_ROTATION:
        warn(
            f"Rotations reach {np.degrees(rotation):.3g} deg, which is too much for linear theory."
        )
    on_beams = loads.on_beams
    if (body := solver.free_body) is not None:
        acceleration = (body.motions @ (loads.nodal.ravel() @ body.motions)).reshape(-1, 6)
        on_beams = on_beams.plus(mass_along_beams(structure.model, -acceleration))
    beams = BeamStress.of(structure.model, on_beams)
    supports = net_force(solver.reactions(displacement, loads.nodal))
    return StaticResponse(
        field=StressField.of(structure, displacement),
        beams=beams,
        beam_stress=beams.under(displacement),
        reaction=supports + structure.model.springs.net_force(displacement),
        unknowns=solver.unknowns,
        acceleration=None if body is None else RigidAcceleration.of(body, loads.nodal),
    )


def hot_spot_stresses(readouts: HotSpotReadouts, displacement: Array) -> list[HotSpotStress]:
    """The stress at each hot spot, under a displacement (nodes, 6) in m and rad."""
    normal = readouts.normal_stress(displacement)
    paths = largest_of_each(readouts.spot, np.abs(normal).max(axis=1))
    return [_on_path(normal, int(path)) for path in paths]


def worst_extrapolation(
    readouts: HotSpotReadouts, rules: Sequence[Rule], displacement: Array
) -> Extrapolation:
    """The read-out points of the hot spot with the most stress. `rules` has each one's rule."""
    normal = readouts.normal_stress(displacement)
    worst = _on_path(normal, int(np.abs(normal).max(axis=1).argmax()))
    rule = rules[readouts.spot[worst.path]]
    structure = readouts.structure
    path = readouts.paths.take(np.array([worst.path]))
    distances = rule.distances_in(readouts.thickness[[worst.path]])[0]
    matrix = read_points(structure.model, structure.plate_edges, path, rule)
    stresses = (matrix @ displacement.ravel()).reshape(-1, 2, 3)[:, worst.face, 0]
    return Extrapolation(worst, rule, distances, floats(stresses))


def _on_path(normal: Array, path: int) -> HotSpotStress:
    return HotSpotStress(path, normal[path], int(np.abs(normal[path]).argmax()))
