"""`audit`: rank a network, and run each analysis that is wanted."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING, Any

from dask.system import CPU_COUNT

from ..console import working
from ..errors import InputError, check_choice, check_share, check_whole
from ..files.read_network import read_network
from ..files.stages import is_networkx
from ..science.measures.regions import BETA
from ..science.measures.top import USUAL_TOP, top_count
from ..science.measures.top_k import TOP_K
from ..science.network import Network
from ..science.own_code.sources import Source
from ..science.rankings.pagerank import DAMPING
from ..science.rankings.ranking import Ranker
from ..science.rankings.registry import ranking_options
from ..science.rankings.workers import Threads, Workers
from .analyses.registry import ANALYSES
from .case import Case
from .entrants import USUAL_RANKINGS, entrants_of
from .findings import Findings, Ranked
from .results import Audit
from .standard import BAND, Standard, check_seeds

if TYPE_CHECKING:  # it loads Dask, which most audits do without
    from ..clusters.on_demand import ClientSource, OnDemand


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
    remedies: bool = False,
    control: str | Sequence[str] | None = None,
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
    top_count(top, int(network.labelled.sum()))
    standard = Standard(
        baseline=network.f_m if baseline is None else check_share("baseline", baseline),
        beta=check_share("beta", beta),
        top_k=check_choice("top_k", top_k, TOP_K),
        seed=check_whole("seed", seed, 0),
        options=ranking_options(circles=circles, fair_share=fair_share, damping=damping, top=top),
        top=top,
        band=check_share("band", band, ends=False),
        is_quota=baseline is not None,
    )
    seeds = check_seeds(seeds, network)
    entrants = entrants_of(network, rankings, score_columns, lower_is_better, order)
    findings = Findings(network, standard, notes=[note for each in entrants.values() for note in each.notes])
    asked: dict[str, Any] = {"why": why, "each_group": each_group, "cross": cross, "control": control}
    asked |= {"remedies": remedies, "fit": fit, "feedback": feedback, "steps": steps}
    with ExitStack() as stack:

        @cache
        def cluster() -> "OnDemand":
            from ..clusters.on_demand import using

            return stack.enter_context(using(client))

        workers: Workers = Threads(CPU_COUNT)
        if client is not None and cluster().was_named:
            from ..sweep.spreading import ClusterWorkers

            has_own_code = why and any(callable(each.source) for each in entrants.values())
            workers = stack.enter_context(ClusterWorkers(cluster(), with_ids=has_own_code))
        ranker = Ranker(network, standard.options, range(standard.seed, standard.seed + seeds), workers, shown=True)
        _analyse(Case(findings, entrants, ranker, asked, cluster))
    return Audit.of(findings)


def _analyse(case: Case) -> None:
    findings, wanted = case.findings, [analysis for analysis in ANALYSES if analysis.is_wanted(case)]
    # Whatever is refused is refused at once, not after the rest has run.
    for entrant in case.entrants.values():
        entrant.ranking.check(case.network.n, case.network.edges, case.standard.options)
        if entrant.ranking.uses_workers:
            case.ranker.workers.check_room(case.ranker)
    for analysis in wanted:
        analysis.check(case)
    for name, entrant in case.entrants.items():
        warned = len(case.ranker.warnings)
        rows, ranking = case.rows(name), entrant.ranking
        scores = rows[0] if entrant.given is None else entrant.given.values
        warnings = case.ranker.warnings[warned:]
        findings.rankings[name] = Ranked(ranking.title, ranking.about, scores, len(rows), ranking.is_random, warnings)
    with working("Measuring"):
        for analysis in wanted:
            findings.results[analysis.name] = analysis.run(case)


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
