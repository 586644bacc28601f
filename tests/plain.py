"""Slow, obviously right versions of the fast code, written straight from docs/model.md."""

from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
from scipy import stats


def edge_set_distribution(group, activity, homophily, preferential, edges, open_edges, reciprocity=0, closure=0):
    """The exact probability of each final set of edges."""
    nodes, states = range(len(group)), {frozenset(): 1.0}
    for step in range(edges):
        following = defaultdict(float)
        for state, probability in states.items():
            pool = nodes if step < open_edges else {source for source, _ in state}
            chances = defaultdict(float)
            followees = {i: [j for j in nodes if (i, j) in state] for i in nodes}
            for i in nodes:
                social = defaultdict(float)
                unanswered = [j for j in nodes if (j, i) in state and (i, j) not in state]
                for j in unanswered:
                    social[j] += reciprocity / len(unanswered)
                for middle in followees[i]:
                    for j in set(followees[middle]) - {i, *followees[i]}:
                        social[j] += closure / len(followees[i]) / len(followees[middle])
                for j, chance in social.items():
                    chances[i, j] += activity[i] * chance
                weights = {
                    j: homophily[group[i], group[j]] * (1 + preferential * sum(target == j for _, target in state))
                    for j in pool
                    if j != i
                }
                for j, weight in weights.items():
                    if (i, j) not in state:
                        chances[i, j] += activity[i] * (1 - sum(social.values())) * weight / sum(weights.values())
            for edge, chance in chances.items():
                following[state | {edge}] += probability * chance / sum(chances.values())
        states = following
    return states


def undirected_distribution(group, links, mixing, closure, global_rule, local_rule):
    """The exact probability of each final set of links under PATCH, each link as (later node, earlier node)."""
    states = {frozenset((i, j) for i in range(links) for j in range(i)): 1.0}
    for newcomer in range(links, len(group)):
        for turn in range(links):
            following = defaultdict(float)
            for state, probability in states.items():
                graph = nx.empty_graph(len(group))
                graph.add_edges_from(state)
                strangers = set(range(newcomer)) - set(graph[newcomer])
                near = {node for friend in graph[newcomer] for node in graph[friend]} & strangers
                local = closure if turn else 0
                for chance, rule, candidates in ((1 - local, global_rule, strangers), (local, local_rule, near)):
                    weights = {
                        j: (1 if rule == "uniform" else mixing[group[newcomer], group[j]])
                        * (max(graph.degree[j], 1) if rule == "pah" else 1)
                        for j in candidates
                    }
                    for j, weight in weights.items():
                        following[state | {(newcomer, j)}] += probability * chance * weight / sum(weights.values())
            states = following
    return states


def check_frequencies(seen, exact):
    """A chi-squared test of counted outcomes against their probabilities, the rare ones pooled."""
    draws = seen.total()
    assert all(exact.get(state, 0) > 0 for state in seen)
    common = [state for state in exact if exact[state] * draws >= 10]
    observed, expected = [seen[state] for state in common], [exact[state] * draws for state in common]
    assert len(common) > 3
    pairs = zip([*observed, draws - sum(observed)], [*expected, max(draws - sum(expected), 1)], strict=True)
    assert stats.chi2.sf(sum((o - e) ** 2 / e for o, e in pairs), len(common)) > 1e-3


def personalised_pagerank(network):
    """Row u is PageRank personalised on u, by power iteration. A walker with nowhere to go returns to u."""
    links = network.adjacency.toarray()
    steps = links / np.maximum(links.sum(axis=1, keepdims=True), 1)
    scores = np.eye(network.n)
    for _ in range(300):
        moved = 0.85 * scores @ steps
        scores = moved + np.diag(1 - moved.sum(axis=1))
    return scores


def is_best_ten(chosen, scores):
    """Whether `chosen` is a best ten of the dict `scores`, up to ties."""
    best = sorted(scores.values(), reverse=True)[:10]
    if len(set(chosen)) != len(chosen) or len(chosen) != len(best) or not set(chosen) <= set(scores):
        return False
    return np.allclose(sorted((scores[node] for node in chosen), reverse=True), best, rtol=1e-7, atol=1e-13)


def possible_authority_scores(network, circle, salsa):
    """One dict for SALSA; for the eigenvector, one for each component that ties for the leading eigenvalue."""
    links = network.adjacency.toarray()
    graph = nx.Graph((("hub", hub), ("authority", node)) for hub in circle for node in np.flatnonzero(links[hub]))
    zero = {node: 0.0 for side, node in graph if side == "authority"}
    components = [graph.subgraph(nodes) for nodes in nx.connected_components(graph)]
    if salsa or not components:
        scores = {}
        for component in components:
            authorities = [node for node in component if node[0] == "authority"]
            for node in authorities:
                scores[node[1]] = len(authorities) / len(zero) * component.degree[node] / component.number_of_edges()
        return [scores]
    options = []
    for component in components:
        values, vectors = np.linalg.eigh(nx.to_numpy_array(component))
        entries = zip(component, np.abs(vectors[:, -1]), strict=True)
        options.append((values[-1], zero | {node: entry for (side, node), entry in entries if side == "authority"}))
    return [scores for value, scores in options if value > max(value for value, _ in options) - 1e-9]


def fair_pagerank(network, shares):
    """By a dense solve. `shares` has the majority's, the minority's and the unlabelled nodes'."""
    links, groups = network.adjacency.toarray(), (network.majority, network.minority, ~network.labelled)
    steps, teleport = np.zeros(links.shape), np.zeros(network.n)
    for members, share in zip(groups, shares, strict=True):
        if members.any():
            teleport += share * members / members.sum()
            for node in range(network.n):
                receivers = links[node] * members if (links[node] * members).any() else members
                steps[node] += share * receivers / receivers.sum()
    return np.linalg.solve(np.eye(network.n) - 0.85 * steps.T, 0.15 * teleport)


def top_k_weights(scores, k, top_k):
    """How much of each node is in the top-k."""
    if top_k == "scores":
        distinct = sorted(set(scores), reverse=True)
        return np.array([float(score in distinct[: round(Fraction(k * len(distinct), 100))]) for score in scores])
    room = k * len(scores) / 100
    return np.array([min(max((room - (scores > score).sum()) / (scores == score).sum(), 0), 1) for score in scores])


def gini(scores, weights):
    """Half the mean absolute difference, over the mean."""
    if not weights.any():
        return np.nan
    differences = np.outer(weights, weights) * np.abs(scores[:, None] - scores)
    return differences.sum() / (2 * weights.sum() * (weights @ scores)) if weights @ scores else 0.0


def sampling_order(n, links, way, rng):
    """All nodes, in the order in which a sample takes them."""
    neighbours = [sorted({b if a == node else a for a, b in links if node in (a, b)} - {node}) for node in range(n)]
    at_random, order = rng.sample(range(n), n), []
    if way == "links":
        order = [end for link in rng.sample(links, len(links)) for end in rng.sample(link, 2)]
    elif way == "walk":
        order = [rng.randrange(n)]
        while len(set(order)) < n:
            near = neighbours[order[-1]]
            order.append(rng.choice(near) if near and rng.random() >= 0.15 else rng.randrange(n))
    elif way == "snowball":
        for start in at_random:
            queue = [] if start in order else [start]
            for node in queue:
                new = [other for other in neighbours[node] if other not in queue]
                queue += rng.sample(new, len(new))
            order += queue
    return list(dict.fromkeys(order + at_random))
