"""`gather-fit` and `partition-fit` beside igraph's Leiden run until stable, on one thread, as means over 10 seeds.

ROUNDWISE_TEST_DATA names the folder of the real graphs; without it they are left out.
"""

import csv
import os
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median
from xml.etree import ElementTree

import igraph
from sklearn.metrics import adjusted_mutual_info_score

from harness import Json, Process, row, serving, table

SEEDS = range(1, 11)
ALGORITHMS = ("gather-fit", "partition-fit")
MODULARITY = {"objective": "modularity"}

QUESTIONS = ("dblp-author-venue.csv", "uk-parliament.csv", "amazon-sample.csv", "highschool-2011.csv.gz")


def real_graphs(server: Process, folder: str) -> Iterator[tuple[str, Json]]:
    if "ROUNDWISE_TEST_DATA" not in os.environ:
        return
    data = Path(os.environ["ROUNDWISE_TEST_DATA"])
    for entry in csv.DictReader((data / "files.tsv").read_text().splitlines(), delimiter="\t"):
        if entry["file"].startswith(folder):
            graph = server.send(f"/graphs?{entry['upload_options']}", (data / entry["file"]).read_bytes())
            if entry["truth"]:
                server.send(f"/graphs/{graph['id']}/truth", (data / entry["truth"]).read_bytes(), "PUT")
            yield Path(entry["file"]).name.removesuffix(".gz").rsplit(".", 1)[0], server.send(f"/graphs/{graph['id']}")


def planted(blocks: int, size: int, p: float, q: float) -> Json:
    return {"model": "planted-partition", "n": blocks * size, "blocks": blocks, "p": p, "q": q}


def made_graphs(server: Process) -> Iterator[tuple[str, Json]]:
    lfr = {"model": "lfr", "n": 5000}
    generators = {
        "LFR, mixing 0.3": {**lfr, "mu": 0.3},
        "LFR, mixing 0.6": {**lfr, "mu": 0.6},
        "LFR, mixing 0.6, sizes 100–1,000": {**lfr, "mu": 0.6, "min_community": 100, "max_community": 1000},
        "3 dense blocks": planted(3, 200, 0.5, 0.3),
        "32 sparse blocks": planted(32, 1024, 20 / 1024, 0.6 / 1024),
    }
    for name, generator in generators.items():
        yield name, server.send("/graphs", {"generator": generator, "seed": 1})


def in_igraph(server: Process, graph: Json) -> igraph.Graph:
    document = ElementTree.fromstring(server.fetch(f"/graphs/{graph['id']}/edges?format=graphml"))
    edges = list(document.iterfind(".//{*}edge"))
    copy = igraph.Graph()
    copy.add_vertices([node.attrib["id"] for node in document.iterfind(".//{*}node")])
    copy.add_edges([(edge.attrib["source"], edge.attrib["target"]) for edge in edges])
    if graph["weighted"]:
        copy.es["weight"] = [float(edge.findtext("{*}data", "")) for edge in edges]
    return copy


@dataclass
class Scores:
    ami: float
    modularity: float
    seconds: float

    @staticmethod
    def mean(runs: list["Scores"]) -> "Scores":
        return Scores(
            fmean(run.ami for run in runs), fmean(run.modularity for run in runs), fmean(run.seconds for run in runs)
        )


def leiden(server: Process, graph: Json) -> Scores:
    copy = in_igraph(server, graph)
    weights = "weight" if graph["weighted"] else None
    known = server.send(f"/graphs/{graph['id']}/truth")["communities"] if graph["has_truth"] else []
    truth = {copy.vs.find(label).index: group for group, members in enumerate(known) for label in members}
    runs = []
    for seed in SEEDS:
        random.seed(seed)
        started = time.perf_counter()
        found = copy.community_leiden("modularity", weights=weights, n_iterations=-1).membership
        seconds = time.perf_counter() - started
        ami = adjusted_mutual_info_score(list(truth.values()), [found[node] for node in truth]) if truth else 0
        runs.append(Scores(ami, copy.modularity(found, weights=weights), seconds))
    return Scores.mean(runs)


def ours(server: Process, algorithm: str, graph: Json, params: Json) -> Scores:
    runs = []
    for seed in SEEDS:
        job = server.run(algorithm, graph, seed, params=params)
        quality = job["summary"]["quality"]
        runs.append(Scores(quality.get("ami", 0), quality["modularity"], job["timing"]["run_seconds"]))
    return Scores.mean(runs)


@dataclass
class Comparison:
    name: str
    graph: Json
    leiden: Scores
    fitted: list[Scores]

    def amis(self) -> list[float]:
        return [scores.ami for scores in (*self.fitted, self.leiden)]


def compare(server: Process, name: str, graph: Json) -> Comparison:
    return Comparison(name, graph, leiden(server, graph), [ours(server, each, graph, {}) for each in ALGORITHMS])


def print_agreement(title: str, comparisons: list[Comparison]) -> None:
    known = [each for each in comparisons if each.graph["has_truth"]]
    table(f"AMI, {title}", *ALGORITHMS, "Leiden")
    for each in known:
        row(each.name, *each.amis())
    if known:
        row("mean", *map(fmean, zip(*(each.amis() for each in known))))


def print_questions(server: Process) -> None:
    """Weighted and dated files. Leiden has the file's weights, and takes a trace as the union of its contacts."""
    if "ROUNDWISE_TEST_DATA" not in os.environ:
        return
    folder = Path(os.environ["ROUNDWISE_TEST_DATA"]) / "questions"
    comparisons = []
    for name in QUESTIONS:
        graph = server.send("/graphs", (folder / name).read_bytes())
        stem = name.split(".")[0]
        server.send(f"/graphs/{graph['id']}/truth", (folder / f"{stem}.truth.csv").read_bytes(), "PUT")
        comparisons.append(compare(server, stem, server.send(f"/graphs/{graph['id']}")))
    print_agreement("weighted, dated or in pieces", comparisons)


def print_traces(server: Process, real: list[Comparison]) -> None:
    table("AMI on traces", "`communities`", "`memory-lpa`")
    for each in real:
        if each.graph["dynamic"]:
            row(each.name, each.fitted[0].ami, ours(server, "memory-lpa", each.graph, {}).ami)


def print_modularity(server: Process, real: list[Comparison]) -> None:
    table("`objective: modularity`", "Leiden", "gather-fit (≥ −0.003)", "partition-fit (≥ −0.01)")
    for each in real:
        theirs = each.leiden.modularity
        gaps = [ours(server, algorithm, each.graph, MODULARITY).modularity - theirs for algorithm in ALGORITHMS]
        row(each.name, f"{theirs:.4f}", *(f"{gap:+.4f}" for gap in gaps))


def print_times(real: list[Comparison]) -> None:
    large = [each for each in real if each.graph["edges"] > 5000]
    ratios = [[scores.seconds / each.leiden.seconds for scores in each.fitted] for each in large]
    table("time over Leiden's", "Leiden (s)", "gather-fit (median ≤ 1.5)", "partition-fit")
    for each, own in zip(large, ratios):
        row(each.name, each.leiden.seconds, *own)
    if large:
        row("median", "", *map(median, zip(*ratios)))


def print_costs(server: Process, graphs: list[tuple[str, Json]]) -> None:
    table("gather-fit / partition-fit", "edges", "rounds to halt", "messages", "busiest node's messages")
    for name, graph in graphs:
        stats = [[server.run(algorithm, graph, seed)["stats"] for seed in SEEDS[:3]] for algorithm in ALGORITHMS]
        costs = ("rounds_to_halt", "messages", "max_node_messages")
        pairs = [" / ".join(f"{fmean(run[cost] for run in runs):,.0f}" for runs in stats) for cost in costs]
        row(name, graph["edges"], *pairs)


def main(server: Process) -> None:
    graphs = [*real_graphs(server, "communities"), *real_graphs(server, "contacts")]
    real = [compare(server, name, graph) for name, graph in graphs]
    print_agreement("real", real)
    print_agreement("generated", [compare(server, name, graph) for name, graph in made_graphs(server)])
    print_questions(server)
    print_traces(server, real)
    print_modularity(server, real)
    print_times(real)

    blocks = server.send("/graphs", {"generator": planted(100, 1000, 16 / 1000, 4 / 99_000), "seed": 1})
    large = [(name, graph) for name, graph in graphs if name in ("power", "as", "facebook-pages")]
    print_costs(server, [*large, ("100 planted blocks", blocks)])


if __name__ == "__main__":
    with serving("--threads", "1") as process:
        main(process)
