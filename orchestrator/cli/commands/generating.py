"""The command `generate`, which makes example graphs."""

from typing import Annotated

import typer

from orchestrator.cli.options import JsonFlag, OutFile
from orchestrator.cli.output.terminal import emit_json, say
from orchestrator.errors import InputError


def generate(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="kidney, random, complete, bipartite or barrier.")
    ],
    size: Annotated[
        int,
        typer.Option("--vertices", "--pairs", metavar="N", help="Vertices, or pairs in a pool."),
    ] = 100,
    edges: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Else 4 for each vertex. In a barrier: between the inner layers; else all.",
        ),
    ] = None,
    altruists: Annotated[int | None, typer.Option(metavar="N", help="In a kidney pool.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same graph.")] = 0,
    out: OutFile = None,
    json: JsonFlag = False,
) -> None:
    """Write an example graph or kidney pool, to a file or as CSV to standard output."""
    from orchestrator.operations import generating

    out = "-" if out is None else out
    if json and out == "-":
        raise InputError("--json describes the file that was written. Add --out FILE.")
    made = generating.generate(kind, size, edges, altruists, seed, out)
    counts = {"vertices": made.vertex_count, "edges": made.edge_count}
    if json:
        emit_json({"kind": kind, "file": out, "seed": seed, **counts})
    elif out != "-":
        say(f"Wrote {made.vertex_count:,} vertices and {made.edge_count:,} edges to {out}.")
