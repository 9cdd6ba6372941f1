"""Two jobs of two threads each, at once and one after the other."""

from concurrent.futures import ThreadPoolExecutor

from harness import Process, best_time, row, serving, table
from speedup import JOBS


def run_two(server: Process, algorithm: str, at_once: int) -> None:
    graph, params = JOBS[algorithm]
    with ThreadPoolExecutor(at_once) as pool:
        list(pool.map(lambda _: server.run(algorithm, graph, params=params), range(2)))


def main() -> None:
    table("algorithm", "one after the other (s)", "at once (s)", "ratio (≤ 1.2)")
    with serving("--threads", "2", "--jobs", "2") as server:
        for algorithm in JOBS:
            apart, together = (best_time(run_two, server, algorithm, count, repeats=2) for count in (1, 2))
            row(algorithm, apart, together, together / apart)


if __name__ == "__main__":
    main()
