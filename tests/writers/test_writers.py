"""Graphs as networkx, igraph and pandas write them. Each file is read right, or refused with its cause.

Run it with `benches` on the Python path, for the harness that starts the server.
"""

import io
import json
import random
import warnings
from dataclasses import dataclass
from itertools import product
from typing import Any

import igraph
import networkx as nx
import pandas as pd
import pytest
from harness import serving


def weighted(graph, draw):
    nx.set_edge_attributes(graph, {edge: draw() for edge in graph.edges}, "weight")
    return graph


def make_graphs():
    random.seed(1)
    return {
        "named": nx.Graph(nx.florentine_families_graph().edges),
        "numbered": nx.Graph(nx.karate_club_graph().edges),
        "weighted": weighted(nx.Graph(nx.les_miserables_graph().edges), lambda: round(random.uniform(0.1, 9), 2)),
        "counted": weighted(nx.Graph(nx.gnm_random_graph(40, 120, seed=1).edges), lambda: random.randint(1, 9)),
        "bipartite": nx.Graph((a.replace(" ", "_"), b) for a, b in nx.davis_southern_women_graph().edges),
        "spaced": nx.Graph(nx.davis_southern_women_graph().edges),
        "tree": weighted(nx.balanced_tree(3, 3), lambda: random.randint(1, 5)),
        "star": nx.star_graph(12),
    }


GRAPHS = make_graphs()


@dataclass
class Writer:
    write: Any
    has_labels: bool = True
    has_weights: bool = True
    # A word of the refusal, for a format that is not read.
    refused_as: str = ""


def by_networkx(function, **options):
    return lambda graph, path: function(graph, path, **options)


def as_json(function):
    return lambda graph, path: path.write_text(json.dumps(function(graph)))


def by_igraph(method, **options):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph)
        copy.vs["name"] = [str(node) for node in graph]
        del copy.vs["_nx_name"]
        getattr(copy, method)(str(path), **options)

    return write


def by_pandas(method, columns=None, **options):
    def write(graph, path):
        table = nx.to_pandas_edgelist(graph)
        if columns:
            table.columns = columns[: len(table.columns)]
        with path.open("wb") as file:
            getattr(table, method)(file, **options)

    return write


def as_matrix(method, **options):
    def write(graph, path):
        with path.open("wb") as file:
            getattr(nx.to_pandas_adjacency(graph), method)(file, **options)

    return write


WRITERS = {
    "nx edgelist": Writer(by_networkx(nx.write_edgelist)),
    "nx edgelist, commas": Writer(by_networkx(nx.write_edgelist, delimiter=",")),
    "nx edgelist, bare": Writer(by_networkx(nx.write_edgelist, data=False), has_weights=False),
    "nx weighted edgelist": Writer(by_networkx(nx.write_weighted_edgelist)),
    "nx adjlist": Writer(by_networkx(nx.write_adjlist), has_weights=False),
    "nx adjlist, commas": Writer(by_networkx(nx.write_adjlist, delimiter=","), has_weights=False),
    "nx multiline adjlist": Writer(by_networkx(nx.write_multiline_adjlist), refused_as="multiline"),
    "nx gexf": Writer(by_networkx(nx.write_gexf)),
    "nx gml": Writer(by_networkx(nx.write_gml)),
    "nx graphml": Writer(by_networkx(nx.write_graphml)),
    "nx pajek": Writer(by_networkx(nx.write_pajek)),
    "nx graph6": Writer(by_networkx(nx.write_graph6, header=False), refused_as="graph6"),
    "nx sparse6": Writer(by_networkx(nx.write_sparse6), refused_as="sparse6"),
    "nx network text": Writer(lambda graph, path: nx.write_network_text(graph, str(path)), refused_as="drawing"),
    "nx latex": Writer(lambda graph, path: nx.write_latex(graph, str(path)), refused_as="LaTeX"),
    "nx node-link": Writer(as_json(nx.node_link_data)),
    "nx cytoscape": Writer(as_json(nx.cytoscape_data)),
    "nx adjacency data": Writer(as_json(nx.adjacency_data), refused_as="links"),
    "nx dict of lists": Writer(as_json(nx.to_dict_of_lists), refused_as="unknown field"),
    "igraph adjacency": Writer(by_igraph("write_adjacency"), has_labels=False, has_weights=False),
    "igraph dimacs": Writer(by_igraph("write_dimacs", source=0, target=1), has_labels=False, has_weights=False),
    "igraph dot": Writer(by_igraph("write_dot")),
    "igraph edgelist": Writer(by_igraph("write_edgelist"), has_labels=False, has_weights=False),
    "igraph gml": Writer(by_igraph("write_gml")),
    "igraph graphml": Writer(by_igraph("write_graphml")),
    "igraph graphmlz": Writer(by_igraph("write_graphmlz")),
    "igraph leda": Writer(by_igraph("write_leda"), refused_as="LEDA"),
    "igraph lgl": Writer(by_igraph("write_lgl"), refused_as="LGL"),
    "igraph ncol": Writer(by_igraph("write_ncol")),
    "igraph pajek": Writer(by_igraph("write_pajek")),
    "igraph svg": Writer(by_igraph("write_svg", layout="circle"), refused_as="svg"),
    "pandas matrix": Writer(as_matrix("to_csv")),
    "pandas matrix, no index": Writer(as_matrix("to_csv", index=False)),
    "pandas matrix, no header": Writer(as_matrix("to_csv", header=False)),
    "pandas matrix, bare": Writer(as_matrix("to_csv", header=False, index=False), has_labels=False),
    "pandas matrix, workbook": Writer(as_matrix("to_excel", engine="openpyxl")),
    "pandas csv, short header": Writer(by_pandas("to_csv", index_label=False)),
    "pandas csv, all quoted": Writer(by_pandas("to_csv", quoting=1)),
    "pandas csv, European": Writer(by_pandas("to_csv", sep=";", decimal=",", encoding="utf-8-sig")),
    "pandas csv, other names": Writer(by_pandas("to_csv", ["a", "b", "weight"])),
    "pandas csv, no names": Writer(by_pandas("to_csv", [0, 1, 2])),
    "pandas excel, offset": Writer(by_pandas("to_excel", engine="openpyxl", startrow=2, startcol=1)),
    "pandas json lines": Writer(by_pandas("to_json", orient="records", lines=True)),
}
for sep, index, header in product(",\t ", (True, False), (True, False)):
    WRITERS[f"pandas csv {sep!r} {index=} {header=}"] = Writer(by_pandas("to_csv", sep=sep, index=index, header=header))
for engine, index, header in product(("openpyxl", "odf"), (True, False), (True, False)):
    write = by_pandas("to_excel", engine=engine, index=index, header=header)
    WRITERS[f"pandas {engine} {index=} {header=}"] = Writer(write)
for method in ("gzip", "bz2", "xz", "zstd", "zip", "tar"):
    WRITERS[f"pandas csv, {method}"] = Writer(by_pandas("to_csv", compression={"method": method}))
for orient in ("records", "values", "columns", "index", "split", "table"):
    refused_as = "" if orient in ("records", "values") else "records"
    WRITERS[f"pandas json, {orient}"] = Writer(by_pandas("to_json", orient=orient), refused_as=refused_as)

# These put nothing around a label with a space in it, so the file has more than one reading.
SPLIT_LABELS = {"nx edgelist", "nx edgelist, bare", "nx weighted edgelist", "nx adjlist", "nx multiline adjlist"}
# These refuse to write such a label.
NO_SPACES = {"igraph ncol", "igraph lgl"}


@pytest.fixture(scope="module")
def server():
    with serving() as process:
        yield process


@pytest.mark.parametrize(("kind", "name"), list(product(GRAPHS, WRITERS)))
def test_it_is_read_right_or_refused_with_its_cause(server, tmp_path, kind, name):
    graph, writer, path = GRAPHS[kind], WRITERS[name], tmp_path / "graph"
    if kind == "spaced" and name in NO_SPACES:
        pytest.skip("the format has no labels with spaces")
    with warnings.catch_warnings(action="ignore"):
        writer.write(graph, path)

    refused_as = "spaces|columns=|multiline" if kind == "spaced" and name in SPLIT_LABELS else writer.refused_as
    if refused_as:
        with pytest.raises(RuntimeError, match=refused_as):
            server.send("/graphs", path.read_bytes())
        return

    stored = server.send("/graphs", path.read_bytes())
    copy = nx.read_graphml(io.BytesIO(server.fetch(f"/graphs/{stored['id']}/edges?format=graphml")))
    if writer.has_labels:
        expected = nx.relabel_nodes(graph, str)
    else:
        order = sorted(copy, key=int) if all(label.isdigit() for label in copy) else map(str, graph)
        expected = nx.relabel_nodes(graph, dict(zip(graph, order)))
    assert (set(copy), set(map(frozenset, copy.edges))) == (set(expected), set(map(frozenset, expected.edges)))
    for a, b, weight in expected.edges(data="weight", default=1):
        assert copy.edges[a, b].get("weight", 1) == pytest.approx(weight if writer.has_weights else 1)


def test_networkx_tuples_are_labelled_as_python_prints_them(server):
    grid = nx.grid_2d_graph(3, 2)
    stored = server.send("/graphs", nx.node_link_data(grid))
    assert nx.utils.edges_equal(
        nx.read_graphml(export(server, stored, "graphml")).edges, nx.relabel_nodes(grid, str).edges
    )


def export(server, stored, query):
    return io.BytesIO(server.fetch(f"/graphs/{stored['id']}/edges?format={query}"))


def in_igraph(server, stored, tmp_path):
    (tmp_path / "graph").write_bytes(export(server, stored, "graphml").read())
    return igraph.Graph.Read_GraphML(str(tmp_path / "graph"))


def test_attributes_come_back_as_they_were(server, tmp_path):
    columns = {
        "age": [7, 30],
        "height": [1.25, 2.0],
        "code": ["007", "12"],
        "version": ["1.10", "007.5"],
        "paid": ["TRUE", "FALSE"],
        "active": [True, False],
        "tweet": ["1234567890123456789", "5"],
        "Label": ["Ann Lee", "Ann Lee"],
    }
    nodes = [{"id": name} | {key: columns[key][row] for key in columns} for row, name in enumerate(["ann", "bo"])]
    stored = server.send("/graphs", {"nodes": nodes, "links": [["ann", "bo", 2.5]]})

    gexf = nx.read_gexf(export(server, stored, "gexf"))
    for copy in (gexf, nx.read_graphml(export(server, stored, "graphml"))):
        assert {key: [copy.nodes[name][key] for name in ("ann", "bo")] for key in columns} == columns
    assert gexf.nodes["ann"]["label"] == "Ann Lee"
    vertices = in_igraph(server, stored, tmp_path).vs
    assert {key: vertices[key] for key in columns} == columns


@pytest.mark.parametrize("seed", range(20))
def test_a_random_trace_comes_back_equal(server, tmp_path, seed):
    draw = random.Random(seed)
    labels = ["@ann", "=bo", "-cy", "Lee, Di", 'say "hi"', "Zoë", "007", "7"]
    start, step = draw.choice([(0, 1), (1_700_000_000, 3600), (1_700_000_000_000_000_001, 7)])
    rows = [
        [*sorted(draw.sample(labels, 2)), draw.randint(1, 99) / 4, start + step * number]
        for number in range(draw.randint(5, 40))
    ]
    table = pd.DataFrame(rows, columns=["source", "target", "weight", "time"])
    stored = server.send("/graphs", table.to_csv(index=False).encode())
    totals = table.groupby(["source", "target"])["weight"].sum().to_dict()

    copy = pd.read_csv(export(server, stored, "csv&weights=true&times=true&escape=false"), converters={0: str, 1: str})
    assert [[*sorted(row[:2]), *row[2:]] for row in copy.values.tolist()] == rows
    gexf = nx.read_gexf(export(server, stored, "gexf"))
    for graph in (gexf, nx.read_graphml(export(server, stored, "graphml"))):
        assert {tuple(sorted(ends)): weight for *ends, weight in graph.edges(data="weight")} == totals
        contacts = [
            [*sorted(ends), float(weight), int(time)]
            for *ends, data in graph.edges(data=True)
            for weight, time in zip(data["contact_weights"].split(), data["times"].split())
        ]
        assert sorted(contacts) == sorted(rows)
    assert sum(len(spells) for *_, spells in gexf.edges(data="spells")) == len(rows)
    graph = in_igraph(server, stored, tmp_path)
    assert {tuple(sorted(graph.vs[edge.tuple]["name"])): edge["weight"] for edge in graph.es} == totals
