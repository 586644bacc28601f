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
from .analysis import Analysis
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

    Each flag of `dpah audit` that shapes the audit is an argument here. `--score-column` is `score_columns`.

    Parameters
    ----------
    network
        A `Network`, or a networkx graph. A graph comes with `read_network`'s arguments, such as `attribute`.
    rankings
        A built-in name, a function or `module:function`, or a list of them. A dict names them, and may also hold
        scores: an array in the order of the nodes, or a Series or dict by node id. By default PageRank and
        Who-To-Follow, unless `score_columns` are given.
    baseline
        A quota from 0 to 1 to judge by, instead of the minority's share of the nodes.
    beta
        In the paper's view, a mean error (ME) within this distance of 0 counts as fair.
    top_k
        Whether the paper's top-k holds k% of the distinct scores ("scores", as in the paper) or of the "nodes".
    seed
        The first seed, for random ties, shuffles and simulations.
    seeds
        How many seeds a ranking with random ties, and `feedback`, are run for. At most 1,000.
    circles
        How Who-To-Follow finds circles of trust: "auto", "exact", "landmarks" or "local". "auto" is exact up to
        5,000 nodes.
    fair_share
        The minority's target under the fair rankings and the fair recommender; by default its share of the nodes.
        The remedies and the fair list follow it too, even where there is a quota.
    fit
        Fit the models, and find what would make the fitted one fair.
    client
        A `distributed.Client`, on which Who-To-Follow, the what-ifs, `fit` and `feedback` run. Without one, the first
        two use this process's threads and the others a local cluster.
    top
        The top of the ranking: a share such as 0.1 or "10%", or a count.
    band
        A ratio between this and its inverse is in proportion.
    damping
        PageRank's chance of following a link rather than restarting.
    score_columns
        One or several node attributes that hold scores of yours, to audit too.
    lower_is_better
        Whether a lower score of yours is better, as with ranks. True holds for all your scores, and a list of names
        for those alone.
    why
        Split the gap by whom each group links to.
    each_group
        Judge every value of the attribute against the rest.
    cross
        A second attribute. Each of its combinations with the first is judged, as with `each_group`.
    feedback
        A recommender's name or function, or a list of them. Users who follow each are simulated.
    steps
        The length of that simulation.
    remedies
        Compare four ways to mend PageRank's top.
    control
        One or several attributes, such as seniority. Nodes are then also compared only with those alike in them.
    **reading
        For a networkx graph, arguments of `read_network`.

    Returns
    -------
    Audit
        Print it, show it in a notebook, or use its `rankings` and `to_dict()`.

    Raises
    ------
    InputError
        If an option is out of range, or the network has no links or lacks one of the two groups.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> result = dpah.audit(network, "pagerank")
    >>> result.rankings["pagerank"].top.verdict
    'under'
    """
    request = Request.of(
        score_columns=score_columns,
        lower_is_better=lower_is_better,
        top=top,
        band=band,
        baseline=baseline,
        beta=beta,
        top_k=top_k,
        seed=seed,
        seeds=seeds,
        circles=circles,
        fair_share=fair_share,
        damping=damping,
        why=why,
        each_group=each_group,
        cross=cross,
        control=control,
        remedies=remedies,
        fit=fit,
        feedback=feedback,
        steps=steps,
    )
    # An array of scores follows the graph's own order of nodes, which reading does not keep.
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
    """Run the rankings and then the analyses, and put their results in the findings."""
    wanted = [analysis for analysis in ANALYSES if analysis.is_wanted(context)]
    _check_before_work(context, wanted)
    for name in context.ranking_inputs:
        context.findings.rankings[name] = _rank(context, name)
    with working("Measuring"):
        for analysis in wanted:
            context.findings.results[analysis.name] = analysis.run(context)


def _check_before_work(context: AuditContext, analyses: list[Analysis[Any]]) -> None:
    """Refuse what cannot be done at once, and not after the rest has run."""
    for ranking_input in context.ranking_inputs.values():
        ranking = ranking_input.ranking
        ranking.check(context.network.n, context.network.edges, context.standard.options)
        if ranking.uses_workers:
            context.ranker.workers.check_room(context.ranker)
    for analysis in analyses:
        analysis.check(context)


def _rank(context: AuditContext, name: str) -> Ranked:
    ranking = context.ranking_inputs[name].ranking
    given = context.ranking_inputs[name].given
    # The ranker keeps one list of warnings for all rankings, so this one's are those that it adds.
    earlier_warnings = len(context.ranker.warnings)
    rows = context.rows(name)
    warnings = list(context.ranker.warnings[earlier_warnings:])
    if given is None:
        scores = rows[0]
    else:
        scores = given.values
        warnings += given.warnings
    return Ranked(ranking.title, ranking.about, scores, len(rows), ranking.is_random, warnings)


def _as_network(network: Any, reading: dict[str, Any], each_group: bool) -> Network:
    """Return a `Network` that can be audited, or refuse."""
    if is_networkx(network):
        network = _read_graph(network, reading, each_group)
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


def _read_graph(graph: Any, reading: dict[str, Any], each_group: bool) -> Network:
    """Read a networkx graph. Unless `reading` names the groups' source, a node attribute `minority` gives them."""
    names_the_groups = "attribute" in reading or "nodes" in reading
    if not names_the_groups and any("minority" in data for _, data in graph.nodes(data=True)):
        reading = {"attribute": "minority", "minority": True} | reading
    return read_network(graph, each_group=each_group, **reading)
