"""The papers' heaviest runs: the growth of DHC2, the rate of DRA, and the largest dynamic row."""

import math
from statistics import linear_regression

from harness import MEGABYTE, memory_of, rate, row, serving, table

PAPER = {"variant": "paper"}


def exponent(sizes: list[int], costs: list[float]) -> float:
    """The slope of a least-squares line through the logarithms."""
    return linear_regression([math.log(n) for n in sizes], [math.log(cost) for cost in costs]).slope


def cycles() -> None:
    sizes, rounds = [1000, 2000, 4000, 8000, 16_000], []
    table("paper `dhc2`, δ = 0.5, c = 4.5", "rounds", "found")
    with serving() as server:
        for n in sizes:
            graph = {"model": "gnp", "n": n, "c": 4.5, "delta": 0.5}
            job = server.run("dhc2", graph, params=PAPER)
            rounds.append(job["stats"]["rounds"])
            row(n, rounds[-1], str(job["summary"]["found"]))
        per_log = [cost / math.log(n) for n, cost in zip(sizes, rounds)]
        print(f"\nexponent {exponent(sizes, rounds):.2f}; of rounds / ln n, {exponent(sizes, per_log):.2f}")

        job = server.run("dra", {"model": "gnp", "n": 4000, "c": 8, "delta": 1}, params=PAPER)
        table("paper `dra`", "rounds", "messages", "a second (target 20,000,000)")
        row("n = 4,000", job["stats"]["rounds"], job["stats"]["messages"], rate(job))


def dynamic() -> None:
    table("`dynamic-lpa`, tuned", "steps", "exact", "ns a contact", "peak (MB)")
    for n in (20_000, 2_560_000):
        graph = {"model": "dynamic-planted-partition", "n": n, "blocks": 2, "p": 5 / n, "q": n**-1.5}
        with serving() as server:
            job = server.run("dynamic-lpa", graph, params={"schedule": "tuned"})
            steps, contacts = job["stats"]["rounds"], n * n / 4 * (5 / n + n**-1.5)
            cost = job["timing"]["run_seconds"] * 1e9 / (steps * contacts)
            row(n, steps, str(job["summary"]["quality"]["exact"]), cost, memory_of(server.id) / MEGABYTE)


if __name__ == "__main__":
    cycles()
    dynamic()
