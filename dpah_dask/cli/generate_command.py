"""dpah generate."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import dpah_dask as dpah

from .help_texts import GIVEN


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
    values = with_usual_values(model, context.meta.get(GIVEN, {}))
    network = dpah.generate(model, target_pool=target_pool, seed=seed, **values)
    links = f"{network.edges:,} edges" if network.directed else f"{network.edges // 2:,} undirected edges"
    print(f"{network.n:,} nodes and {links}:", *dpah.write_network(network, out))
