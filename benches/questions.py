"""The questions after a partition: periods, the group around a node, a count, and the cost of a click.

ROUNDWISE_TEST_DATA names the folder of the real graphs; without it they are left out.
"""

import os
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy
from numpy.typing import NDArray
from sklearn.metrics import normalized_mutual_info_score

from harness import Json, Process, best_time, row, serving, table

Groups = NDArray[numpy.int64]
CHANGES = ("none", "move", "merge", "split", "reshuffle")
SEEDS = range(1, 21)
AROUND = ("twitter-olympics", "twitter-politics-uk", "openflights", "amazon-sample")


@dataclass
class Trace:
    """In each step a node meets, on average, `inside` members of a group of the usual size, and `outside` others."""

    nodes: int
    groups: int
    inside: float
    outside: float
    steps: int
    change_at: int

    def partitions(self, change: str, draws: numpy.random.Generator) -> tuple[Groups, Groups]:
        before = numpy.arange(self.nodes) % self.groups
        after = before.copy()
        if change == "move":
            movers = draws.choice(self.nodes, self.nodes // 10, replace=False)
            after[movers] = (after[movers] + draws.integers(1, self.groups, len(movers))) % self.groups
        elif change == "merge":
            after[after == 1] = 0
        elif change == "split":
            after[(after == 0) & (numpy.arange(self.nodes) < self.nodes / 2)] = self.groups
        elif change == "reshuffle":
            after = draws.permutation(before)
        return before, after

    def file(self, before: Groups, after: Groups, draws: numpy.random.Generator) -> bytes:
        size = self.nodes / self.groups
        lines = ["time,source,target"]
        for step in range(self.steps):
            groups = before if step < self.change_at else after
            pairs = [draws.integers(0, self.nodes, (draws.poisson(self.outside * self.nodes / 2), 2))]
            for group in numpy.unique(groups):
                members = numpy.flatnonzero(groups == group)
                pairs.append(draws.choice(members, (draws.poisson(self.inside * len(members) ** 2 / size / 2), 2)))
            lines += [f"{step},{a},{b}" for a, b in numpy.vstack(pairs).tolist() if a != b]
        return "\n".join(lines).encode()


def is_right(server: Process, trace: Trace, change: str, seed: int) -> bool:
    """Whether the change is dated within one step, and each period has an NMI of 0.97."""
    draws = numpy.random.default_rng(seed)
    before, after = trace.partitions(change, draws)
    job = server.run("communities", server.send("/graphs", trace.file(before, after, draws)), seed)
    periods = job["summary"]["periods"]
    truths = [before] if change == "none" else [before, after]
    if len(periods) != len(truths) or any(abs(int(later["start"]) - trace.change_at) > 1 for later in periods[1:]):
        return False
    for place, truth in enumerate(truths):
        communities = server.send(f"/jobs/{job['id']}/result?period={place}")["communities"]
        found = [(truth[int(label)], number) for number, members in enumerate(communities) for label in members]
        if normalized_mutual_info_score(*zip(*found, strict=True)) < 0.97:
            return False
    return True


def dating(server: Process) -> None:
    table("nodes", "groups", "contacts a node and step", "steps", *(f"{change}: right of 20" for change in CHANGES))
    for trace in (
        Trace(200, 4, 8, 2, 8, 3),
        Trace(300, 4, 4, 1, 20, 8),
        Trace(200, 2, 4, 1, 16, 8),
        Trace(400, 10, 3, 1, 24, 12),
        Trace(300, 6, 1.5, 0.3, 30, 10),
        Trace(300, 5, 2, 0.4, 200, 133),
        Trace(300, 3, 0.7, 0.1, 60, 27),
    ):
        right = [sum(is_right(server, trace, change, seed) for seed in SEEDS) for change in CHANGES]
        row(trace.nodes, trace.groups, f"{trace.inside:g} + {trace.outside:g}", trace.steps, *right)


def cost_of_looking(server: Process) -> None:
    table("nodes", "contacts", "`none` (s)", "`auto` over `none`", "`search` over `none`")
    for trace in (Trace(300, 4, 4, 1, 40, 20), Trace(5000, 50, 8, 1.5, 40, 20), Trace(20_000, 100, 4, 1, 40, 20)):
        draws = numpy.random.default_rng(1)
        graph = server.send("/graphs", trace.file(*trace.partitions("move", draws), draws))

        def run(periods: str, graph: Json = graph) -> Json:
            return server.run("communities", graph, params={"periods": periods})

        none, auto, search = (best_time(run, periods) for periods in ("none", "auto", "search"))
        row(trace.nodes, graph["contacts"]["count"], none, auto / none, search / none)


def real_graphs(server: Process) -> Iterator[tuple[str, Json]]:
    if "ROUNDWISE_TEST_DATA" not in os.environ:
        return
    for name in AROUND:
        path = Path(os.environ["ROUNDWISE_TEST_DATA"], "questions", name)
        graph = server.send("/graphs", path.with_suffix(".csv").read_bytes())
        yield name, server.send(f"/graphs/{graph['id']}/truth", path.with_suffix(".truth.csv").read_bytes(), "PUT")


def around_a_node(server: Process) -> None:
    table("graph", "`walk-cut`: F1", "its best level's", "`cdrw`: F1", "`walk-cut`: messages")
    for name, graph in real_graphs(server):
        known = server.send(f"/graphs/{graph['id']}/truth")["communities"]
        sources = random.Random(1).sample(sorted(label for members in known for label in members), 20)
        walks = [server.run("walk-cut", graph, params={"source": source, "weights": False}) for source in sources]
        paper = [server.run("cdrw", graph, params={"source": source}) for source in sources]

        def best_level(job: Json) -> float:
            levels = range(len(job["summary"]["levels"]))
            return max(f1(server.send(f"/jobs/{job['id']}/summary?level={level}")) for level in levels)

        ours, theirs = (fmean(f1(job["summary"]) for job in jobs) for jobs in (walks, paper))
        row(name, ours, fmean(map(best_level, walks)), theirs, fmean(job["stats"]["messages"] for job in walks))


def f1(summary: Json) -> float:
    return float(summary["quality"]["f_score"])


def blocks_of(size: int, nodes: int) -> Json:
    return {"model": "planted-partition", "n": nodes, "blocks": nodes // size, "p": 16 / size, "q": 4 / nodes}


def locality(server: Process) -> None:
    table("block", "nodes", "messages", "rounds to halt", "F1")
    for size in (100, 1000):
        for nodes in (100_000, 1_000_000):
            graph = server.send("/graphs", {"generator": blocks_of(size, nodes), "seed": 1})
            jobs = [server.run("walk-cut", graph, params={"source": source}) for source in range(8)]
            costs = (fmean(job["stats"][count] for job in jobs) for count in ("messages", "rounds_to_halt"))
            row(size, nodes, *costs, fmean(f1(job["summary"]) for job in jobs))


def clicks(server: Process) -> None:
    job = server.run("communities", blocks_of(500, 200_000))
    table("on 2,000,000 edges", "milliseconds")
    row("the first request", 1000 * best_time(server.fetch, f"/jobs/{job['id']}/nodes", repeats=1))
    for path in ("nodes?neighbours_of=7", "nodes?sort=inside_share", "communities?limit=12"):
        row(f"`/{path}`", 1000 * best_time(server.fetch, f"/jobs/{job['id']}/{path}"))


if __name__ == "__main__":
    for part in (dating, cost_of_looking, around_a_node, locality, clicks):
        with serving() as running:
            part(running)
