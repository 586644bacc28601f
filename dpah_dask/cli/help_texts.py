"""Lays out a command's help, and fills in the names of the pieces, which load only when help is asked for."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand


class WithHelp(TyperCommand):
    """A command whose help groups the flags under headings.

    In a flag's help, {models}, {rankings}, {recommenders} and {circles} become the lists of those names.
    """

    def format_options(self, context: Any, formatter: Any) -> None:
        by_heading: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(context):
            record = parameter.get_help_record(context)
            if not record:
                continue
            default_heading = "Arguments" if parameter.param_type_name == "argument" else "Options"
            heading = getattr(parameter, "rich_help_panel", None) or default_heading
            by_heading.setdefault(heading, []).append(record)
        for heading, records in by_heading.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)

    def format_help(self, context: Any, formatter: Any) -> None:
        from ..science.feedback.registry import RECOMMENDERS
        from ..science.models.registry import MODELS
        from ..science.rankings.registry import RANKINGS
        from ..science.rankings.who_to_follow.scores import METHODS

        names_by_placeholder: dict[str, Iterable[str]] = {
            "{models}": MODELS,
            "{rankings}": RANKINGS,
            "{recommenders}": RECOMMENDERS,
            "{circles}": METHODS,
        }
        for parameter in self.params:
            text = getattr(parameter, "help", None)
            if not text:
                continue
            for placeholder, names in names_by_placeholder.items():
                text = text.replace(placeholder, ", ".join(names))
            parameter.help = text  # type: ignore[attr-defined]
        super().format_help(context, formatter)
