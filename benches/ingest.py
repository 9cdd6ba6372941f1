"""Reading and generating large graphs, beside NetworKit."""

import tempfile
from pathlib import Path

import networkit

from harness import best_time, row, serving, table


def measure(nodes: int) -> list[float]:
    p = 20 / nodes
    generator = networkit.generators.ErdosRenyiGenerator(nodes, p)
    with tempfile.NamedTemporaryFile() as file, serving() as server:
        networkit.graphio.EdgeListWriter("\t", 0).write(generator.generate(), file.name)
        spec = {"generator": {"model": "gnp", "n": nodes, "p": p}}
        return [
            best_time(server.send, "/graphs", Path(file.name).read_bytes()),
            best_time(networkit.graphio.EdgeListReader("\t", 0).read, file.name, repeats=2),
            best_time(server.send, "/graphs", spec),
            best_time(generator.generate),
        ]


if __name__ == "__main__":
    small, large = measure(100_000), measure(1_000_000)
    table("10,000,000 edges", "ours (s)", "NetworKit (s)", "ratio (target 0.5)", "against a tenth (target 15)")
    for name, at in (("text file", 0), ("`gnp`", 2)):
        row(name, large[at], large[at + 1], large[at] / large[at + 1], large[at] / small[at])
