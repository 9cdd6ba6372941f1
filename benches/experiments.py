"""The papers' experiments, or those named, as tables; and the plots of docs/experiments.md.

Usage: experiments.py [--largest N] [--plots FOLDER] [NAME ...]. `--largest` leaves out rows with more nodes.
"""

import argparse
import math
from collections import defaultdict
from pathlib import Path
from statistics import linear_regression

from harness import Json, Process, row, serving, table

NODES = "graph.generator.n"
MEASURES = [
    *("rounds_to_halt", "messages", "max_node_messages", "machine_rounds", "steps"),
    *("f_score", "precision", "recall", "mixing_time", "first_exact_step"),
]
PLOTTED = ["cdrw-figure-3", "cdrw-figure-4", "cycle-rounds", "k-machine"]


def exponent(sizes: list[float], costs: list[float]) -> float:
    """The slope of a least-squares line through the logarithms."""
    return linear_regression([math.log(n) for n in sizes], [math.log(cost) for cost in costs]).slope


def curve_of(settings: Json) -> str:
    """Its label, or else all but the generator's sizes, which move with n."""
    own = (str(value) for path, value in settings.items() if "generator" not in path or path.endswith(".model"))
    return str(settings.get("label", " ".join(own)))


def print_growth(rows: list[Json]) -> None:
    curves = defaultdict(list)
    for each in rows:
        if NODES in each["settings"] and each["successful"]["trials"]:
            curves[curve_of(each["settings"])].append((each["settings"][NODES], each["successful"]))
    for name, points in curves.items():
        sizes = [n for n, _ in points]
        if len(set(sizes)) > 2:
            fits = {cost: exponent(sizes, [means[cost]["mean"] for _, means in points]) for cost in MEASURES[:3]}
            print(
                f"exponent in n, over successes, for {name or 'all'}:",
                {cost: round(fit, 2) for cost, fit in fits.items()},
            )


def run(server: Process, experiment: Json, largest: int, plots: Path | None) -> None:
    request = experiment["request"]
    if isinstance(request.get("vary"), list):
        request["vary"] = [settings for settings in request["vary"] if settings.get(NODES, 0) <= largest]
        if not request["vary"]:
            return
    sweep = server.sweep(request)

    rows = sweep["rows"]
    measures = [name for name in MEASURES if any(name in each for each in rows)]
    print(f"\n## {experiment['name']}\n\n{experiment['claim']}")
    table("settings", "trials", "success rate", *measures)
    for each in rows:
        settings = ", ".join(f"{path.rsplit('.', 1)[-1]} {value}" for path, value in each["settings"].items())
        row(settings, each["trials"], each["success_rate"], *(each.get(name, {}).get("mean", "") for name in measures))
    print_growth(rows)
    if plots and experiment["name"] in PLOTTED:
        picture = server.fetch(f"/sweeps/{sweep['id']}/plot.svg?{experiment['plot']}")
        (plots / f"{experiment['name']}.svg").write_bytes(picture)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--largest", type=int, default=1 << 31)
    parser.add_argument("--plots", type=Path)
    flags = parser.parse_args()
    with serving() as server:
        experiments = {each["name"]: each for each in server.send("/experiments")["items"]}
        for name in flags.names or experiments:
            run(server, experiments[name], flags.largest, flags.plots)


if __name__ == "__main__":
    main()
