"""Net scantlings: a structure with its corrosion allowance taken off."""

from dataclasses import replace

import numpy as np

from icefe.arrays import Array, floats
from icefe.errors import InputError, warn
from icefe.fe import Beams, Model, beam, sections
from icefe.hull.profiles import Profile
from icefe.hull.stiffeners import section_plates, whole_beams
from icefe.hull.structure import Structure
from icefe.units import span_of

_TOUCHING = 1e-6  # m


def net_thickness(gross: float, allowance: float, part: str) -> float:
    """A thickness less its corrosion allowance, in m. `part` names it if nothing is left."""
    if allowance >= gross:
        raise InputError(
            f"a corrosion allowance of {allowance * 1000:g} mm leaves nothing of {part}, which is "
            f"{gross * 1000:g} mm thick"
        )
    return gross - allowance


def net_profile(profile: Profile, allowance: float) -> Profile:
    """A profile with an allowance in m off its web and flange, whose mid-planes stay in place."""
    flange = profile.flange_thickness
    return replace(
        profile,
        web_height=profile.web_height + (allowance if flange else allowance / 2),
        web_thickness=net_thickness(profile.web_thickness, allowance, "the frame's web"),
        flange_thickness=flange and net_thickness(flange, allowance, "the frame's flange"),
    )


def net_structure(structure: Structure, on_shells: Array, elsewhere: float) -> Structure:
    """The structure with an allowance in m off each shell, half of it from each face.

    A beam's web and flange lose that of the plating under the beam, or else `elsewhere`.
    """
    model = structure.model
    shells = model.shells
    if len(shells):
        least = int((shells.thickness - on_shells).argmin())
        net_thickness(shells.thickness[least], on_shells[least], f"shell {shells.ids[least]}")
    net = model.changed(shells=shells.take(slice(None), thickness=shells.thickness - on_shells))
    if len(model.beams):
        net = net.changed(beams=_net_beams(structure, _on_beams(model, on_shells, elsewhere)))
    allowances = np.unique(on_shells if len(shells) else elsewhere) * 1000
    span = span_of(allowances, 6)
    note = f"The scantlings are net: {span} mm is taken off every plate, web and flange."
    description = f"{structure.description}, with net scantlings"
    return replace(structure, model=net, description=description, notes=(*structure.notes, note))


def _on_beams(model: Model, on_shells: Array, elsewhere: float) -> Array:
    """The largest allowance of the shells along each beam."""
    edges = model.edges
    shell, side = np.nonzero(edges.of_side >= 0)
    on_edges = np.zeros(len(edges.nodes) + 1)
    np.maximum.at(on_edges, edges.of_side[shell, side], on_shells[shell])
    on_edges[-1] = elsewhere  # the index of a beam that lies on no edge
    return floats(on_edges[edges.between(model.beams.nodes)])


def _net_beams(structure: Structure, allowance: Array) -> Beams:
    """The beams with thinner plates. Their constants change as those of the plates do."""
    model = structure.model
    beams = model.beams
    plates = section_plates(model, structure.inward_normals)[0][whole_beams(beams)[1]]
    known = np.asarray(plates.any(axis=(1, 2)))
    if (gross := ~known & (allowance > 0)).any():
        warn(
            f"{len(np.unique(beams.ids[gross])):,} beams, the first being {beams.ids[gross][0]}, "
            "have no web or flange to take the corrosion allowance off, and stay gross. Give them "
            "net sections in the model."
        )
    columns = {name: column.copy() for name, column in vars(beams).items()}
    axes = beam.frames(model.points, beams)[1][:, 1:]
    rows = np.flatnonzero(known & (allowance > 0))
    alike = np.column_stack([plates[rows].reshape(-1, 16), allowance[rows]])
    _, first, kind = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    for index, row in enumerate(rows[first]):
        chosen = rows[kind.ravel() == index]
        limits = plates[row][plates[row].any(axis=1)]
        before = _section(limits)
        after = _section(_thinned(limits, allowance[row], f"beam {beams.ids[row]}"))
        for name, ratio in _ratios(before, after).items():
            columns[name][chosen] *= ratio
        shaped = chosen[beams.plates[chosen].any(axis=(1, 2))]
        columns["plates"][shaped] = after.outline()[0]
        shift = floats(after.centroid) - before.centroid
        moved = chosen[beams.offset[chosen].any(axis=(1, 2))]  # one on its nodes stays there
        columns["offset"][moved] += (shift @ axes[moved])[:, None]
    return beams.take(slice(None), **columns)


def _section(limits: Array) -> sections.Section:
    return sections.built_up([(y0, y1, z0, z1) for y0, y1, z0, z1 in limits.tolist()])


def _thinned(plates: Array, allowance: float, name: str) -> Array:
    """Rectangles made thinner about their mid-planes. An end follows the face that it abuts."""
    gross = plates.reshape(-1, 2, 2)  # (plates, y and z, from and to)
    sizes = np.diff(gross)[..., 0]
    net_thickness(sizes.min(), allowance, f"a plate of {name}")
    across = sizes.argmin(axis=1)
    net = gross.copy()
    net[np.arange(len(net)), across] += [allowance / 2, -allowance / 2]
    for plate, axis in enumerate(across):
        for other in np.flatnonzero(across != axis):
            abuts = np.abs(gross[other, axis] - gross[plate, axis, ::-1]) < _TOUCHING
            net[other, axis, abuts] = net[plate, axis, ::-1][abuts]
    return floats(net.reshape(-1, 4))


def _ratios(gross: sections.Section, net: sections.Section) -> dict[str, float]:
    """Each constant of the net section, over that of the gross."""
    area = net.area / gross.area
    ratios = {
        "area": area,
        "inertia_y": net.inertia_y / gross.inertia_y,
        "inertia_z": net.inertia_z / gross.inertia_z,
        # A box twists by Bredt's formula, which is linear in the thickness.
        "torsion_constant": (
            area if len(gross.plates) == 4 else net.torsion_constant / gross.torsion_constant
        ),
    }
    is_symmetric = gross.inertia_yz**2 < 1e-12 * gross.inertia_y * gross.inertia_z
    ratios["inertia_yz"] = area if is_symmetric else net.inertia_yz / gross.inertia_yz
    for axis, name in enumerate(("shear_area_y", "shear_area_z")):
        before = _area_along(gross, axis)
        ratios[name] = _area_along(net, axis) / before if before else area
    return ratios


def _area_along(section: sections.Section, axis: int) -> float:
    """The area of the plates that lie along y or z, and so carry that shear."""
    sizes = np.diff(np.reshape(section.plates, (-1, 2, 2)))[..., 0]
    return float(sizes[sizes.argmax(axis=1) == axis].prod(axis=1).sum())
