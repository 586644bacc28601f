"""The public interface as plain data. `python tests/interface.py` prints it, to be kept at each release."""

import dataclasses
import inspect
import json

import numpy as np
import typer

import dpah_dask as dpah
from dpah_dask.cli import app


def arguments(function):
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*fields, *dir(kind)} if not name.startswith("_"))


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, f"{path}/{key}")}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return key_paths(value[0], f"{path}[]")
    return {path}


def interface(client):
    public = {name: getattr(dpah, name) for name in dpah.__all__ if name != "figures"}
    public |= {f"figures.{name}": getattr(dpah.figures, name) for name in dpah.figures.__all__}
    public |= {f"Network.{name}": getattr(dpah.Network, name) for name in ("from_edges", "from_networkx")}
    grown = dpah.generate(n=200, d=0.015, f_m=0.2, h_MM=0.9, h_mm=0.2, gamma=3, seed=0)
    network = dpah.Network(grown.adjacency, grown.minority, np.arange(200) > 0)
    audit = dpah.audit(network, ["pagerank", "wtf", "fair_pagerank"], seeds=2)
    fitted = dpah.audit(network, "pagerank", fit=True, client=client)
    asked = {"why": True, "each_group": True, "feedback": "two_hops", "steps": 1, "seeds": 2}
    whole = dpah.audit(network, "pagerank", client=client, **asked)
    sites = {"site": np.array(["a", "b"] * 100, object)}
    origin = dataclasses.replace(network.origin, attributes=sites)
    with_sites = dataclasses.replace(network, labelled=np.arange(200) > 9, origin=origin)
    mended = dpah.audit(with_sites, ["pagerank", "balanced_pagerank"], control="site", remedies=True, each_group=True)
    ranking = whole.rankings["pagerank"]
    results = [network, audit, audit.standard, ranking, fitted.fit, fitted.fit.remedies[0], ranking.top]
    results += [ranking.prefix, ranking.why, ranking.fair_list, ranking.groups["minority"], network.origin]
    results += [
        mended.remedies["fair_list"],
        mended.rankings["pagerank"].controlled,
        mended.rankings["pagerank"].unlabelled,
    ]
    return {
        "names": sorted(public),
        "arguments": {name: arguments(each) for name, each in public.items() if "Error" not in name},
        "members": {type(each).__name__: members(type(each)) for each in [*results, fitted.fit.estimates["h_MM"]]},
        "flags": {
            name: sorted(flag for option in command.get_params(typer.Context(command)) for flag in option.opts)
            for name, command in typer.main.get_command(app).commands.items()
        },
        "json": sorted({path for each in (audit, fitted, whole, mended) for path in key_paths(each.to_dict())}),
    }


if __name__ == "__main__":
    with dpah.connect(dashboard="127.0.0.1:0") as client:
        parts = (f"{json.dumps(part)}: {json.dumps(content)}" for part, content in interface(client).items())
        print("{\n" + ",\n".join(parts) + "\n}")
