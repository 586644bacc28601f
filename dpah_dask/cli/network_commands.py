"""dpah audit."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import dpah_dask as dpah

from ..console import notice, printable
from ..errors import InputError
from .options import Beta, Cluster, Dashboard, Report, Scheduler, Workers, chosen_cluster


def audit(
    network: Annotated[
        Path,
        Argument(metavar="NETWORK", help="An edge list, workbook, GML, GraphML, GEXF, Pajek or Matrix Market file."),
    ],
    attribute: Annotated[str, Option(metavar="NAME", help="The node attribute or column that holds the groups.")],
    nodes: Annotated[Path | None, Option(metavar="FILE", help="The node table.")] = None,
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
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    fit: Annotated[bool, Option("--fit", help="Fit the models, and find what would make the fitted one fair.")] = False,
    report: Report = None,
    scores: Annotated[Path | None, Option(metavar="FILE", help="Save each node's scores as CSV.")] = None,
    baseline: Annotated[float | None, Option(help="A quota, from 0 to 1. Default: the minority's share.")] = None,
    beta: Beta = 0.05,
    top_k: Annotated[str, Option(help="Judge by the top k% of distinct scores, or of nodes.")] = "scores",
    seed: Annotated[int, Option(help="The first seed.")] = 0,
    seeds: Annotated[int, Option(help="How many seeds for a ranking with random ties.")] = 10,
    circles: Annotated[str, Option(help="Circles of trust: auto, exact or local.")] = "auto",
    fair_share: Annotated[float | None, Option(help="The minority's target under fair_pagerank.")] = None,
    source: Annotated[
        str | None, Option(metavar="COLUMN", help="The edges' source column: a name, or a number from 1.")
    ] = None,
    target: Annotated[str | None, Option(metavar="COLUMN", help="The edges' target column.")] = None,
    id_column: Annotated[str | None, Option("--id", metavar="COLUMN", help="The node table's id column.")] = None,
    undirected: Annotated[bool, Option("--undirected", help="Let every edge go both ways.")] = False,
    keep_isolates: Annotated[bool, Option("--keep-isolates", help="Keep nodes with no link.")] = False,
    missing: Annotated[
        list[str] | None,
        Option(
            metavar="VALUE", help="A value that means none; repeat for several. Default: NA, NaN, null and the like."
        ),
    ] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The files' encoding, if not UTF-8.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet of edges.")] = None,
    nodes_sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet of nodes.")] = None,
    workers: Workers = None,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    dashboard: Dashboard = None,
) -> None:
    """Measure how fairly rankings treat the minority of your network."""
    from ..files.writing import write_csv
    from ..reports.page import check_report_folder

    if report is not None:
        check_report_folder(report)
    if scores is not None and (
        scores.is_dir() or scores.resolve() in (network.resolve(), (nodes or network).resolve())
    ):
        raise InputError(f"--scores {scores} is a folder or one of the input files. Give another file.")
    loaded = dpah.read_network(
        network,
        nodes,
        attribute=attribute,
        minority=minority,
        source=source,
        target=target,
        id_column=id_column,
        undirected=undirected,
        keep_isolates=keep_isolates,
        missing=missing or None,
        encoding=encoding,
        sheet=sheet,
        nodes_sheet=nodes_sheet,
    )
    for note in loaded.notes:
        notice(note)
    with ExitStack() as stack:
        chosen = stack.enter_context(chosen_cluster(workers, cluster, scheduler, dashboard)) if fit else None
        result = dpah.audit(
            loaded,
            ranking or ("pagerank", "wtf"),
            baseline=baseline,
            beta=beta,
            top_k=top_k,
            seed=seed,
            seeds=seeds,
            circles=circles,
            fair_share=fair_share,
            fit=fit,
            client=chosen,
        )
    print(json.dumps(result.to_dict(), indent=2) if as_json else printable(str(result)), flush=True)
    if scores is not None:
        write_csv(result.scores, scores)
        notice(f"Scores: {scores}")
    if report is not None:
        notice(f"Report: {dpah.audit_report(result, report, name=network.name)}")
