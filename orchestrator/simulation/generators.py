"""Seeded example graphs."""

from collections.abc import Iterable

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph import ALTRUIST_PREFIX, Floats, Graph, Integers, Pool
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.spelling import option

KINDS = ("kidney", "random", "complete", "bipartite", "barrier")
MOST_VERTICES = 2_000_000
_EDGES_FOR_EACH_VERTEX = 4  # by default

# The population of Saidman, Roth, Sönmez, Ünver and Delmonico (Transplantation, 2006). A blood
# group is a set of antigens in two bits: O, A, B, AB.
_BLOOD_GROUPS = (0.4814, 0.3373, 0.1428, 0.0385)
_PRA_LEVELS = (0.05, 0.45, 0.90)
_PRA_SHARES = (0.7019, 0.2, 0.0981)
_WIVES = 0.4090 * 0.4897  # women whose donor is their husband
_WIFE_TOLERANCE = 0.75  # pregnancy lowers the chance of a negative crossmatch by this factor
_ARC_DENSITY = 0.25  # about the share of possible arcs that the model gives


def generate(
    kind: str, size: int, edges: int | None = None, altruists: int | None = None, seed: int = 0
) -> Graph:
    """A graph of one of the KINDS, with `size` vertices, or for a kidney pool `size` pairs."""
    if kind not in KINDS:
        raise InputError(f'There is no kind of graph "{kind}". Choose from {", ".join(KINDS)}.')
    if size < 2:
        raise InputError(f"A graph of size {size} has nothing to match. Ask for 2 or more.")
    for name, number in {"edges": edges, "altruists": altruists, "seed": seed}.items():
        if number is not None and number < 0:
            raise InputError(f"{option(name)} is {number}. It must be 0 or more.")
    if altruists is not None and kind != "kidney":
        raise InputError(f"{option('altruists')} is for kidney pools. Leave it out.")
    if edges is not None and kind in ("kidney", "complete"):
        raise InputError(
            f"{option('edges')} does not go with {kind}, whose model decides the edges."
        )

    if kind == "kidney":
        return kidney_pool(size, altruists or 0, seed)
    if kind == "complete":
        return complete_graph(size)
    if kind == "barrier":
        if size % 4:
            raise InputError(f"A barrier graph has four equal layers, so not {size} vertices.")
        return barrier_graph(size // 4, edges, seed)
    left, right = size // 2, size - size // 2
    edges = min(_EDGES_FOR_EACH_VERTEX * size, left * right) if edges is None else edges
    if kind == "bipartite":
        return bipartite_graph(left, right, edges, seed)
    return random_graph(size, edges, seed)


def kidney_pool(pairs: int, altruists: int = 0, seed: int = 0) -> Graph:
    """A pool of incompatible pairs by the Saidman model, with each recipient's PRA.

    As in PrefLib's pools, a wife's raised PRA applies to every donor. Pair i has recipient `Ri`
    and donor `Di`; the altruists are `A1` and so on.
    """
    _check_size(pairs + altruists, _ARC_DENSITY * pairs * (pairs + altruists))
    rng = np.random.default_rng(seed)
    recipient_group, donor_group, pra = _incompatible_pairs(pairs, rng)
    donor_group = np.concatenate([donor_group, rng.choice(4, altruists, p=_BLOOD_GROUPS)])
    compatible = np.zeros((pairs + altruists, pairs), dtype=bool)
    for donor, group in enumerate(donor_group):
        compatible[donor] = (group & ~recipient_group == 0) & (rng.random(pairs) >= pra)
    np.fill_diagonal(compatible, False)
    source, target = np.nonzero(compatible)

    volunteers = _names("A", altruists)
    vertices = np.arange(pairs + altruists, dtype=np.int32)
    pool = Pool(
        donor_ids=(*_names("D", pairs), *volunteers),
        donor_vertex=vertices,
        edge_donor=source.astype(np.int32),
        altruist=vertices >= pairs,
        pra=np.concatenate([pra, np.full(altruists, np.nan)]),
    )
    ids = [*_names("R", pairs), *(ALTRUIST_PREFIX + name for name in volunteers)]
    return Graph.of(ids, source, target, pool=pool)


def _incompatible_pairs(pairs: int, rng: np.random.Generator) -> tuple[Integers, Integers, Floats]:
    """Blood groups of recipients and donors, and PRA. A compatible pair never joins a pool."""
    recipients, donors, pras = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    while len(pras) < pairs:
        recipient, donor = rng.choice(4, (2, pairs), p=_BLOOD_GROUPS)
        pra = rng.choice(_PRA_LEVELS, pairs, p=_PRA_SHARES)
        pra = np.where(rng.random(pairs) < _WIVES, 1 - _WIFE_TOLERANCE * (1 - pra), pra).round(4)
        joins = (donor & ~recipient != 0) | (rng.random(pairs) < pra)
        recipients = np.concatenate([recipients, recipient[joins]])
        donors = np.concatenate([donors, donor[joins]])
        pras = np.concatenate([pras, pra[joins]])
    return recipients[:pairs], donors[:pairs], pras[:pairs]


def random_graph(vertices: int, edges: int, seed: int = 0) -> Graph:
    """A graph drawn uniformly from those with so many vertices and edges."""
    import networkx as nx

    _check_size(vertices, edges, possible=vertices * (vertices - 1) // 2)
    return _graph(_names("", vertices), nx.gnm_random_graph(vertices, edges, seed).edges)


def complete_graph(vertices: int) -> Graph:
    import networkx as nx

    _check_size(vertices, vertices * (vertices - 1) // 2)
    return _graph(_names("", vertices), nx.complete_graph(vertices).edges)


def bipartite_graph(left: int, right: int, edges: int, seed: int = 0) -> Graph:
    """So many random edges between the vertices `L1`… and `R1`…"""
    _check_size(left + right, edges, possible=left * right)
    return _graph([*_names("L", left), *_names("R", right)], _between(left, right, edges, seed))


def barrier_graph(layer: int, edges: int | None = None, seed: int = 0) -> Graph:
    """The four layers of section 6 of Assadi, Khanna and Li, of `layer` vertices each.

    Perfect matchings join A to B and C to D. The paper leaves the gadget between B and C open:
    here it has `edges` random edges, or by default all.
    """
    edges = layer * layer if edges is None else edges
    _check_size(4 * layer, edges, possible=layer * layer)
    gadget = [(b + layer, c + layer) for b, c in _between(layer, layer, edges, seed)]
    outer = [(start + i, start + layer + i) for start in (0, 2 * layer) for i in range(layer)]
    return _graph([name for letter in "ABCD" for name in _names(letter, layer)], outer + gadget)


def _between(left: int, right: int, edges: int, seed: int) -> Iterable[tuple[int, int]]:
    """Edges from the vertices below `left` to the `right` vertices after them."""
    # networkx's bipartite generator returns no edges at all where one side has a single vertex.
    drawn = np.random.default_rng(seed).choice(left * right, edges, replace=False)
    return zip((drawn // right).tolist(), (left + drawn % right).tolist(), strict=True)


def _graph(ids: list[str], edges: Iterable[tuple[int, int]]) -> Graph:
    ends = np.array(sorted(edges), dtype=np.int32).reshape(-1, 2)
    return Graph.of(ids, ends[:, 0], ends[:, 1])


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _check_size(vertices: int, edges: float, possible: int | None = None) -> None:
    if possible is not None and edges > possible:
        raise InputError(f"These vertices have room for {possible:,} edges, not {edges:,}.")
    if vertices > MOST_VERTICES or edges > MAX_EDGES:
        raise InputError(
            f"That would be {vertices:,} vertices and about {edges:,.0f} edges. The generators "
            f"go up to {MOST_VERTICES:,} and {MAX_EDGES:,}. Ask for a smaller graph."
        )
