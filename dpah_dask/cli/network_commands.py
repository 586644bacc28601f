"""dpah inspect and audit."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import dpah_dask as dpah

from ..console import notice, printable
from ..errors import InputError
from . import reading_flags as flags
from .options import Beta, Cluster, Dashboard, Report, Scheduler, Workers, chosen_cluster


def inspect(
    network: flags.NetworkFile,
    nodes: flags.Nodes = None,
    attribute: Annotated[str | None, Option(metavar="NAME", help="The groups, if you know their column.")] = None,
    source: flags.Source = None,
    target: flags.Target = None,
    id_column: flags.IdColumn = None,
    match: flags.Match = None,
    layout: flags.Layout = None,
    relation: flags.Relation = None,
    weight: flags.Weight = None,
    undirected: flags.Undirected = False,
    directed: flags.Directed = False,
    keep_isolates: flags.KeepIsolates = False,
    missing: flags.Missing = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    nodes_sheet: flags.NodesSheet = None,
) -> None:
    """Show how your files are read, and which attributes their nodes have."""
    options = flags.reading_options(locals())
    print(printable(str(dpah.inspect_network(network, nodes, attribute=attribute, **options))))


def audit(
    network: flags.NetworkFile,
    attribute: Annotated[
        str, Option(metavar="NAME", help="The node attribute or column that holds the groups. dpah inspect lists them.")
    ],
    nodes: flags.Nodes = None,
    minority: Annotated[
        list[str] | None,
        Option(metavar="VALUE", help="A value of the minority; repeat for several. Default: the rarer of two."),
    ] = None,
    ranking: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="{rankings} or module:function; repeat for several. Default: pagerank and wtf.",
        ),
    ] = None,
    score_column: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Audit your own scores, from this node attribute; repeat for several."),
    ] = None,
    lower_is_better: Annotated[bool, Option("--lower-is-better", help="In those columns, as with ranks.")] = False,
    top: Annotated[
        str, Option(metavar="SIZE", help="The top to judge: a share such as 10% or 0.1, or a count.")
    ] = "0.1",
    band: Annotated[float, Option(help="Below this part of its share, a group is under-represented.")] = 0.8,
    why: Annotated[bool, Option("--why", help="Split the gap by whom each group links to.")] = False,
    each_group: Annotated[
        bool, Option("--each-group", help="Judge every value of the attribute against the rest.")
    ] = False,
    cross: Annotated[
        str | None, Option(metavar="NAME", help="The same for its combinations with this attribute.")
    ] = None,
    fair_list: Annotated[
        Path | None, Option(metavar="FILE", help="Save the first ranking's top, re-ranked fairly, as CSV.")
    ] = None,
    feedback: Annotated[
        list[str] | None,
        Option(
            metavar="RECOMMENDER",
            help="Simulate users who follow {recommenders} or module:function; repeat for several.",
        ),
    ] = None,
    steps: Annotated[int, Option(help="The steps of that simulation.")] = 30,
    dry_run: Annotated[bool, Option("--dry-run", help="Only estimate the time and memory of that simulation.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    fit: Annotated[bool, Option("--fit", help="Fit the models, and find what would make the fitted one fair.")] = False,
    report: Report = None,
    scores: Annotated[Path | None, Option(metavar="FILE", help="Save each node's scores as CSV.")] = None,
    baseline: Annotated[float | None, Option(help="A quota, from 0 to 1. Default: the minority's share.")] = None,
    beta: Beta = 0.05,
    top_k: Annotated[str, Option(help="For the paper's ME: the top k% of distinct scores, or of nodes.")] = "scores",
    seed: Annotated[int, Option(help="The first seed.")] = 0,
    seeds: Annotated[int, Option(help="How many seeds for a ranking with random ties, and for --feedback.")] = 10,
    circles: Annotated[str, Option(help="Circles of trust: {circles}.")] = "auto",
    fair_share: Annotated[float | None, Option(help="The minority's target under fair_pagerank and fair.")] = None,
    damping: Annotated[float, Option(help="PageRank's damping.")] = 0.85,
    source: flags.Source = None,
    target: flags.Target = None,
    id_column: flags.IdColumn = None,
    match: flags.Match = None,
    layout: flags.Layout = None,
    relation: flags.Relation = None,
    weight: flags.Weight = None,
    undirected: flags.Undirected = False,
    directed: flags.Directed = False,
    keep_isolates: flags.KeepIsolates = False,
    missing: flags.Missing = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    nodes_sheet: flags.NodesSheet = None,
    workers: Workers = None,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    dashboard: Dashboard = None,
) -> None:
    """Measure how fairly rankings treat the minority of your network."""
    options = flags.reading_options(locals())
    from ..auditing.terminal import audit_text
    from ..auditing.wording import fair_list_sentence
    from ..audits import USUAL_RANKINGS
    from ..files.writing import write_csv
    from ..reports.page import check_report_folder

    if report is not None:
        check_report_folder(report)
    _check_outputs({"--scores": scores, "--fair-list": fair_list}, [network, nodes])
    if dry_run and not feedback:
        raise InputError("--dry-run estimates a simulation, so it needs --feedback.")
    each_group = each_group or cross is not None
    loaded = dpah.read_network(network, nodes, attribute=attribute, minority=minority, each_group=each_group, **options)
    for line in (*loaded.origin.reading, *loaded.notes):
        notice(f"Warning: {line}" if line in loaded.origin.warnings else line)
    if fair_list and not loaded.origin.has_minority:
        raise InputError("--fair-list is about one group against the rest. Name it with --minority.")
    ranked: dict[str, Any] = {
        "seed": seed,
        "seeds": seeds,
        "circles": circles,
        "fair_share": fair_share,
        "damping": damping,
    }
    with ExitStack() as stack:
        chosen = (
            stack.enter_context(chosen_cluster(workers, cluster, scheduler, dashboard)) if fit or feedback else None
        )
        if dry_run and chosen:
            from ..auditing.loops import estimate_loops

            print(estimate_loops(loaded, ranking or USUAL_RANKINGS, feedback, steps, chosen.cores, **ranked))
            return
        result = dpah.audit(
            loaded, ranking or USUAL_RANKINGS, baseline=baseline, beta=beta, top_k=top_k, top=top, band=band,
            score_columns=score_column or (), lower_is_better=lower_is_better, why=why, each_group=each_group,
            cross=cross, fit=fit, feedback=feedback, steps=steps, client=chosen, **ranked,
        )  # fmt: skip
    notice("")
    print(json.dumps(result.to_dict(), indent=2) if as_json else printable(audit_text(result)), flush=True)
    if scores is not None:
        write_csv(result.scores, scores)
        notice(f"Scores: {scores}")
    if fair_list is not None:
        first = next(iter(result.rankings.values()))
        write_csv(first.fair_list.table, fair_list)
        (notice if as_json else print)(printable(f"\n{fair_list_sentence(result, first)}\nFair list: {fair_list}"))
    if report is not None:
        notice(f"Report: {dpah.audit_report(result, report, name=network.name)}")


def _check_outputs(outputs: dict[str, Path | None], inputs: list[Path | None]) -> None:
    taken = [path.resolve() for path in inputs if path]
    for flag, path in outputs.items():
        if path is not None:
            if path.is_dir() or path.resolve() in taken:
                raise InputError(f"{flag} {path} is a folder, or a file that this command uses already. Give another.")
            taken.append(path.resolve())
