"""The search for a counterexample beside a plain sweep of as many small trials, and the growth of the generators."""

from functools import partial
from pathlib import Path

from harness import Json, Process, best_time, row, serving, table

EXAMPLES = Path(__file__).parents[1] / "examples/scripts"
CHECKS = {"luby": "independent-set", "leader-election": "leader", "boruvka": "minimum-spanning-tree"}
SMALL_GRAPHS = 995


def families(edges: int) -> list[Json]:
    """Specs with about so many edges."""
    side = round((edges / 2) ** 0.5)
    return [
        {"model": "tree", "n": edges},
        {"model": "star", "n": edges},
        {"model": "torus", "rows": side, "columns": side},
        {"model": "hypercube", "dimension": min(range(28), key=lambda d: abs(d * 2**d / 2 - edges))},
        {"model": "barbell", "clique": round(edges**0.5), "path": 10},
        {"model": "geometric", "n": edges // 5, "radius": (50 / 3.1416 / edges) ** 0.5},
        {"model": "barabasi-albert", "n": edges // 5, "m": 5},
        {"model": "star", "n": edges, "weights": {"distinct": True}},
    ]


def seconds_an_edge(server: Process, spec: Json) -> float:
    """A job tells how long its graph took, also when it stops at once on its limit."""
    request = {"algorithm": "bfs", "graph": {"generator": spec}, "seed": 1, "limits": {"rounds_to_halt": 1}}
    jobs = [server.send("/jobs?wait=300", request) for _ in range(3)]
    edges: int = server.send(f"/graphs/{jobs[0]['graph_id']}")["edges"]
    seconds: float = min(job["timing"]["load_seconds"] for job in jobs)
    return seconds / edges


def seconds_a_trial(server: Process, request: Json) -> float:
    sweep = server.sweep(request)
    assert sweep["counterexample"] is None and sweep["done"] == sweep["total"]
    trials: int = sweep["total"]
    return best_time(partial(server.sweep, request)) / trials


if __name__ == "__main__":
    with serving() as server:
        table("script", "search, ms a run", "plain sweep, ms a trial", "ratio (≤ 1.5)")
        for name, check in CHECKS.items():
            job = {"algorithm": "script", "params": {"source": (EXAMPLES / f"{name}.luau").read_text(), "check": check}}
            search = seconds_a_trial(server, {"search": "counterexample", "job": job, "seed": 1})
            on_small_graphs = {**job, "graph": {"generator": {"model": "small"}}}
            vary = {"graph.generator.index": list(range(1, SMALL_GRAPHS + 1))}
            plain = seconds_a_trial(server, {"job": on_small_graphs, "vary": vary, "trials": 3, "seed": 1})
            row(name, 1e3 * search, 1e3 * plain, search / plain)

        table("generator", "ns an edge at 1,000,000", "at 4,000,000", "ratio")
        for smaller, larger in zip(families(1_000_000), families(4_000_000), strict=True):
            times = [1e9 * seconds_an_edge(server, spec) for spec in (smaller, larger)]
            row(smaller["model"] + (", distinct weights" if "weights" in smaller else ""), *times, times[1] / times[0])
