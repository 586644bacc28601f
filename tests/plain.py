"""Slow, obviously right versions of the fast code, written straight from docs/model.md."""

from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
from scipy import stats

DAMPING = 0.85
RESTART = 0.15


def edge_set_distribution(group, activity, homophily, preferential, edges, open_edges, reciprocity=0, closure=0):
    """Return the exact probability of each final set of edges under a directed model."""
    nodes = range(len(group))
    states = {frozenset(): 1.0}
    for step in range(edges):
        following = defaultdict(float)
        for state, probability in states.items():
            # After the open edges, only a node that has made a link can get one.
            pool = nodes if step < open_edges else {source for source, _ in state}
            chances = defaultdict(float)
            for source in nodes:
                social = _social_chances(source, state, nodes, reciprocity, closure)
                for target, chance in social.items():
                    chances[source, target] += activity[source] * chance

                not_social = 1 - sum(social.values())
                weights = _target_weights(source, state, pool, group, homophily, preferential)
                for target, weight in weights.items():
                    if (source, target) not in state:
                        chances[source, target] += activity[source] * not_social * weight / sum(weights.values())

            for edge, chance in chances.items():
                following[state | {edge}] += probability * chance / sum(chances.values())
        states = following
    return states


def _social_chances(source, edges, nodes, reciprocity, closure):
    """Return the chance that `source` links to each node by returning a link or by closing a triangle."""

    def followees_of(node):
        return [other for other in nodes if (node, other) in edges]

    chances = defaultdict(float)
    followees = followees_of(source)
    unanswered = [node for node in nodes if (node, source) in edges and node not in followees]
    for target in unanswered:
        chances[target] += reciprocity / len(unanswered)
    for middle in followees:
        beyond = followees_of(middle)
        for target in set(beyond) - {source, *followees}:
            chances[target] += closure / len(followees) / len(beyond)
    return chances


def _target_weights(source, edges, pool, group, homophily, preferential):
    weights = {}
    for target in pool:
        if target != source:
            in_degree = sum(end == target for _, end in edges)
            weights[target] = homophily[group[source], group[target]] * (1 + preferential * in_degree)
    return weights


def undirected_distribution(group, links, mixing, closure, global_rule, local_rule):
    """Return the exact probability of each final set of links under PATCH, each link as (later node, earlier node)."""

    def weight_by(rule, graph, newcomer, target):
        if rule == "uniform":
            return 1
        affinity = mixing[group[newcomer], group[target]]
        if rule == "pah":
            return affinity * max(graph.degree[target], 1)
        return affinity

    first_clique = frozenset((later, earlier) for later in range(links) for earlier in range(later))
    states = {first_clique: 1.0}
    for newcomer in range(links, len(group)):
        for turn in range(links):
            # A newcomer's first link cannot close a triangle.
            local_chance = closure if turn else 0
            following = defaultdict(float)
            for state, probability in states.items():
                graph = nx.empty_graph(len(group))
                graph.add_edges_from(state)
                strangers = set(range(newcomer)) - set(graph[newcomer])
                friends_of_friends = {node for friend in graph[newcomer] for node in graph[friend]}
                ways = [
                    (1 - local_chance, global_rule, strangers),
                    (local_chance, local_rule, friends_of_friends & strangers),
                ]
                for chance, rule, candidates in ways:
                    weights = {target: weight_by(rule, graph, newcomer, target) for target in candidates}
                    total = sum(weights.values())
                    for target, weight in weights.items():
                        following[state | {(newcomer, target)}] += probability * chance * weight / total
            states = following
    return states


def check_frequencies(seen, exact):
    """Check counted outcomes against their probabilities by a chi-squared test, with the rare ones pooled."""
    draws = seen.total()
    assert all(exact.get(state, 0) > 0 for state in seen)
    common = [state for state in exact if exact[state] * draws >= 10]
    assert len(common) > 3

    observed = [seen[state] for state in common]
    expected = [exact[state] * draws for state in common]
    observed.append(draws - sum(observed))
    expected.append(max(draws - sum(expected), 1))
    statistic = sum((count - mean) ** 2 / mean for count, mean in zip(observed, expected, strict=True))
    assert stats.chi2.sf(statistic, len(common)) > 1e-3


def personalised_pagerank(network):
    """Return a matrix whose row u is PageRank personalised on u. A walker with nowhere to go returns to u."""
    links = network.adjacency.toarray()
    steps = links / np.maximum(links.sum(axis=1, keepdims=True), 1)
    scores = np.eye(network.n)
    for _ in range(300):
        moved = DAMPING * scores @ steps
        scores = moved + np.diag(1 - moved.sum(axis=1))
    return scores


def is_best_ten(chosen, scores):
    """Tell whether `chosen` is a best ten of the dict `scores`, up to ties."""
    best = sorted(scores.values(), reverse=True)[:10]
    has_repeats = len(set(chosen)) != len(chosen)
    has_strangers = not set(chosen) <= set(scores)
    if has_repeats or has_strangers or len(chosen) != len(best):
        return False
    chosen_scores = sorted((scores[node] for node in chosen), reverse=True)
    return np.allclose(chosen_scores, best, rtol=1e-7, atol=1e-13)


def possible_authority_scores(network, circle, salsa):
    """Return the scores that a circle of trust may give to the nodes that it follows, as a list of dicts.

    SALSA has one answer. The eigenvector has one for each component that ties for the leading eigenvalue.
    """
    links = network.adjacency.toarray()
    graph = nx.Graph()
    for hub in circle:
        for node in np.flatnonzero(links[hub]):
            graph.add_edge(("hub", hub), ("authority", node))
    components = [graph.subgraph(nodes) for nodes in nx.connected_components(graph)]
    if not components:
        return [{}]
    if salsa:
        return [_salsa_scores(graph, components)]
    return _eigenvector_scores(graph, components)


def _authorities(graph):
    return [node for side, node in graph if side == "authority"]


def _salsa_scores(graph, components):
    scores = {}
    for component in components:
        share = len(_authorities(component)) / len(_authorities(graph))
        for node in _authorities(component):
            scores[node] = share * component.degree["authority", node] / component.number_of_edges()
    return scores


def _eigenvector_scores(graph, components):
    options = []
    for component in components:
        values, vectors = np.linalg.eigh(nx.to_numpy_array(component))
        entries = dict(zip(component, np.abs(vectors[:, -1]), strict=True))
        scores = {node: entries.get(("authority", node), 0.0) for node in _authorities(graph)}
        options.append((values[-1], scores))
    leading = max(value for value, _ in options)
    return [scores for value, scores in options if value > leading - 1e-9]


def fair_pagerank(network, shares):
    """Return fair PageRank by a dense solve. `shares` has the majority's, the minority's and the unlabelled nodes'."""
    links = network.adjacency.toarray()
    groups = (network.majority, network.minority, ~network.labelled)
    steps = np.zeros(links.shape)
    teleport = np.zeros(network.n)
    for members, share in zip(groups, shares, strict=True):
        if not members.any():
            continue
        teleport += share * members / members.sum()
        for node in range(network.n):
            followed = links[node] * members
            receivers = followed if followed.any() else members
            steps[node] += share * receivers / receivers.sum()
    return np.linalg.solve(np.eye(network.n) - DAMPING * steps.T, RESTART * teleport)


def top_k_weights(scores, k, top_k):
    """Return how much of each node is in the best k percent, of the distinct scores or of the nodes."""
    if top_k == "scores":
        distinct = sorted(set(scores), reverse=True)
        best = distinct[: round(Fraction(k * len(distinct), 100))]
        return np.array([float(score in best) for score in scores])

    places = k * len(scores) / 100
    weights = []
    for score in scores:
        places_left = places - (scores > score).sum()
        tied = (scores == score).sum()
        weights.append(np.clip(places_left / tied, 0, 1))
    return np.array(weights)


def gini(scores, weights):
    """Return half the mean absolute difference, over the mean."""
    if not weights.any():
        return np.nan
    total = weights @ scores
    if not total:
        return 0.0
    differences = np.outer(weights, weights) * np.abs(scores[:, None] - scores)
    return differences.sum() / (2 * weights.sum() * total)


def sampling_order(n, links, way, rng):
    """Return all nodes, in the order in which a sample takes them."""
    neighbours = [_neighbours_of(node, links) for node in range(n)]
    at_random = rng.sample(range(n), n)
    order = []
    if way == "links":
        for link in rng.sample(links, len(links)):
            order += rng.sample(link, 2)
    elif way == "walk":
        order = _walk(neighbours, rng)
    elif way == "snowball":
        order = _snowball(neighbours, at_random, rng)
    # Nodes that were not reached come last, and each node counts where it is first met.
    return list(dict.fromkeys(order + at_random))


def _neighbours_of(node, links):
    followees = {target for source, target in links if source == node}
    followers = {source for source, target in links if target == node}
    return sorted((followees | followers) - {node})


def _walk(neighbours, rng):
    n = len(neighbours)
    order = [rng.randrange(n)]
    while len(set(order)) < n:
        near = neighbours[order[-1]]
        if near and rng.random() >= RESTART:
            order.append(rng.choice(near))
        else:
            order.append(rng.randrange(n))
    return order


def _snowball(neighbours, starts, rng):
    order = []
    for start in starts:
        if start in order:
            continue
        queue = [start]
        for node in queue:  # which grows as we go
            new = [other for other in neighbours[node] if other not in queue]
            queue += rng.sample(new, len(new))
        order += queue
    return order
