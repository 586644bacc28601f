"""The public interface as plain data. `python tests/interface.py` prints it, to be kept at each release."""

import dataclasses
import inspect
import json

import numpy as np
import typer

import dpah_dask as dpah
from dpah_dask.cli import app

NODES = 200


def interface(client):
    """Return the public names, their arguments, the results' members, the command's flags and the JSON's keys."""
    public = public_objects()
    network = sample_network()
    audits = sample_audits(network, client)
    json_keys = set()
    for audit in audits.values():
        json_keys |= key_paths(audit.to_dict())
    return {
        "names": sorted(public),
        "arguments": {name: arguments(each) for name, each in public.items() if "Error" not in name},
        "members": {type(each).__name__: members(type(each)) for each in one_of_each_result(network, audits)},
        "flags": {name: flags(command) for name, command in typer.main.get_command(app).commands.items()},
        "json": sorted(json_keys),
    }


def public_objects():
    public = {name: getattr(dpah, name) for name in dpah.__all__ if name != "figures"}
    public |= {f"figures.{name}": getattr(dpah.figures, name) for name in dpah.figures.__all__}
    public |= {f"Network.{name}": getattr(dpah.Network, name) for name in ("from_edges", "from_networkx")}
    return public


def sample_network():
    grown = dpah.generate(n=NODES, d=0.015, f_m=0.2, h_MM=0.9, h_mm=0.2, gamma=3, seed=0)
    return dpah.Network(grown.adjacency, grown.minority, labelled=np.arange(NODES) > 0)


def sample_audits(network, client):
    """Return audits that between them run every analysis."""
    sites = {"site": np.array(["a", "b"] * (NODES // 2), object)}
    origin = dataclasses.replace(network.origin, attributes=sites)
    with_sites = dataclasses.replace(network, labelled=np.arange(NODES) > 9, origin=origin)
    return {
        "plain": dpah.audit(network, ["pagerank", "wtf", "fair_pagerank"], seeds=2),
        "fitted": dpah.audit(network, "pagerank", fit=True, client=client),
        "explained": dpah.audit(
            network, "pagerank", why=True, each_group=True, feedback="two_hops", steps=1, seeds=2, client=client
        ),
        "mended": dpah.audit(
            with_sites, ["pagerank", "balanced_pagerank"], control="site", remedies=True, each_group=True
        ),
    }


def one_of_each_result(network, audits):
    fit = audits["fitted"].fit
    explained = audits["explained"].rankings["pagerank"]
    mended = audits["mended"].rankings["pagerank"]
    return [
        network,
        audits["plain"],
        audits["plain"].standard,
        explained,
        fit,
        fit.remedies[0],
        explained.top,
        explained.prefix,
        explained.why,
        explained.fair_list,
        explained.groups["minority"],
        network.origin,
        audits["mended"].remedies["fair_list"],
        mended.controlled,
        mended.unlabelled,
        fit.estimates["h_MM"],
    ]


def arguments(function):
    """Return each public parameter's name, kind and default."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if not parameter.name.startswith("_"):
            default = "required" if parameter.default is parameter.empty else repr(parameter.default)
            found.append([parameter.name, parameter.kind.name, default])
    return found


def members(kind):
    names = set(dir(kind))
    if dataclasses.is_dataclass(kind):
        # dir() lacks the fields that have no default.
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_"))


def flags(command):
    options = command.get_params(typer.Context(command))
    return sorted(flag for option in options for flag in option.opts)


def key_paths(value, path=""):
    """Return the path to each leaf of JSON, such as /fit/remedies[]/ratio. A list is known by its first item."""
    if isinstance(value, dict):
        paths = set()
        for key, item in value.items():
            paths |= key_paths(item, f"{path}/{key}")
        return paths
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return key_paths(value[0], f"{path}[]")
    return {path}


if __name__ == "__main__":
    with dpah.connect(dashboard="127.0.0.1:0") as client:
        lines = [f"{json.dumps(part)}: {json.dumps(content)}" for part, content in interface(client).items()]
    print("{\n" + ",\n".join(lines) + "\n}")
