"""The commands on one network: `dpah inspect` and `dpah audit`."""

import json
import shlex
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

import dpah_dask as dpah

from ..console import notice, printable
from ..errors import InputError
from . import network_flags as flags
from .shared_flags import ClusterFlags


def inspect(
    network: flags.NetworkFile,
    nodes: flags.Nodes = None,
    attribute: Annotated[str | None, Option(metavar="NAME", help="The groups, if you know their column.")] = None,
    *,
    reading: flags.ReadingFlags,
) -> None:
    """Show how your files are read, and which attributes their nodes have."""
    inspection = dpah.inspect_network(network, nodes, attribute=attribute, **vars(reading))
    print(printable(str(inspection)))


def audit(
    context: Context,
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
    *,
    questions: flags.QuestionFlags,
    outputs: flags.OutputFlags,
    reading: flags.ReadingFlags,
    fairness: flags.FairnessFlags,
    running: flags.RankingFlags,
    where: ClusterFlags,
) -> None:
    """Measure how fairly rankings treat the minority of your network."""
    from ..auditing.ranking_inputs import USUAL_RANKINGS

    _check_outputs(outputs, [network, nodes])
    if outputs.dry_run and not questions.feedback:
        raise InputError("--dry-run estimates a simulation, so it needs --feedback.")

    each_group = questions.each_group or questions.cross is not None
    loaded = dpah.read_network(
        network, nodes, attribute=attribute, minority=minority, each_group=each_group, **vars(reading)
    )
    for line in (*loaded.origin.reading, *loaded.notes):
        notice(f"Warning: {line}" if line in loaded.origin.warnings else line)
    if (outputs.fair_list or outputs.suggest_links) and not loaded.origin.has_minority:
        flag = "--fair-list" if outputs.fair_list else "--suggest-links"
        raise InputError(f"{flag} is about one group against the rest. Name it with --minority.")

    rankings = ranking or USUAL_RANKINGS
    has_cluster_flags = bool(where.flags())
    needs_dask = questions.fit or questions.feedback or has_cluster_flags
    with where.chosen() if needs_dask else nullcontext() as cluster:
        if outputs.dry_run and cluster:
            from ..auditing.analyses.feedback.simulating import estimate_loops

            print(estimate_loops(loaded, rankings, questions.feedback, questions.steps, cluster.cores, **vars(running)))
            return
        result = dpah.audit(
            loaded,
            rankings,
            score_columns=score_column or (),
            lower_is_better=lower_is_better,
            client=cluster,
            **vars(questions) | vars(fairness) | vars(running),
        )

    result = result.of(replace(result.findings, command=_command_line(context)))
    _print_result(result, outputs.as_json)
    _write_files(result, outputs, network.name)


def _command_line(context: Context) -> str:
    """Rebuild the command that was typed, without folders, and without the flags that change no result."""
    changes_no_result = {*vars(ClusterFlags()), *vars(flags.OutputFlags())}
    words = ["dpah", "audit"]
    for flag in context.command.params:
        given: Any = context.params.get(flag.name or "")
        is_default = given in (flag.default, None, (), [])
        if is_default or flag.name in changes_no_result:
            continue
        values = given if isinstance(given, list | tuple) else [given]
        for value in values:
            if flag.name == "network":
                words.append(Path(value).name)
            elif flag.name == "nodes":
                words += [flag.opts[0], Path(value).name]
            elif value is True:
                words.append(flag.opts[0])
            else:
                words += [flag.opts[0], str(value)]
    return shlex.join(words)


def _print_result(result: "dpah.Audit", as_json: bool) -> None:
    from ..auditing.output import as_terminal_text

    notice("")
    if as_json:
        print(json.dumps(result.to_dict(), indent=2), flush=True)
    else:
        print(printable(as_terminal_text(result.findings)), flush=True)


def _write_files(result: "dpah.Audit", outputs: flags.OutputFlags, network_name: str) -> None:
    """Write the files that were asked for, and say where each one is."""
    from ..auditing.analyses.fair_list import fair_list_sentence
    from ..auditing.analyses.remedies import suggestion_for
    from ..files.write_network import write_csv

    say = notice if outputs.as_json else print  # with --json, standard output holds nothing else
    if outputs.scores:
        write_csv(result.scores, outputs.scores)
        is_random = any(each.tries > 1 for each in result.findings.rankings.values())
        which = ", of the first try where there are several" if is_random else ""
        notice(f"Scores{which}: {outputs.scores}")
    if outputs.fair_list:
        first_name, first_result = next(iter(result.rankings.items()))
        write_csv(first_result.fair_list.table, outputs.fair_list)
        sentence = fair_list_sentence(result.findings, first_name, first_result.fair_list)
        say(printable(f"\n{sentence}\nFair list: {outputs.fair_list}"))
    if outputs.suggest_links:
        suggestion = suggestion_for(result.findings)
        write_csv(suggestion.links, outputs.suggest_links)
        say(f"\nFor PageRank's top: {suggestion.sentence()}\nNew links: {outputs.suggest_links}")
    if (outputs.fair_list or outputs.suggest_links) and result.findings.request.control:
        say("That mends the plain gap: --control plays no part in it.")
    if outputs.report:
        page = dpah.audit_report(result, outputs.report, name=network_name)
        notice(f"Report: {page}")


def _check_outputs(outputs: flags.OutputFlags, inputs: list[Path | None]) -> None:
    """Refuse, before any work, a bad report folder, and a CSV path that is a folder, an input or another output."""
    if outputs.report:
        from ..pages.html import check_report_folder

        check_report_folder(outputs.report)
    taken = [path.resolve() for path in inputs if path]
    files = {"--scores": outputs.scores, "--fair-list": outputs.fair_list, "--suggest-links": outputs.suggest_links}
    for flag, path in files.items():
        if path is None:
            continue
        if path.is_dir() or path.resolve() in taken:
            raise InputError(f"{flag} {path} is a folder, or a file that this command uses already. Give another.")
        taken.append(path.resolve())
