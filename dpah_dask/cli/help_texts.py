"""Help texts and flags that come from the pieces' declarations, which load only when a command is used."""

import inspect
from collections.abc import Iterable
from typing import Any

import typer
from typer.core import TyperCommand

GIVEN = "dpah.parameters"


class WithHelp(TyperCommand):
    """Fills {models}, {rankings}, {recommenders} and {circles} into its flags' help, which has headings."""

    def format_options(self, context: Any, formatter: Any) -> None:
        by_heading: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(context):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(context):
                by_heading.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for heading, records in by_heading.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)

    def format_help(self, context: Any, formatter: Any) -> None:
        from ..science.feedback.registry import RECOMMENDERS
        from ..science.models.registry import MODELS
        from ..science.rankings.registry import RANKINGS
        from ..science.rankings.who_to_follow.scores import METHODS

        pieces: dict[str, Iterable[str]] = {
            "models": MODELS,
            "rankings": RANKINGS,
            "recommenders": RECOMMENDERS,
            "circles": METHODS,
        }
        for parameter in self.params:
            for kind, names in pieces.items():
                if text := getattr(parameter, "help", None):
                    parameter.help = text.replace(f"{{{kind}}}", ", ".join(names))  # type: ignore[attr-defined]
        super().format_help(context, formatter)


class WithModelFlags(WithHelp):
    """Has a flag for each parameter of any model. Their values are left in the context's `meta[GIVEN]`."""

    _flags: list[Any] | None = None

    def get_params(self, context: Any) -> list[Any]:
        if self._flags is None:
            self._flags = _model_flags()
        return [*self._flags, *super().get_params(context)]


def _model_flags() -> list[Any]:
    """Typer makes flags only from a function's signature, so this makes up such a function."""
    from ..science.models.registry import MODEL_PARAMETERS

    def carrier() -> None: ...

    arguments = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_option(parameter), annotation=str | None)
        for name, parameter in MODEL_PARAMETERS.items()
    ]
    carrier.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command()(carrier)
    return list(typer.main.get_command(app).params)


def _option(parameter: Any) -> Any:
    def keep(context: typer.Context, text: str | None) -> None:
        if text is not None:
            context.meta.setdefault(GIVEN, {})[parameter.name] = _value(text)

    usual = parameter.default if parameter.usual is None else parameter.usual
    spellings = dict.fromkeys([f"--{parameter.name.replace('_', '-')}", f"--{parameter.name}"])
    about = f"The {parameter.long_name}." + ("" if usual is None else f" Default: {usual}.")
    return typer.Option(None, *spellings, metavar="VALUE", help=about, expose_value=False, callback=keep)


def _value(text: str) -> float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
