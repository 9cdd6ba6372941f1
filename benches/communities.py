"""`communities` beside igraph's Leiden (modularity, 10 iterations), as means over 10 seeds.

ROUNDWISE_TEST_DATA names the folder of the real graphs; without it they are left out.
"""

import csv
import os
import random
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from xml.etree import ElementTree

import igraph
import networkit

from harness import Json, Process, best_time, cell, row, serving, table

SEEDS = range(1, 11)


def real_graphs(server: Process, folder: str) -> Iterator[tuple[str, Json]]:
    if "ROUNDWISE_TEST_DATA" not in os.environ:
        return
    data = Path(os.environ["ROUNDWISE_TEST_DATA"])
    for entry in csv.DictReader((data / "files.tsv").read_text().splitlines(), delimiter="\t"):
        if entry["file"].startswith(folder):
            graph = server.send(f"/graphs?{entry['upload_options']}", (data / entry["file"]).read_bytes())
            if entry["truth"]:
                server.send(f"/graphs/{graph['id']}/truth", (data / entry["truth"]).read_bytes(), "PUT")
            yield Path(entry["file"]).name.split(".")[0], server.send(f"/graphs/{graph['id']}")


def lfr(server: Process, mixing: float, sizes: tuple[int, int]) -> Json:
    networkit.setSeed(1, False)
    generator = networkit.generators.LFRGenerator(5000)
    generator.generatePowerlawDegreeSequence(20, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(*sizes, -1)
    generator.setMu(mixing)
    path = "/graphs/" + server.send("/graphs", {"edges": list(generator.generate().iterEdges())})["id"]
    truth = "".join(f"{node} {group}\n" for node, group in enumerate(generator.getPartition().getVector()))
    server.send(f"{path}/truth", truth.encode(), "PUT")
    return server.send(path)


def planted(server: Process, blocks: int, size: int, p: float, q: float) -> Json:
    generator = {"model": "planted-partition", "n": blocks * size, "blocks": blocks, "p": p, "q": q}
    return server.send("/graphs", {"generator": generator, "seed": 1})


def made_graphs(server: Process) -> Iterator[tuple[str, Json]]:
    for mixing in (0.1, 0.3, 0.6):
        yield f"LFR, mixing {mixing}", lfr(server, mixing, (20, 100))
    yield "LFR, mixing 0.6, sizes 100–1,000", lfr(server, 0.6, (100, 1000))
    for blocks in (2, 32):
        yield f"{blocks} planted blocks", planted(server, blocks, 1024, 20 / 1024, 0.6 / 1024)


def in_igraph(server: Process, graph: Json) -> igraph.Graph:
    document = ElementTree.fromstring(server.fetch(f"/graphs/{graph['id']}/edges?format=graphml"))
    copy = igraph.Graph()
    copy.add_vertices([node.attrib["id"] for node in document.iterfind(".//{*}node")])
    copy.add_edges([(edge.attrib["source"], edge.attrib["target"]) for edge in document.iterfind(".//{*}edge")])
    return copy


def membership(copy: igraph.Graph, communities: list[list[str]]) -> list[int]:
    group = {label: number for number, members in enumerate(communities) for label in members}
    return [group[label] for label in copy.vs["name"]]


def compare(server: Process, name: str, graph: Json) -> None:
    copy = in_igraph(server, graph)
    truth = graph["has_truth"] and membership(copy, server.send(f"/graphs/{graph['id']}/truth")["communities"])

    def scores(found: list[int], seconds: float) -> list[float]:
        agreement = [igraph.compare_communities(found, truth, way) if truth else 0 for way in ("nmi", "adjusted_rand")]
        return [*agreement, copy.modularity(found), len(set(found)), seconds]

    jobs, ours, theirs = [server.run("communities", graph, seed) for seed in SEEDS], [], []
    for job in jobs:
        found = membership(copy, server.send(f"/jobs/{job['id']}/result")["communities"])
        ours.append(scores(found, job["timing"]["run_seconds"]))
        random.seed(job["seed"])
        started = time.perf_counter()
        found = copy.community_leiden("modularity", n_iterations=10).membership
        theirs.append(scores(found, time.perf_counter() - started))
    pairs = [f"{cell(fmean(a))} / {cell(fmean(b))}" for a, b in zip(zip(*ours), zip(*theirs))]
    costs = [fmean(job["stats"][cost] for job in jobs) for cost in ("rounds", "messages")]
    row(name, *(pairs if truth else ["–", "–", *pairs[2:]]), *costs)


def main(server: Process) -> None:
    real = list(real_graphs(server, "communities"))
    table("ours / Leiden", "NMI", "ARI", "modularity", "communities", "seconds", "rounds", "messages")
    for name, graph in [*real, *real_graphs(server, "contacts"), *made_graphs(server)]:
        compare(server, name, graph)

    table("`objective: modularity`", "modularity")
    for name, graph in real:
        jobs = [server.run("partition-fit", graph, seed, params={"objective": "modularity"}) for seed in SEEDS]
        row(name, fmean(job["summary"]["quality"]["modularity"] for job in jobs))

    graph = planted(server, 100, 1000, 16 / 1000, 4 / 99_000)
    copy = in_igraph(server, graph)
    ours = min(server.run("partition-fit", graph)["timing"]["run_seconds"] for _ in range(3))
    theirs = best_time(lambda: copy.community_leiden("modularity", n_iterations=2))
    table("100,000 nodes, 1,000,000 edges", "ours (s)", "Leiden, 2 iterations (s)", "ratio (target 2, aim 1)")
    row("100 blocks", ours, theirs, ours / theirs)


if __name__ == "__main__":
    with serving() as process:
        main(process)
