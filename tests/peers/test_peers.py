"""The generators against networkx's, and the fit against SciPy's."""

import json
import math
from collections import Counter, defaultdict
from itertools import combinations

import networkx
import pytest
from harness import serving
from scipy import stats


@pytest.fixture(scope="module")
def server():
    with serving() as process:
        yield process


def generated(server, **spec):
    graph = server.send("/graphs", {"generator": spec, "seed": 1})
    return networkx.parse_graphml(server.fetch(f"/graphs/{graph['id']}/edges?format=graphml").decode())


def test_small_has_each_connected_graph_once(server):
    graphs = [generated(server, model="small", index=index) for index in range(996)]
    sizes = [(len(graph), graph.number_of_edges()) for graph in graphs]
    assert sizes == sorted(sizes)
    assert list(Counter(nodes for nodes, _ in sizes).values()) == [1, 1, 2, 6, 21, 112, 853]
    assert all(map(networkx.is_connected, graphs))
    by_degrees = defaultdict(list)
    for graph in graphs:
        by_degrees[tuple(sorted(degree for _, degree in graph.degree))].append(graph)
    assert not any(networkx.is_isomorphic(*pair) for alike in by_degrees.values() for pair in combinations(alike, 2))


@pytest.mark.parametrize(
    ("spec", "theirs"),
    [
        ({"model": "star", "n": 6}, networkx.star_graph(5)),
        ({"model": "tree", "n": 12, "arity": 3}, networkx.full_rary_tree(3, 12)),
        ({"model": "torus", "rows": 3, "columns": 5}, networkx.grid_2d_graph(3, 5, periodic=True)),
        ({"model": "hypercube", "dimension": 4}, networkx.hypercube_graph(4)),
        ({"model": "barbell", "clique": 4, "path": 3}, networkx.barbell_graph(4, 3)),
        ({"model": "barbell", "clique": 3, "path": 0}, networkx.barbell_graph(3, 0)),
    ],
)
def test_a_fixed_family_is_that_of_networkx(server, spec, theirs):
    assert networkx.is_isomorphic(generated(server, **spec), theirs)


@pytest.mark.parametrize(("x", "y", "trials"), [("nodes", "rounds_to_halt", 7), ("edges", "messages", 1)])
def test_the_fit_is_that_of_scipy(server, x, y, trials):
    job = {"algorithm": "bfs", "graph": {"generator": {"model": "geometric", "radius": 0.2}}}
    request = {"job": job, "vary": {"graph.generator.n": [60, 90, 200, 450]}, "trials": trials, "seed": 3}
    path = f"/sweeps/{server.sweep(request)['id']}"
    ours = json.loads(server.fetch(f"{path}/fit?x={x}&y={y}"))["items"][0]
    points = json.loads(server.fetch(f"{path}/trials"))["items"]
    theirs = stats.linregress(*([math.log(point[name]) for point in points] for name in (x, y)))
    margin = stats.t.ppf(0.975, len(points) - 2) * theirs.stderr
    expected = [theirs.slope, theirs.slope - margin, theirs.slope + margin, math.exp(theirs.intercept)]
    assert [ours[name] for name in ("exponent", "low", "high", "constant")] == pytest.approx(expected, rel=1e-6)
