"""dpah inspect and audit."""

import json
import shlex
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated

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
    print(printable(str(dpah.inspect_network(network, nodes, attribute=attribute, **vars(reading)))))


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
    needs_dask = questions.fit or questions.feedback or any(each is not None for each in vars(where).values())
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
    result = result.of(replace(result.findings, command=_as_typed(context)))
    _write(result, outputs, network.name)


def _as_typed(context: Context) -> str:
    """Without folders, and without the flags that change no result."""
    words = ["dpah", "audit"]
    for flag in context.command.params:
        value = context.params.get(flag.name or "")
        if value in (flag.default, None, (), []) or flag.name in {*vars(ClusterFlags()), *vars(flags.OutputFlags())}:
            continue
        for each in value if isinstance(value, list | tuple) else [value]:
            text = Path(each).name if flag.name in ("network", "nodes") else str(each)
            words += [text] if flag.name == "network" else [flag.opts[0]] if each is True else [flag.opts[0], text]
    return shlex.join(words)


def _write(result: "dpah.Audit", outputs: flags.OutputFlags, name: str) -> None:
    from ..auditing.analyses.fair_list import fair_list_sentence
    from ..auditing.analyses.remedies import suggestion_for
    from ..auditing.output import as_terminal_text
    from ..files.write_network import write_csv

    notice("")
    text = json.dumps(result.to_dict(), indent=2) if outputs.as_json else printable(as_terminal_text(result.findings))
    print(text, flush=True)
    say = notice if outputs.as_json else print
    if outputs.scores:
        write_csv(result.scores, outputs.scores)
        is_random = any(each.tries > 1 for each in result.findings.rankings.values())
        notice(f"Scores{', of the first try where there are several' if is_random else ''}: {outputs.scores}")
    if outputs.fair_list:
        ranking, first = next(iter(result.rankings.items()))
        write_csv(first.fair_list.table, outputs.fair_list)
        sentence = fair_list_sentence(result.findings, ranking, first.fair_list)
        say(printable(f"\n{sentence}\nFair list: {outputs.fair_list}"))
    if outputs.suggest_links:
        suggestion = suggestion_for(result.findings)
        write_csv(suggestion.links, outputs.suggest_links)
        say(f"\nFor PageRank's top: {suggestion.sentence()}\nNew links: {outputs.suggest_links}")
    if (outputs.fair_list or outputs.suggest_links) and result.findings.request.control:
        say("That mends the plain gap: --control plays no part in it.")
    if outputs.report:
        notice(f"Report: {dpah.audit_report(result, outputs.report, name=name)}")


def _check_outputs(outputs: flags.OutputFlags, inputs: list[Path | None]) -> None:
    if outputs.report:
        from ..pages.html import check_report_folder

        check_report_folder(outputs.report)
    taken = [path.resolve() for path in inputs if path]
    files = {"--scores": outputs.scores, "--fair-list": outputs.fair_list, "--suggest-links": outputs.suggest_links}
    for flag, path in files.items():
        if path is not None:
            if path.is_dir() or path.resolve() in taken:
                raise InputError(f"{flag} {path} is a folder, or a file that this command uses already. Give another.")
            taken.append(path.resolve())
