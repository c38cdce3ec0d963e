import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import Delaunay

from icefe import fe
from icefe.errors import InputError
from icefe.fe import limits, supports
from icefe.fe.factor import SingularError, factorise
from icefe.fe.fronts import lay_out
from tests.fe.helpers import assert_close, bar


def graph_of(links, count):
    links = np.reshape(links, (-1, 2)).astype(int)
    graph = sparse.csr_array((np.ones(len(links)), links.T), shape=(count, count))
    return graph + graph.T


def system(graph, random, most_unknowns=6):
    """A positive definite matrix on a graph, with gaps in its blocks and its unknowns shuffled."""
    count = graph.shape[0]
    nodes = np.repeat(np.arange(count), random.integers(1, most_unknowns + 1, count))
    random.shuffle(nodes)
    matrix = sparse.triu((graph + sparse.eye_array(count)).tocsr()[nodes][:, nodes], 1)
    matrix.data = random.standard_normal(matrix.nnz) * (random.random(matrix.nnz) < 0.7)
    matrix = matrix + matrix.T
    return (matrix + sparse.diags_array(abs(matrix).sum(axis=1) + 0.01)).tocsr(), nodes


def chain(count):
    return np.column_stack([np.arange(count - 1), np.arange(1, count)])


def triangulation(count):
    return Delaunay(np.random.default_rng(0).random((count, 2))).simplices[:, [0, 1, 1, 2, 2, 0]]


def spokes(count):
    return np.column_stack([np.zeros(count - 1), np.arange(1, count)])


GRAPHS = {
    "one node": graph_of([], 1),
    "no links": graph_of([], 50),
    "long beam": graph_of(chain(5000), 5000),
    "unstructured": graph_of(triangulation(1500), 1500),
    "separate parts": sparse.block_diag([graph_of(triangulation(n), n) for n in (300, 4, 90)]),
    "star": graph_of(spokes(2000), 2000),
    "mesh on a hub": graph_of(triangulation(2000), 2000) + graph_of(spokes(2000), 2000),
    "dense": sparse.csr_array(np.ones((40, 40))),
}


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(1, 120), st.floats(0, 4), st.integers(1, 6), st.integers(0, 2**32))
def test_any_sparse_system_is_solved_as_a_dense_one(count, links_a_node, most_unknowns, seed):
    random = np.random.default_rng(seed)
    graph = graph_of(random.integers(0, count, (int(links_a_node * count), 2)), count)
    matrix, nodes = system(graph, random, most_unknowns)
    loads = random.standard_normal((len(nodes), 3))
    assert_close(factorise(matrix, nodes)(loads), np.linalg.solve(matrix.toarray(), loads), 1e-11)


@pytest.mark.parametrize("name", GRAPHS)
def test_awkward_graphs_are_solved(name):
    random = np.random.default_rng(0)
    matrix, nodes = system(GRAPHS[name], random)
    displacement = random.standard_normal(len(nodes))
    assert_close(factorise(matrix, nodes)(matrix @ displacement), displacement, 1e-10)


@pytest.mark.parametrize("labels", [lambda n: 0 * n, lambda n: 7 * n - 90, lambda n: n % 37])
def test_the_solution_does_not_depend_on_the_labels(labels):
    matrix, _ = system(graph_of(triangulation(150), 150), np.random.default_rng(0))
    unknowns = np.arange(matrix.shape[0])
    assert_close(factorise(matrix, labels(unknowns))(unknowns), spsolve(matrix, unknowns), 1e-11)


@pytest.mark.parametrize("layout", "CF")
@pytest.mark.parametrize("cases", [0, 1, 5])
def test_point_loads_in_any_layout_are_solved_and_left_unchanged(layout, cases):
    matrix, nodes = system(GRAPHS["unstructured"], np.random.default_rng(0))
    loads = np.eye(len(nodes), cases, order=layout)
    np.testing.assert_allclose(matrix @ factorise(matrix, nodes)(loads), loads, atol=1e-12)
    assert (loads == np.eye(len(nodes), cases)).all()


def test_stored_zeros_and_entries_rounded_away_on_one_side_do_no_harm():
    matrix, nodes = system(GRAPHS["separate parts"], np.random.default_rng(0))
    entries = matrix.tocoo()
    ends = np.random.default_rng(1).integers(0, len(nodes), (2, 40))
    values = np.append(entries.data, [0, 1e-30] * 20)
    untidy = sparse.csr_array((values, np.hstack([entries.coords, ends])))
    assert_close(factorise(untidy, nodes)(nodes), spsolve(matrix, nodes), 1e-11)


def test_a_matrix_that_is_not_positive_definite_is_refused():
    with pytest.raises(SingularError):
        factorise(sparse.csr_array([[1.0, 2.0], [2.0, 1.0]]), np.arange(2))


@pytest.mark.parametrize("name", ["long beam", "unstructured", "star", "mesh on a hub"])
def test_fronts_hold_each_node_once_and_stay_small(name):
    nodes = np.arange(GRAPHS[name].shape[0])
    layout = lay_out(GRAPHS[name].tocsr(), nodes)
    assert (np.sort(layout.ranks) == nodes).all()
    assert layout.bounds[-1] == len(nodes)
    assert np.diff(layout.bounds).max() < 4 * np.sqrt(len(nodes))


@pytest.mark.parametrize("seed", range(6))
def test_a_matrix_of_blocks_is_solved_in_any_basis_as_its_dense_product(seed):
    random = np.random.default_rng(seed)
    count = 60
    linked = graph_of(triangulation(count), count).toarray() + np.eye(count)
    root = np.kron(linked > 0, np.ones((3, 3))) * random.standard_normal((3 * count, 3 * count))
    matrix = root + root.T + np.diag(2 * np.abs(root + root.T).sum(axis=1))
    # Some rows are held, and some follow others.
    kept = np.flatnonzero(random.random(3 * count) < 0.7)
    basis = np.eye(3 * count)[:, kept]
    follows = ~basis.any(axis=1, keepdims=True) & (random.random(basis.shape) < 0.01)
    basis += follows * random.standard_normal(basis.shape)
    reduced = basis.T @ matrix @ basis
    blocks = sparse.bsr_array(matrix, blocksize=(3, 3))
    factor = factorise(blocks, kept // 3, sparse.csr_array(basis))
    assert_close(supports.reduced_diagonal(blocks, sparse.csr_array(basis)), reduced.diagonal())
    # Few loads and read-outs leave most fronts out.
    few = sparse.eye_array(len(kept), format="csr")[random.permutation(len(kept))[:4]]
    expected = few[:2] @ np.linalg.inv(reduced) @ few[1:].T
    assert_close(factor.respond(few[:2], few[1:].T), expected, 1e-11)
    assert_close(factor.respond(few[:2], few[1:].T.toarray()), expected, 1e-11)


@pytest.mark.parametrize("analyse", [fe.Solver, lambda model: fe.natural_modes(model, 1)])
def test_a_model_past_the_size_limit_is_refused_with_advice(analyse):
    points = np.zeros((limits.MOST_UNKNOWNS // 6 + 1, 3))
    points[1, 0] = 1
    with pytest.raises(InputError, match=r"the limit is [\d,]+\. Use larger elements"):
        analyse(fe.Model(points, beams=bar(np.eye(3), 1).beams))
