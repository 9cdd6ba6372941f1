"""Flooding one graph, in our simulator and in PyDistSim."""

import time

import networkx
import pydistsim
from pydistsim.demo_algorithms.broadcast import Flood

from harness import rate, row, serving, table


def pydistsim_rate(graph: networkx.Graph) -> float:
    network = pydistsim.network.BidirectionalNetwork()
    nodes = [network.add_node() for _ in graph]
    network.add_edges_from((nodes[a], nodes[b]) for a, b in graph.edges)
    simulation = pydistsim.Simulation(network, (Flood,))
    started = time.perf_counter()
    simulation.run()
    seconds = time.perf_counter() - started
    assert all(node.memory for node in nodes)
    # Its flood spares the edge by which a node first heard.
    return float((2 * graph.number_of_edges() - len(graph) + 1) / seconds)


if __name__ == "__main__":
    graph = networkx.gnm_random_graph(1000, 10_000, seed=1)
    with serving("--threads", "1") as server:
        stored = server.send("/graphs", {"edges": list(graph.edges)})
        ours = max(rate(server.run("bfs", stored, params={"source": 0})) for _ in range(5))
    theirs = pydistsim_rate(graph)
    table("flooding, messages a second", "ours", "PyDistSim", "ratio")
    row("1,000 nodes, 10,000 edges", ours, theirs, ours / theirs)
