"""How far a submodel reaches from its hot spots."""

from types import SimpleNamespace

import numpy as np
import pytest

from icefe import fe
from icefe.assessment.influence.submodels import cut_distance


def strip(x):
    """A screening of one row of shells 10 mm wide, between nodes at these x."""
    points = [[at, y, 0] for at in x for y in (0, 0.01)]
    corners = 2 * np.arange(len(x) - 1)[:, None] + [0, 2, 3, 1]
    return SimpleNamespace(
        structure=SimpleNamespace(model=fe.Model(points, fe.Shells(corners, 0.01))),
        zone=SimpleNamespace(shells=np.ones(len(corners), dtype=bool)),
    )


@pytest.mark.parametrize(("size", "reach"), [(0.05, 0.5), (0.1, 0.6), (0.2, 1.2), (0.4, 1.5)])
def test_the_cut_lies_six_elements_away_within_limits(size, reach):
    assert cut_distance(strip(size * np.arange(40)), np.zeros((1, 3))) == pytest.approx(reach)


@pytest.mark.parametrize(("fine", "reach"), [(0.4, 1.2), (0.6, 0.5)])
def test_coarse_elements_beside_a_small_fine_patch_move_the_cut_out(fine, reach):
    x = np.append(np.arange(0, fine - 0.01, 0.02), fine + 0.2 * np.arange(10))
    assert cut_distance(strip(x), np.zeros((1, 3))) == pytest.approx(reach)
