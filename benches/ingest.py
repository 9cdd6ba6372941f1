"""Reading and generating large graphs, beside NetworKit; and how the time of each other format grows."""

import bz2
import io
import json
import lzma
import random
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import networkit
import pandas
import zstandard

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


Edges = list[tuple[str, str]]


def some_edges(count: int) -> Edges:
    random.seed(1)
    nodes = count // 5
    return [(f"n{row // 5}", f"n{random.randrange(nodes)}") for row in range(count)]


def lines(form: str, edges: Edges) -> bytes:
    return "".join(form % edge + "\n" for edge in edges).encode()


def csv(edges: Edges) -> bytes:
    return lines("%s,%s", edges)


def adjacency_list(edges: Edges) -> bytes:
    rows = (edges[start : start + 5] for start in range(0, len(edges), 5))
    return "".join(" ".join([row[0][0], *(target for _, target in row)]) + "\n" for row in rows).encode()


def matrix(edges: Edges) -> bytes:
    """Two-mode, with as many rows as there are edges."""
    return b"name,a,b,c\n" + "".join(f"r{row},1,0,{row % 2}\n" for row in range(len(edges))).encode()


def gexf(edges: Edges) -> bytes:
    return b"<gexf><graph><edges>" + lines('<edge source="%s" target="%s"/>', edges) + b"</edges></graph></gexf>"


def cytoscape(edges: Edges) -> bytes:
    return json.dumps({"elements": {"edges": [{"data": {"source": a, "target": b}} for a, b in edges]}}).encode()


def workbook(engine: str) -> Callable[[Edges], bytes]:
    def write(edges: Edges) -> bytes:
        file = io.BytesIO()
        pandas.DataFrame(edges, columns=["source", "target"]).to_excel(file, index=False, engine=engine)
        return file.getvalue()

    return write


def tar(edges: Edges) -> bytes:
    file, content, member = io.BytesIO(), csv(edges), tarfile.TarInfo("edges.csv")
    member.size = len(content)
    with tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


# The smaller number of rows; the workbooks' writers are slow.
FORMATS: list[tuple[str, Callable[[Edges], bytes], int]] = [
    ("adjacency list", adjacency_list, 50_000),
    ("matrix", matrix, 50_000),
    ("SIF", lambda edges: lines("%s pp %s", edges), 50_000),
    ("GEXF", gexf, 50_000),
    ("Cytoscape JSON", cytoscape, 50_000),
    ("JSON Lines", lambda edges: lines('{"source": "%s", "target": "%s"}', edges), 50_000),
    ("Excel", workbook("openpyxl"), 10_000),
    ("OpenDocument", workbook("odf"), 4_000),
    ("tar", tar, 50_000),
    ("bzip2", lambda edges: bz2.compress(csv(edges)), 50_000),
    ("xz", lambda edges: lzma.compress(csv(edges)), 50_000),
    ("zstd", lambda edges: bytes(zstandard.compress(csv(edges))), 50_000),
]


def print_growth() -> None:
    table("format", "rows", "seconds", "against a tenth (target 15)")
    with serving() as server:
        for name, write, rows in FORMATS:
            small, large = (best_time(server.send, "/graphs", write(some_edges(count))) for count in (rows, 10 * rows))
            row(name, 10 * rows, large, large / small)


if __name__ == "__main__":
    small, large = measure(100_000), measure(1_000_000)
    table(
        "10,000,000 edges",
        "ours (s)",
        "NetworKit (s)",
        "ratio (target 0.2; 0.5 for `gnp`)",
        "against a tenth (target 15)",
    )
    for name, at in (("text file", 0), ("`gnp`", 2)):
        row(name, large[at], large[at + 1], large[at] / large[at + 1], large[at] / small[at])
    print_growth()
