"""The papers' heaviest runs: the rate of DRA, the largest dynamic row, and CDRW on real graphs.

ROUNDWISE_TEST_DATA names the folder of the real graphs; without it they are left out.
"""

import os
from pathlib import Path
from statistics import median

from harness import MEGABYTE, memory_of, rate, row, serving, table


def cycles() -> None:
    with serving() as server:
        job = server.run("dra", {"model": "gnp", "n": 4000, "c": 8, "delta": 1}, params={"variant": "paper"})
        table("paper `dra`", "rounds to halt", "messages", "a second (target 20,000,000)")
        row("n = 4,000", job["stats"]["rounds_to_halt"], job["stats"]["messages"], rate(job))


def dynamic() -> None:
    table("`dynamic-lpa`, tuned", "steps", "exact", "ns a contact", "peak (MB)")
    for n in (20_000, 2_560_000):
        graph = {"model": "dynamic-planted-partition", "n": n, "blocks": 2, "p": 5 / n, "q": n**-1.5}
        with serving() as server:
            job = server.run("dynamic-lpa", graph, params={"schedule": "tuned"})
            steps, contacts = job["stats"]["rounds_to_halt"], n * n / 4 * (5 / n + n**-1.5)
            cost = job["timing"]["run_seconds"] * 1e9 / (steps * contacts)
            row(n, steps, str(job["summary"]["quality"]["exact"]), cost, memory_of(server.id) / MEGABYTE)


def walks(data: Path) -> None:
    table("`cdrw`, 5 seeds", "median seconds (< 10)", "most seconds", "most communities")
    for name in ("facebook-pages.csv", "as.edges"):
        with serving() as server:
            graph = server.send("/graphs", (data / "communities" / name).read_bytes())
            jobs = [server.run("cdrw", graph, seed) for seed in range(1, 6)]
            seconds = [job["timing"]["run_seconds"] for job in jobs]
            row(name, median(seconds), max(seconds), max(job["summary"]["community_count"] for job in jobs))


if __name__ == "__main__":
    cycles()
    dynamic()
    if "ROUNDWISE_TEST_DATA" in os.environ:
        walks(Path(os.environ["ROUNDWISE_TEST_DATA"]))
