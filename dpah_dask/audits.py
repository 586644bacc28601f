"""`audit`: is each ranking of this network fair to its minority? It stands above the pages, to show itself as one."""

import html
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from dask.system import CPU_COUNT

from .auditing.each_group import group_values, judge_groups
from .auditing.findings import Findings
from .auditing.given_scores import column_scores, given_ranking, score_notes
from .auditing.scoring import score_ranking
from .auditing.standard import BAND, Standard
from .auditing.terminal import audit_text
from .auditing.why import explain
from .console import working
from .errors import InputError, check_choice, check_share, check_whole
from .files.loading import is_networkx
from .files.reading import read_network
from .science.measures.regions import BETA
from .science.measures.top import USUAL_TOP, top_count
from .science.measures.top_k import TOP_K
from .science.network import Network
from .science.own_code.importing import load
from .science.own_code.sources import Source, by_name, check_source
from .science.rankings.given import GivenScores
from .science.rankings.pagerank import DAMPING
from .science.rankings.ranking import Ranker, Ranking
from .science.rankings.registry import RANKINGS, ranking_for, ranking_options, weights_note

if TYPE_CHECKING:
    from .clusters.on_demand import ClientSource

USUAL_RANKINGS = ("pagerank", "wtf")


class Audit(Findings):
    """An audit's result. It prints as the short version, and shows as the whole page in a notebook."""

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, ["\n".join(self.network.origin.reading), audit_text(self, with_warnings=True)]))

    def _repr_html_(self) -> str:
        from .reports.audit_report import audit_page

        page = html.escape(audit_page(self, "a network", None).html())
        style = "width: 100%; height: 60rem; border: 0"
        return f'<iframe title="Ranking audit" sandbox style="{style}" srcdoc="{page}"></iframe>'


def audit(
    network: Any,
    rankings: Source | Sequence[Source] | Mapping[str, Any] = USUAL_RANKINGS,
    *,
    baseline: float | None = None,
    beta: float = BETA,
    top_k: str = "scores",
    seed: int = 0,
    seeds: int = 10,
    circles: str = "auto",
    fair_share: float | None = None,
    fit: bool = False,
    client: "ClientSource" = None,
    top: float | str = USUAL_TOP,
    band: float = BAND,
    damping: float = DAMPING,
    score_columns: str | Sequence[str] = (),
    lower_is_better: bool | Collection[str] = False,
    why: bool = False,
    each_group: bool = False,
    cross: str | None = None,
    feedback: Source | Sequence[Source] | None = None,
    steps: int = 30,
    **reading: Any,
) -> Audit:
    """Judge whether each ranking gives the minority its share of the `top`. Print the result, or use `to_dict()`.

    `network` is a Network, or a networkx graph with `read_network`'s options, such as `attribute`. `rankings` are
    names or functions, or a dict that may also hold scores: arrays, Series or dicts by node id. `score_columns`
    adds node attributes as scores. `baseline` is a quota to judge by instead of the minority's share of the nodes.

    `why` splits the gap by its causes, and `each_group` judges every value of the attribute, or with `cross` its
    combinations with another. `fit` fits the models, and `feedback` simulates users who follow a recommender for
    some `steps`; both run on `client`, or on a local cluster.
    """
    each_group, order = each_group or cross is not None, list(network) if is_networkx(network) else None
    network = _as_network(network, reading, each_group)
    standard = Standard(
        baseline=network.f_m if baseline is None else check_share("baseline", baseline),
        beta=check_share("beta", beta),
        top_k=check_choice("top_k", top_k, TOP_K),
        seed=check_whole("seed", seed, 0),
        options=ranking_options(circles=circles, fair_share=fair_share, damping=damping),
        top=top,
        band=check_share("band", band, ends=False),
        is_quota=baseline is not None,
    )
    seeds = check_whole("seeds", seeds, 1)
    top_count(top, int(network.labelled.sum()))
    values = group_values(network, cross) if each_group else None
    sources, pieces, givens, notes = _rankings(network, rankings, score_columns, lower_is_better, order)
    for ranking in pieces.values():  # refused at once, not after the others have run
        ranking.check(network.n, network.edges, standard.options)
    for flag in [flag for flag, wanted in (("--why", why), ("--fit", fit), ("--feedback", feedback)) if wanted]:
        if not network.origin.has_minority:
            raise InputError(f"{flag} is about one group against the rest. Name it with --minority.")
        if not sources:
            raise InputError(
                f"{flag} needs a ranking that can be run again, and scores cannot. Add --ranking pagerank."
            )
        notes += [
            f"{flag} leaves out {name}: given scores cannot be computed again."
            for name in pieces
            if name not in sources
        ]
    if feedback:
        from .auditing.loops import Loops

        loops = Loops.of(network, feedback, steps, seeds, sources, standard)

    ranker = Ranker(network, standard.options, range(standard.seed, standard.seed + seeds), CPU_COUNT, shown=True)
    results = {}
    for name, ranking in pieces.items():
        with working(f"Measuring {ranking.title}"):
            results[name] = score_ranking(ranker, ranking, standard, givens.get(name))
        if values is not None:
            results[name] = replace(results[name], groups=judge_groups(ranker.scores(ranking), values, standard))
    for name, split in explain(ranker, {name: pieces[name] for name in sources}).items() if why else ():
        results[name] = replace(results[name], why=split)
    notes += ranker.warnings
    if not (fit or feedback):
        return Audit(network, standard, results, None, None, tuple(notes))

    from .auditing.fitting import fit_models
    from .clusters.on_demand import using

    with using(client) as cluster:
        fitted = fit_models(network, sources, results, standard, cluster) if fit else None
        return Audit(network, standard, results, fitted, loops.run(cluster.client) if feedback else None, tuple(notes))


def _as_network(network: Any, reading: dict[str, Any], each_group: bool) -> Network:
    if is_networkx(network):
        has_flag = (
            "attribute" not in reading
            and "nodes" not in reading
            and any("minority" in data for _, data in network.nodes(data=True))
        )
        usual: dict[str, Any] = {"attribute": "minority", "minority": True} if has_flag else {}
        network = read_network(network, each_group=each_group, **usual | reading)
    elif not isinstance(network, Network):
        raise InputError(
            f"audit needs a Network or a networkx graph, not a {type(network).__name__}. See read_network."
        )
    elif reading:
        raise TypeError(f"audit() got an unexpected keyword argument {next(iter(reading))!r} for a Network")
    if not (network.minority.any() and network.majority.any() and network.edges):
        raise InputError("An audit needs a network with edges and with nodes of both groups.")
    if not (each_group or network.origin.has_minority):
        raise InputError("This network was read with no minority. Name one, or audit it with each_group=True.")
    return network


def _rankings(
    network: Network,
    rankings: Any,
    columns: str | Sequence[str],
    lower: bool | Collection[str],
    order: list[Any] | None,
) -> tuple[dict[str, Source], dict[str, Ranking], dict[str, GivenScores], list[str]]:
    """Those that can be run again, all of them, and notes. `order` is a networkx graph's, which its arrays follow."""
    columns = [columns] if isinstance(columns, str) else list(columns)
    if isinstance(rankings, Mapping):
        named = dict(rankings)
    else:
        named = {} if columns and rankings is USUAL_RANKINGS else dict(by_name("ranking", rankings, RANKINGS))
    lower = [lower] if isinstance(lower, str) else lower

    def is_lower(name: str) -> bool:
        return lower if isinstance(lower, bool) else name in lower

    notes = []
    for column in columns:
        if column in named:
            raise InputError(f"{column} is both a ranking and a column of scores. Audit them one at a time.")
        named[column] = column_scores(network, column)
    sources, pieces, givens = {}, {}, {}
    for name, given in named.items():
        if isinstance(given, str) or callable(given):
            sources[name] = load("ranking", check_source("ranking", given, RANKINGS))
            pieces[name] = ranking_for(sources[name], wide_seeds=True)
            pieces[name] = pieces[name] if name == given else replace(pieces[name], title=name)
            notes.append(weights_note(network, pieces[name]))
            continue
        if (
            order
            and name not in columns
            and not isinstance(given, Mapping | pd.Series)
            and np.shape(given) == (len(order),)
        ):
            given = dict(zip(order, given, strict=True))
        givens[name] = GivenScores.of(given, network, f"{name!r} has", is_lower(name))
        pieces[name] = given_ranking(name, givens[name])
        notes += score_notes(name, givens[name])
    if not pieces or (
        lower and not (pieces.keys() - sources.keys()) & (pieces.keys() if lower is True else set(lower))
    ):
        raise InputError(
            "Give a ranking." if not pieces else "--lower-is-better is for your own scores: see --score-column."
        )
    return sources, pieces, givens, list(filter(None, notes))
