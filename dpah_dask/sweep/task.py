"""What runs on a worker: generate, rank and score. It touches no file, so it may safely run twice."""

import pickle
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..config.sweep_config import Cell, SweepConfig
from ..cube.layout import Layout
from ..errors import InputError
from ..science.measures.comparisons import shift
from ..science.measures.top_k import measure
from ..science.rankings.pagerank import pagerank
from ..science.rankings.registry import score_nodes


@dataclass(frozen=True)
class Scored:
    """The numbers and records of the cells that worked, and an error for each that did not."""

    numbers: np.ndarray
    records: np.ndarray
    errors: dict[int, str]


def score_cell(config: SweepConfig, cell: Cell, record: np.void) -> None:
    network, seed, options = config.network(cell), cell.seed(config.seed), config.options
    record["edge_share"] = network.edge_shares()
    scores = {}
    for place, (name, ranking) in enumerate(config.rankings.items()):
        scores[name] = score_nodes(network, ranking, seed, options)[0]
        for variable, value in measure(scores[name], network.minority, network.labelled, config.top_k).items():
            record[variable][place] = value
    if "fair_pagerank" in scores:
        reference = scores["pagerank"] if "pagerank" in scores else pagerank(network)
        for variable, moved in shift(scores["fair_pagerank"], reference).items():
            record[variable] = moved


@lru_cache(maxsize=4)
def _unpack(packed_config: bytes) -> tuple[SweepConfig, np.dtype]:
    config = pickle.loads(packed_config)
    return config, Layout(config).record


def score_cells(packed_config: bytes, numbers: np.ndarray) -> Scored:
    config, record = _unpack(packed_config)
    records, worked, errors = np.empty(len(numbers), record), np.ones(len(numbers), bool), {}
    for row, number in enumerate(numbers.tolist()):
        try:
            score_cell(config, config.cell(number), records[row])
        except Exception as error:
            worked[row], errors[number] = False, describe_error(error)
    return Scored(numbers[worked], records[worked], errors)


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
