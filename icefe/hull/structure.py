"""A finite-element model that knows where it lies in the ship, and what its parts are called."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from icefe.arrays import Array, Point
from icefe.errors import InputError, suggestion
from icefe.fe import Model
from icefe.fe.beam import count_beams
from icefe.fe.beam_loads import NO_BEAM_LOADS, BeamLoads
from icefe.fe.curvature import on_smooth_surface
from icefe.fe.membrane_nodes import tie_membrane_nodes
from icefe.fe.refine import Refinement, refine
from icefe.hull.plate_edges import PlateEdges
from icefe.hull.support_lines import support_lines
from icefe.hull.waterline import Waterline
from icefe.inputs import InputFile
from icefe.units import span_of

Start = tuple[Array, Array]  # a point on a weld in m, and a direction away from it
# A waterline, and the draught change at it in m. The ship's own draught needs none.
Water = tuple[Waterline | None, float]
DESIGN_WATER: tuple[Water, ...] = ((None, 0.0),)
# The groups of the shells that stand for beams:
BEAM_WEBS = "beam webs"
BEAM_FLANGES = "beam flanges"


class ModelPlacement(Protocol):
    """How a model lies against a waterline. Lengths are in m."""

    @property
    def aft(self) -> Point: ...

    @property
    def up(self) -> Point: ...

    @property
    def seen_from(self) -> Point:
        """The direction from which the stiffeners show best."""

    def along(self, points: Array, waterline: Waterline) -> Array:
        """The distance along the waterline that each point is abreast of."""

    def above(
        self, corners: Array, normals: Array, waterline: Waterline, draught_change: float
    ) -> Array:
        """How far up the shell corners lie from the water, at a change of draught."""

    def frames(self, waterline: Waterline) -> Array:
        """The distances along the waterline that load panels are centred on, or none."""


@dataclass(frozen=True)
class HotSpotLocation:
    """Points on a weld, each with a direction away from it, and the shells to read there."""

    starts: tuple[Start, ...]
    group: str | None = None  # that of the shells, or None for any
    chosen: bool = False  # whether icefe chose the points, from words


@dataclass(frozen=True)
class FileLoads:
    """The loads that came with an imported model."""

    nodal: Array  # (nodes, 6), N and N m
    traction: Array  # (shells, 4, 3), Pa
    gravity: Array  # (3,), m/s²
    imposed: Array  # (nodes, 6), m and rad
    not_chosen: tuple[str, ...]  # the file's other subcases, if the case named none
    beam_loads: BeamLoads = NO_BEAM_LOADS

    def refine(self, coarse: Model, refinement: Refinement) -> Self:
        """The same loads on a refinement of the coarse model."""
        fine = refinement.model
        parents = np.repeat(refinement.parents, 4)
        values = refinement.shape_values(coarse, fine.shells.nodes.ravel(), parents)
        traction = values[:, None] @ self.traction[parents]
        nodal = np.pad(self.nodal, ((0, len(fine.points) - len(coarse.points)), (0, 0)))
        imposed = refinement.blend @ self.imposed
        return replace(
            self,
            nodal=nodal,
            traction=traction.reshape(-1, 4, 3),
            imposed=imposed,
            beam_loads=self.beam_loads.on_pieces(*refinement.beam_pieces(coarse)),
        )


@dataclass(frozen=True)
class Structure:
    """A model with its groups, its outer shell and its placement in the ship."""

    model: Model
    description: str  # a sentence without its full stop
    groups: Mapping[str, Array]  # masks over the shells
    inward: Array  # for each shell, the sign of its normal into the ship; 0 if not outer shell
    placement: ModelPlacement
    locate_hot_spot: Callable[[str, Sequence[Water]], HotSpotLocation]  # from words
    loads: FileLoads | None = None
    files: tuple[InputFile, ...] = ()  # those that the mesh file includes
    notes: tuple[str, ...] = ()  # sentences on what was left out or changed
    released: Sequence[int] = ()  # the ids of the nodes whose drilling supports were released

    @cached_property
    def plate_edges(self) -> PlateEdges:
        """The borders of the model's plate fields."""
        return PlateEdges.of(self.model)

    @cached_property
    def support_lines(self) -> Mapping[str, Array]:
        """The lines along which the model is held, by the kind of support."""
        return support_lines(self.model)

    @cached_property
    def inward_normals(self) -> Array:
        """Unit normals (shells, 3) into the ship, and zero off the outer shell."""
        return np.asarray(self.inward[:, None] * self.model.facets.normals)

    def describe(self, unknowns: int) -> list[str]:
        """The model and what was left out of it, in sentences."""
        model = self.model
        beams = f", {count_beams(model.beams):,} beams" if len(model.beams) else ""
        size = f"{len(model.shells):,} shells{beams} and {unknowns:,} unknowns"
        moduli = np.unique(np.append(model.shells.modulus, model.beams.modulus)) / 1e9
        solved = f"solved with {size}, linear and elastic" + (
            f" with E = {span_of(moduli, 4)} GPa" if len(moduli) else ""
        )
        return [f"{self.description}, {solved}.", *self.notes]

    def group(self, name: str) -> Array:
        """The mask of a group's shells, as `named_group` finds it."""
        return named_group(self.groups, name)

    def part_of(self, shell: int) -> str:
        """The name of the smallest group that a shell is in, or of the beam that it stands for."""
        for group, part in ((BEAM_WEBS, "web"), (BEAM_FLANGES, "flange")):
            if group in self.groups and self.groups[group][shell]:
                return f"{part} of beam {self.model.shells.ids[shell]}"
        return next((name for name in self._smallest_first if self.groups[name][shell]), "shell")

    def describe_face(self, shell: int, face: int) -> str:
        """Such as "plate, outer face" or "frame 3 web, +x face". Face 0 is the top."""
        normal = self.model.facets.normals[shell] * (-1 if face else 1)
        if inward := self.inward_normals[shell] @ normal:
            side = "inner" if inward > 0 else "outer"
        else:
            axis = np.abs(normal).argmax()
            side = f"{'+' if normal[axis] > 0 else '-'}{'xyz'[axis]}"
        return f"{self.part_of(shell)}, {side} face"

    @cached_property
    def _smallest_first(self) -> list[str]:
        """Names that say something come before those like "property 7", and materials last."""
        numbered = re.compile(r"(property|group|section|set)[ _-]?\d+", re.IGNORECASE).fullmatch

        def rank(name: str) -> tuple[bool, bool, int]:
            return name.startswith("material "), bool(numbered(name)), self.groups[name].sum()

        return sorted(self.groups, key=rank)

    def refine(self, points: Array, sizes: Array) -> Self:
        """The structure graded to an element size at each point, in m, on its smooth surface."""
        return self.apply_refinement(
            on_smooth_surface(self.model, refine(self.model, points, sizes))
        )

    def apply_refinement(self, refinement: Refinement) -> Self:
        """The structure on a refinement of its model."""
        if refinement.model is self.model:
            return self
        refinement = tie_membrane_nodes(self.model, refinement)
        loads = self.loads and self.loads.refine(self.model, refinement)
        return replace(self.on(refinement.model, refinement.parents), loads=loads)

    def on(self, model: Model, parents: Array) -> Self:
        """The structure on a model whose shells come from these of its own, without its loads."""
        groups = {name: members[parents] for name, members in self.groups.items()}
        return replace(self, model=model, groups=groups, inward=self.inward[parents], loads=None)


def named_group(groups: Mapping[str, Array], name: str) -> Array:
    """A group by its name, whatever the letter case, spaces and underscores."""

    def plain(text: str) -> str:
        return re.sub(r"[\s_]", "", text.lower())

    alike = [name] if name in groups else [known for known in groups if plain(known) == plain(name)]
    if len(alike) != 1:
        raise InputError(f"the model has no group '{name}'. {suggestion(name, alike or groups)}")
    return groups[alike[0]]
