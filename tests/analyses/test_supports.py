"""Models from files that float, or whose supports icefe releases or adds."""

import numpy as np
import pytest
from scipy import sparse

import icefe
from icefe import fe
from icefe.assessment import weld_search
from icefe.assessment.influence.submodels import build_submodel
from icefe.errors import collecting_warnings
from icefe.fe.submodel import CutSolver
from tests.yard import T_CENTROID, Deck, yard_case

STEEL = "MAT1,1,206000.,,0.,7.85-9"
SCREEN_ONLY = {"welds.refine": 0}
ANGLE = "PBARL,11,1,,L,,,,\n+,80.,192.,12.,10."


@pytest.fixture(autouse=True)
def _warnings():
    """The tests look at a result's own warnings."""
    with collecting_warnings():
        yield


def strip(path, *cards, **structure):
    """2000 × 200 × 20 mm, pushed by 400 N across its middle."""
    deck = Deck()
    deck.cards[0] = STEEL
    deck.plate(1, 20, np.arange(0, 2001, 100), [0, 200], 0)
    deck.cards += cards
    path.write_text(deck.write(path).read_text().replace("SPC = 1\n", "SPC = 1\n" * bool(cards)))
    line = {"start": [1, 0, 0], "end": [1, 0.2, 0], "force": [0, 0, 400]}
    structure = {"mesh": path, "units": "mm-N"} | structure
    return {"analysis": "static", "structure": structure, "line_load": [line]}


def test_a_case_lets_any_model_float_and_states_its_acceleration(tmp_path):
    result = icefe.run(strip(tmp_path / "a.bdf", inertia_relief=True))
    lag = 400 * 2**3 / (128 * 206e9 * 0.2 * 0.02**3 / 12)
    assert result["max_displacement_m"] == pytest.approx(0.6 * lag, rel=0.01)
    assert result["acceleration_m_s2"] == pytest.approx([0, 0, 400 / 62.8], abs=1e-9)
    assert result["angular_acceleration_rad_s2"] == pytest.approx([0, 0, 0], abs=1e-9)
    assert result["centre_of_gravity_m"] == pytest.approx([1, 0.1, 0])
    assert result["reaction_N"] == [0, 0, 0]
    assert "by (0, 0, 6.369) m/s²" in " ".join(result.assumptions)
    assert not result.warnings


def test_a_free_model_is_refused_with_the_key_and_a_held_one_cannot_float(tmp_path):
    study = icefe.Study(strip(tmp_path / "a.bdf"))
    for attempt in (study.check, study.run):
        with pytest.raises(icefe.InputError, match=r"structure\.inertia_relief = true"):
            attempt()
    assert study.check({"structure.inertia_relief": True})["supported_nodes"] == 0
    held = icefe.run(strip(tmp_path / "b.bdf", "SPC1,1,123456,1,4", inertia_relief=True))
    assert "Inertia relief does nothing here" in held.warnings[0]
    assert held["reaction_N"][2] == pytest.approx(-400)


def test_check_and_run_list_what_was_released_and_held(tmp_path):
    rod = ("GRID,99,,2600.,800.,0.", "CROD,99,2,42,99", "PROD,2,1,100.")
    case = strip(tmp_path / "a.bdf", "SPC1,1,123456,1,4", "SPC1,1,6,1,THRU,42", *rod)
    study = icefe.Study(case)
    checked = study.check()
    assert checked["released_drilling_supports"] == 40
    assert checked["directions_held_without_stiffness"] == 5
    row = {
        name: values[0] for name, values in checked.tables["held_without_stiffness"].columns.items()
    }
    assert (row["node"], row["about"]) == (99, "x y z")
    assert row["along"].startswith("all but (0.")
    for lines in (checked["passed_over"], checked.assumptions, study.run().assumptions):
        assert "released at 40 nodes" in " ".join(lines)
        assert "2 translations and 3 rotations at 1 node (99)" in " ".join(lines)


def test_a_subcase_that_is_not_understood_is_not_said_to_differ_in_its_supports(tmp_path):
    case = strip(tmp_path / "a.bdf", "SPC1,1,123456,1,4", "SPC1,2,123,1,4", "RFORCE,9,1,,1.,1.")
    path = case["structure"]["mesh"]
    for load, differs in (("", True), ("LOAD = 9\n", False)):
        other = path.with_name(f"{differs}.bdf")
        subcases = f"SUBCASE 1\nSPC = 1\nSUBCASE 2\nSPC = 2\n{load}"
        other.write_text(path.read_text().replace("SPC = 1\n", subcases))
        warnings = icefe.run(case, {"structure.mesh": other}).warnings
        assert ("differ in their supports" in " ".join(warnings)) == differs


def test_drilling_supports_all_over_leave_the_weld_map_as_it_is(tmp_path):
    def run(is_held):
        deck = Deck()
        z = np.arange(1500, 3001, 250)
        deck.plate(1, 24, np.arange(0, 1801, 200), 0, z)
        deck.cards.append(ANGLE)
        for x in (600, 1200):
            deck.bars(11, [(x, 0, level) for level in z], (0, 1, 0), 12 + T_CENTROID)
        deck.hold(lambda x, y, z: z in (1500, 3000), 123)
        deck.hold(lambda x, y, z: is_held, 5)
        return icefe.run(yard_case(deck.write(tmp_path / f"{is_held}.bdf")), SCREEN_ONLY)

    free, held = run(False), run(True)
    assert held["worst"]["damage"] == pytest.approx(free["worst"]["damage"])
    assert (held.verdict, len(held.warnings)) == (free.verdict, len(free.warnings))


def box(path, far_end):
    """A plate on two decks and two bulkheads, whose far end is "held", "heavy" or "free"."""
    deck = Deck()
    deck.cards[0] = STEEL
    x = np.arange(0, 1201, 300)
    y = [0, 300, 900, 2000, 4000, 6500]
    z = np.arange(1650, 2851, 300)
    deck.plate(1, 24, x, 0, z)
    for ends, thickness in ((z, 14), (x, 24)):
        for at in ends[[0, -1]]:
            deck.plate(thickness, thickness, *((x, y, at) if ends is z else (at, y, z)))
    far = [node for point, node in deck.nodes.items() if point[1] == y[-1]]
    for node in far * (far_end == "heavy"):
        deck.add("CONM2", node, "", 1000.0)
    deck.hold(lambda x, y, z: y == 6500 and far_end == "held")
    text = deck.write(path).read_text()
    path.write_text(text if far_end == "held" else text.replace("SPC = 1\n", ""))
    case = yard_case(path, inertia_relief=far_end != "held")
    case["load"]["panel_width"] = 0.6
    return case


def test_a_heavy_far_end_gives_the_weld_map_of_a_held_one(tmp_path):
    held, afloat = (
        icefe.run(box(tmp_path / f"{end}.bdf", end), SCREEN_ONLY) for end in ("held", "heavy")
    )
    assert np.cbrt(afloat["worst"]["damage"] / held["worst"]["damage"]) == pytest.approx(
        1, abs=0.01
    )
    assert "floats free in all six" in " ".join(afloat.assumptions)


def test_a_submodel_of_a_floating_model_moves_as_the_whole_does(tmp_path, monkeypatch):
    case = box(tmp_path / "a.bdf", "free")
    screenings = []
    screen = weld_search.screen
    monkeypatch.setattr(
        weld_search, "screen", lambda *given: screenings.append(screen(*given)) or screenings[0]
    )
    icefe.run(case, SCREEN_ONLY)
    (screening,) = screenings
    whole = screening.structure.model
    assert not screening.structure.plate_edges.supported.any()
    submodel = build_submodel(screening, np.array([[0.6, 0, 2.25, 10.0]]))
    part = submodel.structure.model
    strips = screening.loads.positions[0][[0]]
    expected = screening.solver.solve(
        (strips @ screening.loads.strip_loads).toarray().reshape(-1, 6)
    )
    expected = expected[np.isin(whole.node_ids, part.node_ids)]
    found = fe.Solver(part).solve(*submodel.loads_and_displacements(strips))[0]
    assert len(part.points) < len(whole.points)
    np.testing.assert_allclose(found, expected, atol=1e-7 * np.abs(expected).max())
    on_cut = submodel.cut_displacement.reshape(-1, strips.shape[1]) @ strips.T
    everywhere = sparse.eye_array(expected.size, format="csr")
    driven = CutSolver(part).driven_responses(
        everywhere, submodel.loads(strips), submodel.cut, on_cut
    )
    np.testing.assert_allclose(driven.reshape(-1, 6), expected, atol=1e-7 * np.abs(expected).max())
