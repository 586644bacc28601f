"""The compiled loop that draws a network's edges, for any number of groups.

A source comes from an alias table. A target comes from its group's urn, which holds each pool member
once for each unit of weight. Both take constant time, and an edge that exists is thrown away.

A source that keeps being thrown away becomes *tracked*: it leaves the alias table, the weight still free
to it is kept up to date, and it is drawn in proportion to activity times its chance of a new edge. Every
attempt has the model's distribution given success, whichever sources are tracked, so the switch is exact.
"""

import numpy as np

from ..jit import lean_kernel
from .edge_set import empty_edge_set, slot_of
from .social_ties import Ties, add_tie, social_chance, social_target, start_tracking, sure_social_target

REJECTIONS_BEFORE_TRACKING = 24
Array = np.ndarray


@lean_kernel
def _fill_alias_table(
    log_activity: Array, is_tracked: Array, activity: Array, keep: Array, alias: Array, stack: Array
) -> float:
    """Fill Walker's alias table for the untracked sources, and return their total activity.

    To draw from it, pick any node, keep it with the chance `keep`, and else take its `alias`. `activity` gets every
    node's activity on the table's scale, and `stack` is room to work in.
    """
    n = len(log_activity)

    # Scale the activities so that the strongest untracked source has 1. The cap keeps a tracked one's finite.
    scale = 0.0
    for node in range(n):
        if not is_tracked[node]:
            scale = max(scale, log_activity[node])
    total = 0.0
    strongest = 0
    for node in range(n):
        activity[node] = np.exp(min(log_activity[node] - scale, 600.0))
        if not is_tracked[node]:
            total += activity[node]
            if log_activity[node] == scale:
                strongest = node
    if total == 0:
        return total

    # Give each node a column, of mean height 1. The stack holds the light from the bottom, and the heavy from the top.
    light, heavy = 0, n
    for node in range(n):
        alias[node] = strongest if is_tracked[node] else node
        keep[node] = 0.0 if is_tracked[node] else activity[node] * n / total
        if keep[node] < 1:
            stack[light] = node
            light += 1
        else:
            heavy -= 1
            stack[heavy] = node

    # Fill up each light column from a heavy one, which may become light itself.
    while light > 0 and heavy < n:
        light -= 1
        small, large = stack[light], stack[heavy]
        alias[small] = large
        keep[large] -= 1 - keep[small]
        if keep[large] < 1:
            heavy += 1
            stack[light] = large
            light += 1
    return total


@lean_kernel
def _free_weight(table: Array, source: int, members: Array, weight: Array) -> int:
    """Sum the weights of the members that the source could still link to."""
    free = 0
    for node in members:
        if node != source and table[slot_of(table, source, node)] == -1:
            free += weight[node]
    return free


@lean_kernel
def _free_member(table: Array, source: int, members: Array, weight: Array, position: int) -> int:
    """Return the member at `position` along the weight that is free to the source, newest members first."""
    for index in range(len(members) - 1, -1, -1):
        node = members[index]
        if node != source and table[slot_of(table, source, node)] == -1:
            position -= weight[node]
            if position < 0:
                return node
    return -1


def draw_edges(
    group: Array,
    log_activity: Array,
    homophily: Array,
    preferential: int,
    edges: int,
    open_edges: int,
    rng: np.random.Generator,
    ties: Ties | None = None,
) -> tuple[Array, Array]:
    """Draw a network's edges, and return their sources and targets in the order drawn.

    `homophily` weighs each pair of groups. `preferential`, 1 or 0, is the weight that a node gains by an in-link.
    Only the first `open_edges` may go to a node with no out-link. Without `ties`, the branches for them are not
    compiled and draw no number.
    """
    n = len(group)
    groups = len(homophily)
    # A lean kernel cannot allocate, so all its arrays are made here.
    sources, targets = np.empty(edges, np.int32), np.empty(edges, np.int32)

    # The pool: the nodes that may be targets. Each group has a row of `urn` and of `members`.
    weight = np.ones(n, np.int32)
    in_pool, has_out_link = np.zeros((2, n), bool)
    urn = np.empty((groups, n + preferential * edges), np.int32)
    members = np.empty((groups, n), np.int32)
    urn_size, member_count = np.zeros((2, groups), np.int64)
    pool = (weight, in_pool, has_out_link, urn, members, urn_size, member_count)

    # The tracked sources. `free` and `cumulative` go by a source's index in `tracked`.
    is_tracked = np.zeros(n, bool)
    tracked = np.empty(n, np.int32)
    free = np.empty((n, groups), np.int64)  # the weight in each group's pool that it has no link to yet
    cumulative = np.empty((groups + 1) * n)  # the running total of the chances of its ways to a new edge
    tracking = (is_tracked, tracked, free, cumulative)

    # The alias table of the other sources.
    activity = np.empty(n)
    keep = np.zeros(n)
    alias, stack = np.empty((2, n), np.int32)
    aliases = (activity, keep, alias, stack)

    model = (group, log_activity, homophily, preferential, open_edges)
    _draw(model, pool, tracking, aliases, empty_edge_set(edges), rng, ties, sources, targets)
    return sources, targets


@lean_kernel
def _draw(
    model: tuple[Array, Array, Array, int, int],
    pool: tuple[Array, ...],
    tracking: tuple[Array, ...],
    aliases: tuple[Array, ...],
    table: Array,
    rng: np.random.Generator,
    ties: Ties | None,
    sources: Array,
    targets: Array,
) -> None:
    """Fill `sources` and `targets`. `draw_edges` describes the arrays, and a `side` is a group's number."""
    group, log_activity, homophily, preferential, open_edges = model
    weight, in_pool, has_out_link, urn, members, urn_size, member_count = pool
    is_tracked, tracked, free, cumulative = tracking
    activity, keep, alias, stack = aliases
    n = len(group)
    edges = len(sources)
    tracked_count = 0
    groups = len(homophily)
    # A tracked source has a way to a new edge into each group's pool, and a last one by a social tie.
    ways = len(homophily) + 1
    untracked_total = _fill_alias_table(log_activity, is_tracked, activity, keep, alias, stack)

    # Steps that keep the pool, and the weight in it that is free to each tracked source.

    def join_pool(node: int) -> None:
        side = group[node]
        in_pool[node] = True
        members[side, member_count[side]] = node
        member_count[side] += 1
        for _ in range(weight[node]):
            urn[side, urn_size[side]] = node
            urn_size[side] += 1

    def pull(source: int, side: int) -> float:
        """Return the weight of a group's pool for this source, which is left out of it."""
        own = weight[source] if in_pool[source] and group[source] == side else 0
        return homophily[group[source], side] * (urn_size[side] - own)

    def whole_pull(source: int) -> float:
        whole = 0.0
        for side in range(groups):
            whole += pull(source, side)
        return whole

    def count_free(index: int) -> None:
        for side in range(groups):
            free[index, side] = _free_weight(table, tracked[index], members[side, : member_count[side]], weight)

    def add_free(node: int, amount: int) -> None:
        """Count weight that a node brings to the pool as free to each tracked source that has no link to it."""
        for index in range(tracked_count):
            if tracked[index] != node and table[slot_of(table, tracked[index], node)] == -1:
                free[index, group[node]] += amount

    def fill_pool(with_everyone: bool) -> None:
        for side in range(groups):
            urn_size[side] = member_count[side] = 0
        for node in range(n):
            in_pool[node] = False
            if with_everyone or has_out_link[node]:
                join_pool(node)
        for index in range(tracked_count):
            count_free(index)

    # Steps that draw an edge and add it.

    def weigh_tracked(index: int, total: float, activity: float, social: float) -> float:
        """Add a tracked source's chances of a new edge to the running total."""
        node = tracked[index]
        whole = whole_pull(node)
        for side in range(groups):
            if free[index, side] > 0:
                total += activity * homophily[group[node], side] * free[index, side] / whole * (1 - social)
            cumulative[ways * index + side] = total
        cumulative[ways * index + groups] = total + activity * social
        return total + activity * social

    def new_target(index: int, side: int) -> int:
        """Draw a tracked source's target: from the urn if that soon succeeds, else by walking the free members."""
        source = target = tracked[index]
        if free[index, side] * member_count[side] > urn_size[side]:
            while target == source or table[slot_of(table, source, target)] != -1:
                target = urn[side, int(rng.random() * urn_size[side])]
        else:
            along = int(rng.random() * free[index, side])
            target = _free_member(table, source, members[side, : member_count[side]], weight, along)
        return target

    def usual_target(source: int) -> int:
        """Make one attempt by the model's rule. Return a new target, or -1."""
        whole = whole_pull(source)
        if whole <= 0:
            return -1
        # First a group, by its pull, and then a node from its urn.
        position = rng.random() * whole
        side = 0
        passed = pull(source, 0)
        while position >= passed and side < groups - 1:
            side += 1
            passed += pull(source, side)
        target = source
        while target == source:
            target = urn[side, int(rng.random() * urn_size[side])]
        return target if table[slot_of(table, source, target)] == -1 else -1

    def add_edge(source: int, target: int) -> None:
        table[slot_of(table, source, target)] = (np.int64(source) << 32) | target
        weight[target] += preferential
        if preferential and in_pool[target]:
            urn[group[target], urn_size[group[target]]] = target
            urn_size[group[target]] += 1
            add_free(target, 1)
        has_out_link[source] = True
        if not in_pool[source]:
            join_pool(source)
            add_free(source, weight[source])

    for edge in range(edges):
        # The pool holds everyone at first, and after the open edges only the nodes that have made a link.
        if edge == 0 or edge == open_edges:
            fill_pool(edge == 0)

        source, target = 0, -1
        rejections = 0
        weighed = 0
        tracked_total = 0.0
        while target < 0:
            # Weigh the tracked sources: once for each edge, and again when another joins them.
            while weighed < tracked_count:
                social = 0.0 if ties is None else social_chance(ties, tracked[weighed])
                tracked_total = weigh_tracked(weighed, tracked_total, activity[tracked[weighed]], social)
                weighed += 1

            # The attempt goes either to a tracked source, which always finds a target,
            position = rng.random() * (tracked_total + untracked_total) if tracked_count else 0.0
            if position < tracked_total:
                pick = 0
                while cumulative[pick] <= position:
                    pick += 1
                index, way = pick // ways, pick % ways
                source = tracked[index]
                if way < groups:
                    target = new_target(index, way)
                elif ties is not None:
                    target = sure_social_target(ties, table, source, rng)
                free[index, group[target]] -= weight[target] * in_pool[target]
                break

            # or to a source from the alias table, which may be rejected.
            source = int(rng.random() * n)
            if rng.random() >= keep[source]:
                source = alias[source]
            if ties is not None:
                target = social_target(ties, table, source, rng)
            if target < 0:
                target = usual_target(source)
            rejections += target < 0

            # After many rejections, track the source of the last.
            if rejections == REJECTIONS_BEFORE_TRACKING:
                is_tracked[source] = True
                tracked[tracked_count] = source
                count_free(tracked_count)
                tracked_count += 1
                if ties is not None:
                    start_tracking(ties, table, source)
                untracked_total = _fill_alias_table(log_activity, is_tracked, activity, keep, alias, stack)
                rejections = 0
                weighed = 0
                tracked_total = 0.0

        # Record the edge.
        sources[edge], targets[edge] = source, target
        if ties is not None:
            add_tie(ties, table, tracked[:tracked_count], source, target)
        add_edge(source, target)
