"""Work out and check how large a sweep's networks are, where that is known before any is grown."""

from collections.abc import Iterator
from typing import Any

from .grid import corners, values_of
from .sweep_config import SweepConfig

# The numbers of nodes and of edges.
Size = tuple[int, int]


def _sizes_at_corners(config: SweepConfig) -> Iterator[tuple[dict[str, Any], Size]]:
    """Yield the values at each corner of the grid, with the size before any transform.

    The model checks the values on the way.
    """
    model = config.model_piece
    if config.has_own_model:
        return
    built_in_grid = {name: config.grid[name] for name in (*config.of_model, *config.of_built_in)}
    for values in corners(built_in_grid):
        complete = model.complete(values)
        model.check(complete)
        if config.given:
            yield values, (config.given.nodes, config.given.edges)
        elif model.edges:
            yield values, (complete["n"], model.edges(complete))


def _size_when_ranked(config: SweepConfig, values: dict[str, Any], size: Size) -> Size | None:
    """Return the size after the transform and the loop's last step, or None after a transform of the user's."""
    nodes, edges = size
    transform = config.transform_piece
    if transform:
        if transform.size is None:
            return None
        nodes, edges = transform.size(nodes, edges, config.options(values))
    if config.feedback:
        behaviour = config.behaviour(config.feedback, values)
        edges = behaviour.edges_after(config.steps[-1], nodes, edges)
    return nodes, edges


def sizes_of(config: SweepConfig) -> set[Size]:
    """Return the sizes of the networks that a worker must hold."""
    sizes = set()
    for values, size in _sizes_at_corners(config):
        ranked = _size_when_ranked(config, values, size) or size
        sizes |= {size, ranked}
    return sizes


def ranked_nodes(config: SweepConfig) -> list[int]:
    """Return each number of nodes that is ranked, as far as it is known."""
    if config.has_own_model or config.transform:
        return []
    if config.given:
        return [config.given.nodes]
    return values_of(config.grid["n"])


def check_sizes(config: SweepConfig) -> None:
    """Refuse a grid with values that the model or a later piece cannot work with."""
    for values, size in _sizes_at_corners(config):
        check_size(config, values, size)


def check_size(config: SweepConfig, values: dict[str, Any], size: Size) -> None:
    """Refuse a cell whose model's network is too small or too large for a later piece."""
    ranked = _size_when_ranked(config, values, size)
    if ranked is None:
        return
    nodes, edges = ranked
    options = config.options(values)
    for ranking in config.ranking_pieces.values():
        ranking.check(nodes, edges, options)
    for measure in config.measure_pieces.values():
        measure.check(nodes, options)
