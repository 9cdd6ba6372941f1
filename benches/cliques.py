"""`near-clique` beside igraph's exact `clique_number` and beside `peel-grow`, on one thread.

ROUNDWISE_TEST_DATA names the folder of the real graphs; without it they are left out.
"""

import time

from communities import in_igraph, real_graphs
from harness import Json, Process, row, serving, table

TRUE_CLIQUES = {"epsilon": 0}
SEEDS = range(1, 6)


def largest(job: Json) -> int:
    return max((int(found["size"]) for found in job["summary"]["sets"]), default=0)


def beside_igraph(server: Process, name: str, graph: Json) -> None:
    copy = in_igraph(server, graph)
    started = time.perf_counter()
    maximum = copy.clique_number()
    seconds = time.perf_counter() - started
    job = server.run("near-clique", graph, params={**TRUE_CLIQUES, "min_size": 2})
    ratio = job["timing"]["run_seconds"] / seconds
    row(name, maximum, largest(job), job["summary"]["optimal"], seconds, ratio)


def beside_peel_grow(server: Process, name: str, graph: Json) -> None:
    for epsilon in (0, 0.1):
        jobs = [server.run(each, graph, params={"epsilon": epsilon}) for each in ("core-clique", "peel-grow")]
        costs = (" / ".join(f"{job['stats'][cost]:,}" for job in jobs) for cost in ("rounds_to_halt", "messages"))
        row(name, epsilon, " / ".join(str(largest(job)) for job in jobs), *costs)


def on_dense_graph(server: Process, name: str, graph: Json) -> None:
    jobs = [server.run("near-clique", graph, seed, params=TRUE_CLIQUES) for seed in SEEDS]
    bound = max(job["summary"]["upper_bound"] for job in jobs)
    row(name, min(map(largest, jobs)), bound, max(job["timing"]["run_seconds"] for job in jobs))


def main(server: Process) -> None:
    sparse = {"model": "gnm", "n": 100_000, "m": 1_000_000}
    graphs = dict(real_graphs(server, "communities"))
    graphs["G(n, m), 1,000,000 edges"] = server.send("/graphs", {"generator": sparse, "seed": 1})
    # igraph lists every maximal clique, and this graph has too many.
    graphs.pop("news_2cl_2", None)

    table("largest clique", "igraph", "ours", "optimal", "igraph (s)", "our time over igraph's (< 1 on large graphs)")
    for name, graph in graphs.items():
        beside_igraph(server, name, graph)

    table("core-clique / peel-grow", "ε", "largest set", "rounds to halt", "messages")
    for name, graph in graphs.items():
        if graph["edges"] > 10_000:
            beside_peel_grow(server, name, graph)

    table("DIMACS, the worst of 5 seeds", "size", "upper bound", "seconds")
    for name, graph in real_graphs(server, "cliques"):
        on_dense_graph(server, name, graph)


if __name__ == "__main__":
    with serving("--threads", "1") as process:
        main(process)
