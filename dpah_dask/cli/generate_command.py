"""The command `dpah generate`, whose flags come from the models' declarations."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Context, Option

import dpah_dask as dpah

from .help_texts import WithHelp

# The key in `context.meta` of the values that were given for the models' parameters.
_GIVEN = "dpah.parameters"


def generate(
    context: Context,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for edges.csv, nodes.csv and network.graphml.")],
    model: Annotated[str, Argument(metavar="[MODEL]", help="One of {models}.")] = "dpah",
    target_pool: Annotated[str, Option(help="joined or all.")] = "joined",
    seed: Annotated[int, Option(help="The same seed gives the same network.")] = 0,
) -> None:
    """Grow one network and write it as CSV and GraphML. By default each node makes about three links."""
    from ..files.write_network import check_network_folder
    from ..science.models.registry import with_usual_values

    check_network_folder(out)
    values = with_usual_values(model, context.meta.get(_GIVEN, {}))
    network = dpah.generate(model, target_pool=target_pool, seed=seed, **values)
    links = f"{network.edges:,} edges" if network.directed else f"{network.edges // 2:,} undirected edges"
    print(f"{network.n:,} nodes and {links}:", *dpah.write_network(network, out))


class WithModelFlags(WithHelp):
    """A command with a flag for each parameter of any model. The models load only when the command is used."""

    _flags: list[Any] | None = None

    def get_params(self, context: Any) -> list[Any]:
        if self._flags is None:
            self._flags = _model_flags()
        return [*self._flags, *super().get_params(context)]


def _model_flags() -> list[Any]:
    """Make a flag for each parameter of any model."""
    from ..science.models.registry import MODEL_PARAMETERS

    # Typer makes flags only from a function's signature, so this makes up such a function.
    def stand_in() -> None: ...

    arguments = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_option_for(parameter), annotation=str | None)
        for name, parameter in MODEL_PARAMETERS.items()
    ]
    stand_in.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command()(stand_in)
    return list(typer.main.get_command(app).params)


def _option_for(parameter: Any) -> Any:
    """Make the option for a model's parameter. Its value goes to `context.meta`, as `generate` has no such argument."""

    def store(context: Context, text: str | None) -> None:
        if text is not None:
            context.meta.setdefault(_GIVEN, {})[parameter.name] = _number_or_text(text)

    with_hyphens = parameter.name.replace("_", "-")
    spellings = dict.fromkeys([f"--{with_hyphens}", f"--{parameter.name}"])  # only one, if they are the same
    help_text = f"The {parameter.long_name}."
    default = parameter.default if parameter.usual is None else parameter.usual
    if default is not None:
        help_text += f" Default: {default}."
    return Option(None, *spellings, metavar="VALUE", help=help_text, expose_value=False, callback=store)


def _number_or_text(text: str) -> float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
