import numpy as np
import pytest

import icefe
from benchmarks.verification.welds import BOW
from icefe.fe.edges import connected_labels
from icefe.hull.bow import Bow, build_bow
from icefe.hull.form import HullForm
from icefe.hull.load_panels import PanelLayout, lay_load_panels
from icefe.hull.profiles import Profile
from icefe.hull.waterline import Waterline

ANGLE, FLARE = np.radians([25, 35])
WEDGE = Waterline.wedge(19, ANGLE, FLARE, 95)
OUTWARD = np.array([-np.sin(ANGLE) * np.cos(FLARE), np.cos(ANGLE) * np.cos(FLARE), -np.sin(FLARE)])


@pytest.fixture(scope="module")
def wedge_bow():
    bow = Bow(
        start=9,
        bays=5,
        spacing=0.8,
        heights=(5, 9),
        plate=0.016,
        frame=Profile.from_name("T 200x12 + 100x16"),
        ice_belt=((6, 7.5), 0.024),
        decks=[(8, 0.01)],
        stringers=[(5.5, Profile.from_name("T 400x12 + 150x20"))],
        bulkheads=0.012,
        brackets=(0.3, 0.012),
        element_size=0.25,
    )
    form = HullForm.of_waterline(WEDGE, 6.8, bow.stations, np.linspace(5, 9, 9))
    return build_bow(bow, form, 6.8)


def area(structure, group):
    return structure.model.facets.areas[structure.group(group)].sum()


def test_the_shell_has_the_waterline_and_its_flare(wedge_bow):
    plate = wedge_bow.group("plate")
    assert wedge_bow.inward_normals[plate] == pytest.approx(np.tile(-OUTWARD, (plate.sum(), 1)))
    assert (wedge_bow.model.facets.centres[plate] - [0, 0, 6.8]) @ OUTWARD == pytest.approx(
        0, abs=1e-9
    )
    assert area(wedge_bow, "ice belt") == pytest.approx(4 * 1.5 / OUTWARD[1])


def test_a_frame_keeps_its_depth_and_flange(wedge_bow):
    flange = wedge_bow.model.facets.centres[wedge_bow.group("frame 2 flange")]
    assert (flange - [0, 0, 6.8]) @ OUTWARD == pytest.approx(-(0.012 + 0.2 + 0.008))
    length = 4 * np.hypot(1, OUTWARD[2] / OUTWARD[1])
    assert area(wedge_bow, "frame 2 flange") == pytest.approx(0.1 * length)


def test_the_mesh_is_one_piece_with_its_walls_on_the_centreline(wedge_bow):
    model = wedge_bow.model
    assert connected_labels(len(model.points), *model.edges.nodes.T).max() == 0
    assert len(np.unique(model.points.round(6), axis=0)) == len(model.points)
    assert {"frame 1", "frame 4"}.isdisjoint(wedge_bow.groups)
    for wall in ("deck 1", "forward bulkhead", "aft bulkhead"):
        assert model.points[model.shells.nodes[wedge_bow.group(wall)], 1].min() == pytest.approx(0)


def test_load_panels_push_square_to_the_shell(wedge_bow):
    panels = lay_load_panels(wedge_bow, WEDGE, -0.3, PanelLayout(0.3))
    loads = (
        (panels.panel_strips @ panels.band.loads(wedge_bow)).toarray().reshape(6, -1, 6)[..., :3]
    )
    assert loads.sum(axis=1) == pytest.approx(np.tile(-OUTWARD, (6, 1)))
    centres = -loads @ OUTWARD @ wedge_bow.model.points
    assert centres[:, 0] == pytest.approx([9.2, 9.8, 10.6, 11.4, 12.2, 12.8])
    assert centres[:, 2] == pytest.approx(6.5)


def test_offsets_give_the_waterline_at_any_draught():
    x, z = (values.ravel() for values in np.meshgrid([4.0, 8, 12, 16], [5.0, 7, 9]))
    form = HullForm.of_offsets(x, z, -(x * OUTWARD[0] + (z - 6.8) * OUTWARD[2]) / OUTWARD[1])
    line = form.waterline(6.0)
    assert line.flare == pytest.approx(FLARE)
    assert line.half_breadth == pytest.approx(
        line.x * np.tan(ANGLE) - 0.8 * np.tan(FLARE) / np.cos(ANGLE)
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": "1 m", "web_frame": None}, "too narrow"),
        ({"start": "55 m"}, "off the waterline"),
        ({"top": "4 m"}, "top less bottom"),
        ({"ice_belt.top": "12 m"}, "ice belt must lie between"),
        ({"deck": None}, "there is no deck"),
        ({"deck.1.at": "5.4 m"}, "shorten their arm"),
        ({"deck.1.at": "15 m"}, "deck 1 at 15 m"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(icefe.InputError, match=message):
        icefe.Study(BOW).model({f"structure.bow.{key}": value for key, value in changes.items()})
