"""Which parameters each model takes, and the values they may have."""

from collections.abc import Collection, Mapping
from typing import Any

import psutil

from ...errors import InputError, check_choice, check_share, check_whole, is_number, listing

SIZE = ("n", "d", "f_m")
HOMOPHILY = ("h_MM", "h_mm")
ACTIVITY = ("gamma_M", "gamma_m")
MODELS = {
    "dpah": SIZE + HOMOPHILY + ACTIVITY,
    "dpa": SIZE + ACTIVITY,
    "dh": SIZE + HOMOPHILY + ACTIVITY,
    "random": SIZE,
}
MODEL_TITLES = {"dpah": "DPAH", "dpa": "DPA", "dh": "DH", "random": "Random"}
TARGET_POOLS = ("joined", "all")
PARAMETERS = {
    "n": "number of nodes",
    "d": "edge density",
    "f_m": "minority's share of the nodes",
    "h_MM": "homophily of the majority",
    "h_mm": "homophily of the minority",
    "gamma": "activity exponent of both groups",
    "gamma_M": "activity exponent of the majority",
    "gamma_m": "activity exponent of the minority",
}
MOST_NODES = 20_000_000
MOST_EDGES = 200_000_000


def edge_count(n: int, d: float) -> int:
    return round(d * n * (n - 1))


def majority_count(n: int, f_m: float) -> int:
    return round(n * (1 - f_m))


def split_gamma(values: Mapping[str, Any]) -> dict[str, Any]:
    """The same values with `gamma` written as `gamma_M` and `gamma_m`."""
    split = dict(values)
    if "gamma" in split:
        split["gamma_M"] = split["gamma_m"] = split.pop("gamma")
    return split


def check_names(model: str, names: Collection[str]) -> None:
    takes = MODELS[check_choice("model", model, MODELS)]
    wanted = listing(takes) + (" (or gamma for both)" if "gamma_M" in takes else "")
    for name in names:
        check_choice("parameter", name, PARAMETERS)
        if ("gamma_M" if name == "gamma" else name) not in takes:
            raise InputError(f"The model {model} has no {name}. It takes {wanted}.")
    if "gamma" in names and set(ACTIVITY) & set(names):
        raise InputError("Give either gamma, or gamma_M and gamma_m, not both.")
    if missing := [name for name in takes if name not in split_gamma(dict.fromkeys(names))]:
        raise InputError(f"No value for {listing(missing)}. The model {model} takes {wanted}.")


def check_value(name: str, value: Any) -> float:
    if name == "n":
        if check_whole(name, value, 2) > MOST_NODES:
            raise InputError(f"n = {int(value):,} is too large for memory: the limit is {MOST_NODES:,} nodes.")
        return int(value)
    if name.startswith("gamma"):
        if not is_number(value) or value <= 1:
            raise InputError(f"{name} = {value!r} is not allowed: it must be a number above 1.")
        return float(value)
    if name == "f_m" and is_number(value) and value in (0, 1):
        raise InputError(f"f_m = {value} leaves a group empty: it must be above 0 and below 1.")
    return check_share(name, value, ends=name != "f_m")


def check_size(n: int, d: float, f_m: float) -> None:
    if not 0 < majority_count(n, f_m) < n:
        raise InputError(
            f"f_m = {f_m} leaves a group empty at n = {n}: it must be from {1 / n:.3g} to {1 - 1 / n:.6g}."
        )
    edges = edge_count(n, d)
    if edges == 0:
        raise InputError(f"d = {d} gives no edge at n = {n}: it must be from {1 / (n * (n - 1)):.3g} to 1.")
    if edges > MOST_EDGES:
        raise InputError(
            f"n = {n:,} and d = {d} give {edges:,} edges, too large for memory: the limit is {MOST_EDGES:,}. "
            f"For a mean degree of 3, set d = {3 / (n - 1):.3g}."
        )


def check_memory(n: int, d: float, at_once: int = 1) -> None:
    needed = at_once * (400 * n + 100 * edge_count(n, d))
    if needed > 1e8 and needed > (present := psutil.virtual_memory().total):
        raise InputError(
            f"n = {n:,} and d = {d} need about {needed / 1e9:.0f} GB of memory for {at_once} at a time, and "
            f"this machine has {present / 1e9:.0f} GB. Lower n, d or the number of workers."
        )
