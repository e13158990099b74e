"""What a graph says, in a form that does not depend on the order of its parts."""

import math

import openpyxl

from orchestrator.graph.python_graphs import graph_and_nodes


def from_networkx(graph):
    return graph_and_nodes(graph)[0]


def given(value):
    return None if math.isnan(value) else float(value)


def edges(graph):
    return {
        graph.ends(edge): (given(graph.p[edge]), given(graph.weight[edge]), int(graph.known[edge]))
        for edge in range(graph.edge_count)
    }


def pra(graph):
    return {name: given(value) for name, value in zip(graph.ids, graph.pool.pra, strict=True)}


def donors(graph):
    pool = graph.pool
    return {d: graph.ids[v] for d, v in zip(pool.donor_ids, pool.donor_vertex, strict=True)}


def facts(graph):
    return set(graph.ids), edges(graph), graph.pool and (pra(graph), donors(graph))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return path
