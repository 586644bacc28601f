"""How large a sweep's networks are, where that is known before any is grown."""

from collections.abc import Iterator
from typing import Any

from .grid import corners, values_of
from .sweep_config import SweepConfig

Size = tuple[int, int]


def _at_the_corners(config: SweepConfig) -> Iterator[tuple[dict[str, Any], Size]]:
    """Values, and the nodes and edges before any transform. A model checks its values on the way."""
    model = config.model_piece
    if config.has_own_model:
        return
    for values in corners({name: config.grid[name] for name in (*config.of_model, *config.of_built_in)}):
        complete = model.complete(values)
        model.check(complete)
        if config.given:
            yield values, (config.given.nodes, config.given.edges)
        elif model.edges:
            yield values, (complete["n"], model.edges(complete))


def _when_ranked(config: SweepConfig, values: dict[str, Any], size: Size) -> Size | None:
    """At the last step. None after a transform of the user's."""
    nodes, edges = size
    if transform := config.transform_piece:
        if transform.size is None:
            return None
        nodes, edges = transform.size(nodes, edges, config.options(values))
    if config.feedback:
        edges = config.behaviour(config.feedback, values).edges_after(config.steps[-1], nodes, edges)
    return nodes, edges


def sizes_of(config: SweepConfig) -> set[Size]:
    """The nodes and edges of the networks that a worker must hold."""
    sizes = set()
    for values, size in _at_the_corners(config):
        sizes |= {size, _when_ranked(config, values, size) or size}
    return sizes


def ranked_nodes(config: SweepConfig) -> list[int]:
    """Each number of nodes that is ranked, as far as it is known."""
    if config.has_own_model or config.transform:
        return []
    return [config.given.nodes] if config.given else values_of(config.grid["n"])


def check_sizes(config: SweepConfig) -> None:
    for values, size in _at_the_corners(config):
        check_size(config, values, size)


def check_size(config: SweepConfig, values: dict[str, Any], size: Size) -> None:
    """Refuses a cell whose model's network is too small or too large for a later piece."""
    if ranked := _when_ranked(config, values, size):
        nodes, edges = ranked
        options = config.options(values)
        for ranking in config.ranking_pieces.values():
            ranking.check(nodes, edges, options)
        for measure in config.measure_pieces.values():
            measure.check(nodes, options)
