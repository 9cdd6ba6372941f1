"""`communities` beside NetworKit's PLM on large LFR graphs, on two threads. Arguments are other numbers of edges.

The runs take turns, so that a busy spell of the machine slows all alike, and each row gives its best. Our times
include the simulation, and leave out the generator, as PLM's leave out reading the graph. Each of our runs has a
server of its own, whose peak memory it gives. With ROUNDWISE_OLD_BINARY, another build's default is measured too.
"""

import os
import sys
import tempfile
import time
from dataclasses import dataclass

import networkit
from sklearn.metrics import normalized_mutual_info_score

from harness import BINARY, MEGABYTE, Json, memory_of, row, serving, table

THREADS = 2
EDGES = (1_000_000, 8_000_000)
# There are as many turns as have this many edges together, and at least two.
EDGES_IN_TURNS = 8_000_000


@dataclass(order=True)
class Run:
    seconds: float
    nmi: float
    messages: int | str = ""
    megabytes: float | str = ""


class Plm:
    def __init__(self, spec: Json) -> None:
        with serving() as server, tempfile.NamedTemporaryFile() as file:
            path = f"/graphs/{server.send('/graphs', spec)['id']}"
            self.truth = server.send(f"{path}/truth")["communities"]
            file.write(server.fetch(f"{path}/edges?format=tsv"))
            file.flush()
            self.graph = networkit.graphio.EdgeListReader("\t", 0).read(file.name)

    def run(self) -> Run:
        started = time.perf_counter()
        found = networkit.community.PLM(self.graph).run().getPartition()
        seconds = time.perf_counter() - started
        pairs = [(group, found[int(label)]) for group, members in enumerate(self.truth) for label in members]
        return Run(seconds, normalized_mutual_info_score(*zip(*pairs)))


def ours(spec: Json, seed: int, params: Json, algorithm: str = "communities", binary: str = BINARY) -> Run:
    with serving("--threads", str(THREADS), binary=binary) as server:
        job = server.run(algorithm, server.send("/graphs", spec), seed, params=params)
        megabytes = memory_of(server.id) / MEGABYTE
    return Run(job["timing"]["run_seconds"], job["summary"]["quality"]["nmi"], job["stats"]["messages"], megabytes)


def compare(edges: int) -> None:
    generator = {"model": "lfr", "n": edges // 10, "mu": 0.4, "min_community": 50, "max_community": 1000}
    spec = {"generator": generator, "seed": 1}
    plm = Plm(spec)
    seeds = range(1, 1 + max(2, EDGES_IN_TURNS // edges))
    turns = [(plm.run(), ours(spec, seed, {}), ours(spec, seed, {"objective": "modularity"})) for seed in seeds]
    names = ("PLM", "`communities` (≤ 4)", "with `objective: modularity` (≤ 2)")
    best = {name: min(runs) for name, runs in zip(names, zip(*turns))}
    best["`partition-fit`, one run"] = ours(spec, 1, {}, "partition-fit")
    if "ROUNDWISE_OLD_BINARY" in os.environ:
        best["the old build, one run"] = ours(spec, 1, {}, binary=os.environ["ROUNDWISE_OLD_BINARY"])

    table(f"{edges:,} edges", "seconds", "over PLM's", "NMI", "messages", "peak MB")
    for name, run in best.items():
        row(name, run.seconds, run.seconds / best["PLM"].seconds, f"{run.nmi:.4f}", run.messages, run.megabytes)


if __name__ == "__main__":
    networkit.setNumberOfThreads(THREADS)
    for count in [int(argument) for argument in sys.argv[1:]] or EDGES:
        compare(count)
