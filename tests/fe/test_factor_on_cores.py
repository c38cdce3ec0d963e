"""The ordering, and the factorisation as large models meet it: in threads, and in many strips."""

import threading
import time

import numpy as np
import pytest
from scipy import sparse

from icefe import cores, fe
from icefe.fe import elimination, layout, ordering, shell
from icefe.fe.factor import SingularError, factorise, plan
from icefe.fe.minimum_fill import order_borders
from tests.fe.helpers import MESHINGS, assert_close, random_loads, saddle
from tests.fe.test_factor import GRAPHS, graph_of, system, triangulation


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(elimination, "_FEWEST", 0)
    monkeypatch.setattr(ordering, "_WORTH_REORDERING", 0)
    monkeypatch.setattr(ordering, "_DOMAIN", 1)
    monkeypatch.setattr(cores, "threads", lambda: 3)


def reaches_by_hand(graph, order):
    links = graph.toarray()[np.ix_(order, order)] != 0
    reaches = []
    for node in range(len(order)):
        reaches.append(node + 1 + np.flatnonzero(links[node, node + 1 :]))
        links[np.ix_(reaches[-1], reaches[-1])] = True
    return reaches


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_is_that_of_eliminating_by_hand(seed):
    graph = graph_of(np.random.default_rng(seed).integers(0, 150, (150 + 80 * seed, 2)), 150)
    tree = ordering.elimination_tree(graph.tocsr())
    assert sorted(tree.nodes) == list(range(150))
    reaches = reaches_by_hand(graph, tree.nodes)
    assert tree.reaches.tolist() == [len(reach) for reach in reaches]
    assert tree.parents.tolist() == [min(reach, default=150) for reach in reaches]


def test_the_borders_along_a_chain_are_taken_from_its_ends_which_adds_no_fill():
    labels = np.random.default_rng(0).permutation(41)
    graph = graph_of(np.column_stack([labels[:-1], labels[1:]]), 41).tocsr()
    domains = np.full(41, -1)
    domains[labels[::2]] = np.arange(21)
    order = np.append(labels[::2], order_borders(graph, domains))
    assert [len(reach) for reach in reaches_by_hand(graph, order)[21:]] == [1] * 19 + [0]


@pytest.mark.parametrize("name", ["one node", "no links", "separate parts", "star", "dense"])
def test_awkward_graphs_are_solved(name):
    random = np.random.default_rng(0)
    matrix, nodes = system(GRAPHS[name], random)
    displacement = random.standard_normal(len(nodes))
    assert_close(factorise(matrix, nodes)(matrix @ displacement), displacement, 1e-10)


def test_fronts_of_several_strips_give_the_same_bits_however_they_are_shared(monkeypatch):
    random = np.random.default_rng(0)
    matrix, nodes = system(graph_of(random.integers(0, 500, (2500, 2)), 500), random)
    fronts = plan(matrix, nodes)[1]
    sizes = np.diff(fronts.bounds)
    assert min(sizes.max(), (np.diff(fronts.row_bounds) - sizes).max()) > 2 * layout.STRIP
    loads = np.eye(len(nodes), 20)
    solutions = []
    for count in (1, 2, 5):
        monkeypatch.setattr(cores, "threads", lambda count=count: count)
        solutions.append(factorise(matrix, nodes)(loads))
    monkeypatch.setattr(elimination, "_FEWEST", 1e10)  # all is one subtree
    solutions.append(factorise(matrix, nodes)(loads))
    assert_close(matrix @ solutions[0], loads, 1e-12)
    assert (solutions[0] == solutions[1:]).all()


def test_a_model_in_many_pieces_gives_the_same_bits_on_any_number_of_threads(monkeypatch):
    grid, model = saddle(MESHINGS[0], (10, 10))
    model = model.hold(np.flatnonzero(grid.u == 0))

    def stresses(count):
        monkeypatch.setattr(cores, "threads", lambda: count)
        motion = fe.Solver(model).solve(random_loads(model, 20))
        return fe.stresses(model, motion, model.points[model.shells.nodes[:, 0]] + 1)

    in_one_piece = stresses(1)
    monkeypatch.setattr(shell, "BATCH", 16)
    assert_close(alone := stresses(1), in_one_piece)
    assert (stresses(3) == alone).all()


def test_a_pivot_that_fails_in_a_thread_is_refused():
    matrix, nodes = system(graph_of(triangulation(200), 200), np.random.default_rng(0))
    with pytest.raises(SingularError):
        factorise(matrix - sparse.diags_array(1e3 * (nodes == 7)), nodes)


def test_ctrl_c_stops_every_thread_and_leaves_the_rest_undone(monkeypatch):
    matrix, nodes = system(GRAPHS["unstructured"], np.random.default_rng(0))
    begun = []
    eliminate = elimination.loop.eliminate_subtree
    interrupted = threading.Event()

    def slowly(*arguments):
        begun.append(interrupted.wait(30))
        time.sleep(0.05)
        return eliminate(*arguments)

    def interrupt(fraction):
        interrupted.set()
        raise KeyboardInterrupt

    monkeypatch.setattr(elimination.loop, "eliminate_subtree", slowly)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        factorise(matrix, nodes, progress=interrupt)
    assert len(begun) < elimination._SUBTREES / 2
    assert threading.active_count() <= threads
