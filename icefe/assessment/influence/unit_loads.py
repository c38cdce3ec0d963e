"""A unit force on each load panel of a shell model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from icefe import fe
from icefe.arrays import Array, Sparse, floats
from icefe.assessment.influence.coefficients import LoadingCondition, LoadPanels
from icefe.errors import errors_at
from icefe.hull.framing import LevelStiffeners
from icefe.hull.imported import BothSides, side_of
from icefe.hull.load_panels import Band, BandLoads, PanelLayout, lay_load_panels
from icefe.hull.structure import Structure


@dataclass(frozen=True)
class UnitLoads:
    """The panels lie along waterlines: one for each loading condition and each loaded side.

    Near a level stiffener the load has several positions, of which the first is the waterline's.
    """

    panels: LoadPanels
    waterline_index: Array  # of each panel
    shifts: Array  # (positions, waterlines): how far the water is raised, m
    bands: Sequence[tuple[str, Band]]  # each with its side, in the order of the strips
    strip_loads: Sparse  # (strips, 6 nodes)
    positions: Sequence[Sparse]  # (panels, strips): each strip's part of a panel's force
    outlines: Mapping[str, Array]  # by label, line segments (segments, 2, 3) around the panels

    @classmethod
    def on(
        cls, structure: Structure, conditions: Sequence[LoadingCondition], layout: PanelLayout
    ) -> Self:
        """Lay load panels along each loading condition's waterline on a structure."""
        keys, waterlines, bands = _lay_bands(structure, conditions, layout)

        # A waterline with fewer positions than another repeats its last.
        counts = np.array([len(own) for own in bands])
        chosen = np.minimum(np.arange(counts.max())[:, None], counts - 1)
        shifts = [
            [
                own[band].draught_change - own[0].draught_change
                for own, band in zip(bands, row, strict=True)
            ]
            for row in chosen
        ]
        of_panel = np.repeat(np.arange(len(waterlines)), [len(each.share) for each in waterlines])
        panels = LoadPanels(
            limits=np.concatenate([each.limits for each in waterlines]),
            share=np.concatenate([each.share for each in waterlines]),
            loading=np.array([index for index, _ in keys])[of_panel],
            conditions=conditions,
            side=np.array([side for _, side in keys])[of_panel] if keys[0][1] else None,
            too_narrow_for=max(each.too_narrow_for for each in waterlines),
        )
        sided = [(side, band) for (_, side), own in zip(keys, bands, strict=True) for band in own]
        labels = [
            ", ".join(filter(None, ["load panels", conditions[i].name, side])) for i, side in keys
        ]
        return cls(
            panels=panels,
            waterline_index=of_panel,
            shifts=floats(shifts),
            bands=sided,
            strip_loads=strip_loads(structure, sided),
            positions=[_panel_strips(waterlines, counts, row) for row in chosen],
            outlines={label: each.outline for label, each in zip(labels, waterlines, strict=True)},
        )

    @property
    def panel_strips(self) -> Sparse:
        """At the waterline."""
        return self.positions[0]

    def label(self, panel: int) -> str:
        """Such as "1 MN from x = 5.000 to 5.800 m ballast", for a subcase."""
        panels = self.panels
        start, end = panels.limits[panel]
        side = "" if panels.side is None else panels.side[panel]
        loading = panels.conditions[panels.loading[panel]].name
        return " ".join(filter(None, [f"1 MN from x = {start:.3f} to {end:.3f} m", loading, side]))

    def unit_load(self, panel: int, position: int = 0) -> Array:
        """The nodal loads (nodes, 6) of 1 N on one panel."""
        forces = self.positions[position][[panel]] @ self.strip_loads
        return floats(forces.toarray().reshape(-1, 6))

    def components(
        self, solver: fe.Solver, readouts: Sparse, progress: Callable[[float], None]
    ) -> Array:
        """σ⊥, σ∥ and τ of each face, per unit force on each panel: (faces, 3, panels)."""
        by_strip = solver.responses(readouts, self.strip_loads, progress)
        return floats(by_strip @ self.panel_strips.T).reshape(-1, 3, len(self.panels.share))


def loaded_band(
    structure: Structure, conditions: Sequence[LoadingCondition], layout: PanelLayout
) -> tuple[Array, bool]:
    """Points (n, 3) around the load panels in m, and whether the band has other positions too."""
    _, waterlines, bands = _lay_bands(structure, conditions, layout)
    points = np.concatenate([each.outline for each in waterlines]).reshape(-1, 3)
    return points, any(len(own) > 1 for own in bands)


def _lay_bands(
    structure: Structure, conditions: Sequence[LoadingCondition], layout: PanelLayout
) -> tuple[list[tuple[int, str]], list[BandLoads], list[list[Band]]]:
    """For each waterline: its loading condition and side, its panels, and its band's positions."""
    placement = structure.placement
    sides = (
        list(placement.sides) if isinstance(placement, BothSides) and layout.both_sides else [""]
    )
    keys = [(index, side) for index in range(len(conditions)) for side in sides]
    waterlines = []
    bands = []
    for index, side in keys:
        condition = conditions[index]
        loaded = side_of(structure, side) if side else structure
        aftmost = condition.extent[1] if condition.extent else np.inf
        with errors_at(f"loading '{condition.name}'" if condition.name else None):
            loads = lay_load_panels(
                loaded, condition.waterline, condition.draught_change, layout, aftmost
            )
        waterlines.append(loads)
        bands.append([loads.band, *(_shift_band(loaded, loads.band) if layout.shifting else [])])
    return keys, waterlines, bands


def strip_loads(structure: Structure, bands: Sequence[tuple[str, Band]]) -> Sparse:
    """The nodal loads (strips, 6 nodes) of some bands, on a structure or on any part of it."""
    return sparse.vstack([band.loads(side_of(structure, side)) for side, band in bands]).tocsr()


def _shift_band(structure: Structure, band: Band) -> list[Band]:
    stiffeners = LevelStiffeners.of(structure, band.waterline, band.draught_change)
    shifts = stiffeners.band_shifts(band.strips.min(), band.strips.max())[1:]
    return list(filter(None, (band.shift(structure, shift) for shift in shifts)))


def _panel_strips(waterlines: Sequence[BandLoads], counts: Array, chosen: Array) -> Sparse:
    """(panels, strips), with each waterline's panels on the chosen one of its bands."""
    blocks = [
        sparse.kron(np.eye(count)[[band]], each.panel_strips)
        for each, count, band in zip(waterlines, counts, chosen, strict=True)
    ]
    matrix = sparse.csr_array(sparse.block_diag(blocks))
    matrix.eliminate_zeros()
    return matrix
