import numpy as np
import pytest

from icefe import IcefeWarning
from icefe.hull.load_panels import PanelLayout, lay_load_panels
from icefe.hull.panel import build_panel
from icefe.hull.profiles import Profile
from icefe.hull.waterline import Waterline

ANGLE, FLARE = np.radians([30, 60])
BOW = Waterline.wedge(19, ANGLE, FLARE, 95)
PANEL = build_panel(
    bays=4,
    spacing=0.8,
    span=2,
    plate=0.025,
    frame=Profile.from_name("FB 200x20"),
    start=5,
    element_size=0.13,
)


def along_panel(x):
    return (x - 5) / np.cos(ANGLE)


def test_panels_are_centred_on_the_frames_with_halves_at_the_ends():
    limits = along_panel(lay_load_panels(PANEL, BOW, 0, PanelLayout()).limits)
    assert np.unique(limits.round(9)) == pytest.approx([0, 0.4, 1.2, 2.0, 2.8, 3.2])


@pytest.mark.parametrize("sliding", [False, True])
@pytest.mark.parametrize("height", [0, 0.31])
def test_each_panel_is_a_unit_force_at_its_middle(height, sliding):
    panels = lay_load_panels(PANEL, BOW, 0.1, PanelLayout(height, None, sliding))
    loads = (
        (panels.panel_strips @ panels.band.loads(PANEL)).toarray().reshape(len(panels.share), -1, 6)
    )
    assert loads.sum(axis=1) == pytest.approx(np.tile([0, 0, 1, 0, 0, 0], (len(loads), 1)))
    centres = loads[..., 2] @ PANEL.model.points
    assert centres[:, 0] == pytest.approx(along_panel(panels.limits).mean(axis=1))
    assert centres[:, 1] == pytest.approx(1 + 0.1 / np.cos(FLARE))
    assert panels.share @ np.diff(along_panel(panels.limits)) == pytest.approx([3.2])


def test_a_line_along_a_stiffener_warns():
    frame = Profile.from_name("FB 200x20")
    panel = build_panel(
        bays=2, spacing=0.4, span=2, plate=0.02, frame=frame, transverse=False, start=5
    )
    with pytest.warns(IcefeWarning, match="runs along a stiffener"):
        lay_load_panels(panel, BOW, 0, PanelLayout())


def test_a_width_that_misses_frames_warns():
    with pytest.warns(IcefeWarning, match="cannot be centred on every frame"):
        lay_load_panels(PANEL, BOW, 0, PanelLayout(width=0.6))
