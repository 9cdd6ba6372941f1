"""Every algorithm on a graph, and on one ten times as large: time, peak memory and its estimate.

Each job gets a new server, whose peak counts from what it held when idle.
"""

import sys
from collections.abc import Callable

from harness import MEGABYTE, Json, memory_of, rate, request, row, serving, table


def blocks(n: int) -> Json:
    return {"model": "planted-partition", "n": n, "blocks": n // 1000, "p": 0.016, "q": 4 / n}


def halves(n: int) -> Json:
    return {"model": "planted-partition", "n": n, "blocks": 2, "p": 60 / n, "q": 0.4 / n}


def sparse(n: int) -> Json:
    return {"model": "gnm", "n": n, "m": 10 * n}


def hamiltonian(n: int) -> Json:
    return {"model": "gnm", "n": n, "m": 25 * n}


def dense(edges: int) -> Json:
    return {"model": "gnp", "n": round((edges * 10) ** 0.5), "p": 0.2}


def clique(n: int) -> Json:
    return {"model": "planted-clique", "n": n, "size": 50, "density": 0.95, "p": 20 / n}


def large_clique(edges: int) -> Json:
    n = dense(edges)["n"]
    return {"model": "planted-clique", "n": n, "size": n // 4, "density": 0.98, "p": 0.15}


def changing(n: int) -> Json:
    return {"model": "dynamic-planted-partition", "n": n, "blocks": 2, "p": 5 / n, "q": n**-2}


CASES: list[tuple[str, Callable[[int], Json], int]] = [
    ("bfs", sparse, 30_000),
    ("random-walk", sparse, 100_000),
    ("gather-fit", blocks, 10_000),
    ("partition-fit", blocks, 10_000),
    ("walk-cut", blocks, 100_000),
    ("cdrw", halves, 5000),
    ("dra", hamiltonian, 2000),
    ("dhc1", dense, 300_000),
    ("dhc2", dense, 300_000),
    ("upcast", hamiltonian, 5000),
    ("insertion", dense, 300_000),
    ("verify-cycle", sparse, 20_000),
    ("core-clique", clique, 10_000),
    ("ego-clique", large_clique, 200_000),
    ("peel-grow", clique, 10_000),
    ("dist-near-clique", large_clique, 200_000),
    ("shingles", sparse, 30_000),
    ("dynamic-lpa", changing, 20_000),
    ("memory-lpa", changing, 20_000),
]


def measure(algorithm: str, graph: Json) -> tuple[float, int, int]:
    """Nanoseconds a message, the peak, and the estimate."""
    params = {"edges": [[node, node + 1] for node in range(1000)]} if algorithm == "verify-cycle" else {}
    with serving() as server:
        estimate = server.send("/jobs/estimate", request(algorithm, graph, params=params))["memory_bytes"]
        idle = memory_of(server.id, "VmRSS")
        job = server.run(algorithm, graph, params=params)
        return 1e9 / rate(job), memory_of(server.id) - idle, estimate


if __name__ == "__main__":
    table("algorithm", "nodes", "ns a message", "growth (≤ 3)", "peak (MB)", "growth (≤ 12)", "estimate / peak (1–3)")
    for name, make, size in CASES:
        if name in sys.argv[1:] or len(sys.argv) == 1:
            small, (cost, peak, estimated) = measure(name, make(size)), measure(name, make(10 * size))
            figures = [cost, cost / small[0], peak / MEGABYTE, peak / small[1], estimated / peak]
            row(f"`{name}`", make(10 * size)["n"], *figures)
