"""`audit`: rank a network, and run each analysis that is wanted."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING, Any

from dask.system import CPU_COUNT

from ..console import working
from ..errors import InputError
from ..files.read_network import read_network
from ..files.stages import is_networkx
from ..science.measures.regions import BETA
from ..science.measures.top import USUAL_TOP
from ..science.network import Network
from ..science.own_code.sources import Source
from ..science.rankings.pagerank import DAMPING
from ..science.rankings.ranking import Ranker
from ..science.rankings.workers import Threads, Workers
from .analyses.registry import ANALYSES
from .context import AuditContext
from .findings import Findings, Ranked
from .ranking_inputs import USUAL_RANKINGS, ranking_inputs_of
from .request import Request
from .results import Audit
from .standard import BAND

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
    """Judge whether each ranking gives the minority its share of the top.

    Parameters
    ----------
    network : Network or networkx graph
        A graph comes with `read_network`'s arguments, such as `attribute`.
    rankings : str, function, list or dict
        Built-in names, functions or `module:function`. A dict names them, and may also hold scores: an array, or a
        Series or dict by node id.
    baseline : float, optional
        A quota from 0 to 1 to judge by, instead of the minority's share of the nodes.
    beta : float
        ME within this distance of 0 counts as fair.
    top_k : {"scores", "nodes"}
        Whether the top-k holds k% of the distinct scores, as in the paper, or of the nodes.
    seed : int
        The first seed, for random ties, shuffles and simulations.
    seeds : int
        How many seeds a ranking with random ties, and `feedback`, are run for. At most 1,000.
    circles : {"auto", "exact", "landmarks", "local"}
        How Who-To-Follow finds circles of trust. "auto" is exact up to 5,000 nodes.
    fair_share : float, optional
        The minority's target under the fair rankings; by default its share of the nodes.
    fit : bool
        Fit the models, and find what would make the fitted one fair.
    client : distributed.Client, optional
        Where Who-To-Follow, the what-ifs, `fit` and `feedback` run. Without one, the first two use this process's
        threads and the others a local cluster.
    top : float, int or str
        The top of the ranking: a share such as 0.1 or "10%", or a count.
    band : float
        A ratio between this and its inverse is in proportion.
    damping : float
        PageRank's chance of following a link rather than restarting.
    score_columns : str or list
        Node attributes that hold scores of yours, to audit too.
    lower_is_better : bool
        In those columns, as with ranks.
    why : bool
        Split the gap by whom each group links to.
    each_group : bool
        Judge every value of the attribute against the rest.
    cross : str, optional
        Judge the attribute's combinations with this one.
    feedback : str, function or list, optional
        Recommenders. Users who follow each are simulated.
    steps : int
        The length of that simulation.
    remedies : bool
        Compare four ways to mend PageRank's top.
    control : str or list, optional
        Attributes such as seniority. Nodes are then also compared only with those alike in them.
    **reading
        For a networkx graph, arguments of `read_network`.

    Returns
    -------
    Audit
        Print it, show it in a notebook, or use its `rankings` and `to_dict()`.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> result = dpah.audit(network, "pagerank")
    >>> result.rankings["pagerank"].top.verdict
    'under'
    """
    request = Request.of(
        score_columns=score_columns, lower_is_better=lower_is_better, top=top, band=band, baseline=baseline, beta=beta,
        top_k=top_k, seed=seed, seeds=seeds, circles=circles, fair_share=fair_share, damping=damping, why=why,
        each_group=each_group, cross=cross, control=control, remedies=remedies, fit=fit, feedback=feedback, steps=steps,
    )  # fmt: skip
    graph_order = list(network) if is_networkx(network) else None
    network = _as_network(network, reading, request.each_group)
    standard = request.standard_for(network)
    ranking_inputs = ranking_inputs_of(network, rankings, request, graph_order)
    notes = [note for each in ranking_inputs.values() for note in each.notes]
    findings = Findings(network, standard, request.without_code(), notes=notes)
    with ExitStack() as stack:

        @cache
        def cluster() -> "OnDemand":
            from ..clusters.on_demand import using

            return stack.enter_context(using(client))

        workers: Workers = Threads(CPU_COUNT)
        if client is not None and cluster().was_named:
            from ..sweep.spreading import ClusterWorkers

            has_own_code = why and any(callable(each.source) for each in ranking_inputs.values())
            workers = stack.enter_context(ClusterWorkers(cluster(), with_ids=has_own_code))
        seed_range = range(standard.seed, standard.seed + int(seeds))
        ranker = Ranker(network, standard.options, seed_range, workers, shown=True)
        _analyse(AuditContext(findings, ranking_inputs, ranker, request, cluster))
    return Audit.of(findings)


def _analyse(context: AuditContext) -> None:
    findings, wanted = context.findings, [analysis for analysis in ANALYSES if analysis.is_wanted(context)]
    # Whatever is refused is refused at once, not after the rest has run.
    for ranking_input in context.ranking_inputs.values():
        ranking_input.ranking.check(context.network.n, context.network.edges, context.standard.options)
        if ranking_input.ranking.uses_workers:
            context.ranker.workers.check_room(context.ranker)
    for analysis in wanted:
        analysis.check(context)
    for name, ranking_input in context.ranking_inputs.items():
        warned = len(context.ranker.warnings)
        rows, ranking = context.rows(name), ranking_input.ranking
        scores = rows[0] if ranking_input.given is None else ranking_input.given.values
        warnings = [*context.ranker.warnings[warned:], *(ranking_input.given.warnings if ranking_input.given else ())]
        findings.rankings[name] = Ranked(ranking.title, ranking.about, scores, len(rows), ranking.is_random, warnings)
    with working("Measuring"):
        for analysis in wanted:
            findings.results[analysis.name] = analysis.run(context)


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
