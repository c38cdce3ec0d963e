"""The store on disk, by itself and under a weld map."""

import os
from concurrent.futures import ThreadPoolExecutor, wait

import meshio
import numpy as np
import pytest
from scipy import sparse

import icefe
from icefe import packing, store
from icefe.assessment import weld_search
from icefe.assessment.influence import screening, submodel_pool, submodels
from icefe.cache import digest, stored
from icefe.errors import InputError, warn
from icefe.inputs import InputFile
from icefe.store import Store
from tests.yard import Deck, yard_case

pytestmark = pytest.mark.filterwarnings("ignore::icefe.errors.IcefeWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ICEFE_CACHE", str(tmp_path / "store"))
    return tmp_path / "store"


def test_values_come_back_as_they_were(folder):
    given = object()
    large = np.random.default_rng(0).random((3, 400, 500)).transpose(2, 0, 1)
    file = InputFile("ä", "1")
    value = {1: (large, np.zeros((0, 3), bool), np.array(["port"])), "a": [file, file, given]}
    Store(folder, 1e9).write(
        "key", (value, np.int32(3), np.inf, sparse.eye_array(2).tocsr()), [given]
    )
    found, scalar, infinite, matrix = Store(folder, 1e9).read("key", ["another"])
    for one, other in zip(found[1], value[1], strict=True):
        np.testing.assert_array_equal(one, other, strict=True)
    assert found[1][0].strides == large.strides
    assert found["a"] == [file, file, "another"]
    assert (type(scalar), scalar, infinite) == (np.int32, 3, np.inf)
    assert matrix.toarray().tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("value", [np.array([None]), print, {1}, Deck()])
def test_nothing_is_pickled(value):
    with pytest.raises(TypeError, match="cannot be packed"):
        packing.Packed(value, "name")


def test_a_damaged_entry_is_made_again_with_its_warnings(folder):
    made = []

    def make():
        warn("Look.")
        made.append(1)
        return np.arange(40.0)

    stored("key", make)
    (path,) = folder.iterdir()
    whole = path.read_bytes()
    places = (0, 5, 20, len(whole) - 70)
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for count, content in enumerate([whole, b"", whole[:-1], whole + b" ", *flipped], 1):
        path.write_bytes(content)
        value, warnings = stored("key", make)
        assert (value.tolist(), warnings, len(made)) == (list(range(40)), ["Look."], count)
        assert path.read_bytes() == whole


def test_the_entry_used_longest_ago_goes_first(folder):
    kept = Store(folder, 25_000)
    for key in "ab":
        kept.write(key, np.zeros(1200))
    (folder / "notes.txt").write_text("the user's own")
    (folder / "left.icefe-part").touch()
    for path in folder.iterdir():
        os.utime(path, (1000, 1000))
    kept.read("a")
    kept.write("c", np.zeros(1200))
    kept.write("too large", np.zeros(4000))
    assert [kept.read(key) is None for key in ("a", "b", "c", "too large")] == [0, 1, 0, 1]
    assert sorted(path.suffix for path in folder.iterdir()) == [".icefe-entry"] * 2 + [".txt"]


def test_an_interrupted_write_leaves_the_earlier_entry(folder, monkeypatch):
    def interrupt(self, file):
        file.write(b"half")
        raise KeyboardInterrupt

    Store(folder, 1e9).write("key", 1)
    monkeypatch.setattr(packing.Packed, "write", interrupt)
    with pytest.raises(KeyboardInterrupt):
        Store(folder, 1e9).write("key", 2)
    assert Store(folder, 1e9).read("key") == 1
    assert len(list(folder.iterdir())) == 1


def test_writers_at_once_never_spoil_an_entry(folder):
    def work(turn):
        kept = Store(folder, 200_000)
        kept.write(str(turn % 3), np.full(10_000, turn % 3))
        found = kept.read(str((turn + 1) % 3))
        return found is None or (found == (turn + 1) % 3).all()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(60)))
    assert sum(path.stat().st_size for path in folder.iterdir()) <= 200_000


def test_a_folder_that_cannot_be_made_is_done_without(folder):
    folder.touch()
    assert stored("key", lambda: 1) == (1, [])
    assert stored("key", lambda: 2) == (2, [])


def test_the_environment_sets_the_store(folder, monkeypatch):
    assert Store.from_environment() == Store(folder, 10e9)
    monkeypatch.setenv("ICEFE_CACHE_GB", "0.5")
    assert Store.from_environment().limit == 5e8
    monkeypatch.setenv("ICEFE_CACHE_GB", "much")
    with pytest.raises(InputError, match="ICEFE_CACHE_GB is 'much'"):
        Store.from_environment()
    monkeypatch.setenv("ICEFE_CACHE", "Off")
    assert Store.from_environment() is None


def test_other_code_finds_no_entry(folder, monkeypatch):
    stored("key", lambda: 1)
    monkeypatch.setattr(store, "code_digest", lambda: "another")
    assert stored("key", lambda: 2)[0] == 2


def test_arrays_of_equal_bytes_have_different_digests():
    assert len({digest(np.zeros(2)), digest(np.zeros((2, 1))), digest(np.zeros(2, int))}) == 3


def small_side(folder, thickness=60):
    """A plate on two frames and two decks, whose thickness lies in an included file."""
    deck = Deck()
    x = np.arange(0, 1201, 300)
    z = np.arange(1650, 2851, 300)
    deck.plate(1, 60, x, 0, z)
    for frame in (300, 900):
        deck.plate(2, 50, frame, [0, 300], z)
    for level in z[[0, -1]]:
        deck.plate(3, 50, x, [0, 300, 900], level)
    deck.hold(lambda x, y, z: y == 900)
    deck.cards[1] = "INCLUDE 'plate.bdf'"
    (folder / "plate.bdf").write_text(f"PSHELL,1,1,{thickness}.,1,,1\n")
    case = yard_case(deck.write(folder / "side.bdf"))
    case["load"]["panel_width"] = 0.5  # which warns
    return case


def outcome(result):
    fields = {**result.fields.on_points, **result.fields.on_shells}
    arrays = {name: values.tobytes() for name, values in fields.items()}
    return result.summary, result.assumptions, result.warnings, arrays


def test_a_stored_map_is_that_of_a_cold_run(folder, tmp_path, monkeypatch):
    case = small_side(tmp_path)
    route = {"route.legs": {"ice thickness (m)": [0.4, 1.0], "distance (km)": [900, 5000]}}
    icefe.run(case)
    with monkeypatch.context() as without:
        without.setattr(weld_search, "screen", None)
        without.setattr(screening, "LeanSolver", None)
        warm = icefe.run(case, route)
    monkeypatch.setenv("ICEFE_CACHE", "off")
    assert outcome(warm) == outcome(icefe.run(case, route))
    assert warm.data.weld_map.submodels
    assert "cannot be centred" in " ".join(warm.warnings)


def test_a_changed_include_or_setting_is_solved_anew(folder, tmp_path, monkeypatch):
    def damage(thickness, changes):
        case = small_side(tmp_path, thickness)
        spots = icefe.run(case, {"welds.refine": 0, **changes})["hot_spots"]
        return sum(spot["damage"] for spot in spots.values())

    changes = [{}, {"load.height": 0.2}, {"fatigue.rule": "DNV B"}, {"structure.waterline": 2.2}]
    runs = [*((60, each) for each in changes), (55, {})]
    found = [damage(*each) for each in runs]
    monkeypatch.setenv("ICEFE_CACHE", "off")
    assert found == [damage(*each) for each in runs]
    assert len(set(found)) == len(runs)


def test_a_changed_data_file_of_a_mesh_is_solved_anew(folder, tmp_path):
    h5py = pytest.importorskip("h5py")
    case = small_side(tmp_path)
    model = icefe.Study(case).model()
    cells = [("quad", model.shells.nodes)]
    thickness = {"thickness": [1000 * model.shells.thickness]}
    meshio.write_points_cells(tmp_path / "a.xdmf", 1000 * model.points, cells, None, thickness)
    changes = {
        "structure.mesh": tmp_path / "a.xdmf",
        "structure.outer_shell": None,
        "structure.outer_shell_at": [0.6, 0, 2.2],
        "structure.support": [{"y": 0.9}],
        "welds.refine": 0,
    }
    before = icefe.run(case, changes)["worst"]["damage"]
    assert list(folder.iterdir())
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file["data2"][:] /= 2  # the thickness, after the points and the cells
    assert icefe.run(case, changes)["worst"]["damage"] > 2 * before


def test_a_submodel_that_was_guessed_is_the_one_that_is_asked_for(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr(
        weld_search, "screen", lambda *given: made.append(screening.screen(*given)) or made[0]
    )
    icefe.run(small_side(tmp_path), {"welds.refine": 0})
    monkeypatch.setattr(submodel_pool, "threads", lambda: 3)
    first, guess = ((np.array([[0.3, 0, z, 0.06]]), 0.3) for z in (2.25, 1.95))
    failing = np.array([[0.6, 0, 2.25, 0.06]]), 0.01
    expected = submodels.solve_submodel(made[0], *guess)
    solved = {}
    with submodel_pool.SubmodelPool(made[0], "inputs", solved, lambda *_: None) as pool:
        pool.expect([failing, guess])
        pool.solve(*first)
        wait(pool._begun.values())
        assert len(solved) == 2
        np.testing.assert_array_equal(pool.solve(*guess).stress, expected.stress)
        with pytest.raises(InputError, match="no read-out there"):
            pool.solve(*failing)
