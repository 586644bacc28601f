"""Draw a page's figures: side by side on the cluster, and only those whose data have changed."""

import hashlib
import json
import pickle
import threading
import uuid
from collections.abc import Iterator, Mapping
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from .. import __version__
from ..console import progress
from ..files.write_network import replace_text

if TYPE_CHECKING:
    from ..clusters.on_demand import OnDemand

# A plot function with its arguments.
Drawing = partial[Any]
# A figure's files, by suffix.
Images = dict[str, bytes]
FORMATS = ("png", "pdf")
# Larger data are not worth sending to a worker.
MAX_BYTES_SENT = 50_000_000
# Fewer figures are drawn here, one after the other.
MIN_FIGURES_SENT = 3
# Has the digest of each figure's data, and its width.
_RECORD = ".drawn.json"
# matplotlib's settings are global, so a worker with several threads draws one figure at a time.
_ONE_AT_A_TIME = threading.Lock()


def render(drawing: Drawing) -> tuple[Images, float]:
    """Draw a figure, and return its files and its width in inches."""
    from ..plotting.style import images_of

    figure = drawing()
    return images_of(figure), figure.get_figwidth()


def _fingerprint(value: Any) -> Iterator[bytes]:
    """Yield the bytes that tell one argument of a plot function from another."""
    if isinstance(value, xr.Dataset):
        yield repr((value.attrs.get("config"), dict(value.sizes))).encode()
        for name, variable in sorted(value.variables.items(), key=lambda item: str(item[0])):
            yield f"{name} {variable.dims}".encode()
            if variable.dtype.kind in "OT":  # the bytes of objects and strings would be mere addresses
                yield repr(variable.values.tolist()).encode()
            else:
                yield variable.values.tobytes()
    elif isinstance(value, pd.DataFrame):
        yield value.to_csv().encode()
    elif isinstance(value, Mapping | tuple):
        parts = value.items() if isinstance(value, Mapping) else value
        for part in parts:
            yield from _fingerprint(part)
    else:
        yield repr(value).encode()


def _digest_and_size(drawing: Drawing) -> tuple[str, int]:
    """Return a digest of all that decides how a figure looks, and the size of its data in bytes."""
    digest = hashlib.sha256(f"{__version__} {version('matplotlib')} {drawing.func.__qualname__}".encode())
    size = 0
    for part in _fingerprint((drawing.args, drawing.keywords)):
        digest.update(part)
        size += len(part)
    return digest.hexdigest()[:24], size


def draw_into(
    folder: Path, drawings: Mapping[str, Drawing], cluster: "OnDemand | None", keep: bool
) -> dict[str, float]:
    """Write each as PNG and PDF, and return their widths. With `keep`, those drawn before from the same data stay."""
    digests = dict.fromkeys(drawings, "")
    sizes = dict.fromkeys(drawings, 0)
    record = {}
    if keep:
        for name, drawing in drawings.items():
            digests[name], sizes[name] = _digest_and_size(drawing)
        record = _still_current(folder, digests)
    missing = {name: drawing for name, drawing in drawings.items() if name not in record}

    folder.mkdir(parents=True, exist_ok=True)
    (folder / _RECORD).unlink(missing_ok=True)  # so that an interruption leaves no new figure under an old digest
    with progress("Figures", len(missing), only_if_slow=True) as advance:
        for name, (images, width) in _render_all(missing, sizes, cluster):
            for suffix, data in images.items():
                (folder / f"{name}.{suffix}").write_bytes(data)
            record[name] = [digests[name], width]
            advance(1)
    if keep:
        replace_text(folder / _RECORD, json.dumps(record))
    return {name: width for name, (_, width) in record.items()}


def _still_current(folder: Path, digests: Mapping[str, str]) -> dict[str, list[Any]]:
    """Return the folder's record of the figures that were drawn from the same data, and whose files are there."""
    try:
        record = json.loads((folder / _RECORD).read_text())
    except (OSError, ValueError):
        return {}
    current = {}
    for name, digest in digests.items():
        is_unchanged = name in record and record[name][0] == digest
        if is_unchanged and all((folder / f"{name}.{suffix}").exists() for suffix in FORMATS):
            current[name] = record[name]
    return current


def _render_all(
    drawings: Mapping[str, Drawing], sizes: Mapping[str, int], cluster: "OnDemand | None"
) -> Iterator[tuple[str, tuple[Images, float]]]:
    """Yield each figure as it is finished: on a cluster that is at hand where that pays, and else here."""
    small = {name: drawing for name, drawing in drawings.items() if sizes[name] <= MAX_BYTES_SENT}
    left = dict(drawings)
    if cluster is not None and len(small) >= MIN_FIGURES_SENT and cluster.is_at_hand:
        yield from _on_cluster(cluster, small)
        left = {name: drawing for name, drawing in drawings.items() if name not in small}
    for name, drawing in left.items():
        yield name, render(drawing)


def _on_cluster(cluster: "OnDemand", drawings: Mapping[str, Drawing]) -> Iterator[tuple[str, tuple[Images, float]]]:
    import cloudpickle
    import dask

    from ..clusters.streaming import all_results

    token = uuid.uuid4().hex

    def task_for(name: str) -> Any:
        packed = cloudpickle.dumps(_loaded(drawings[name]))
        return dask.delayed(_render_packed)(packed, dask_key_name=(f"figure-{token}", name))

    return all_results(cluster.client, drawings, task_for, lambda name, error: f"The figure {name} failed: {error!r}")


def _loaded(value: Any) -> Any:
    """Load the cubes in a drawing. One that is read as it is used would send its path, which a worker need not see."""
    if isinstance(value, partial):
        return partial(value.func, *map(_loaded, value.args), **value.keywords)
    if isinstance(value, xr.Dataset):
        return xr.Dataset(dict(value.compute().data_vars), attrs=value.attrs)
    if isinstance(value, dict):
        return {key: _loaded(item) for key, item in value.items()}
    return value


def _render_packed(packed: bytes) -> tuple[Images, float]:
    with _ONE_AT_A_TIME:
        return render(pickle.loads(packed))
