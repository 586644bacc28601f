"""Draw a page's figures: side by side on the cluster, and only those whose data have changed."""

import hashlib
import json
import pickle
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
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
Images = dict[str, bytes]
FORMATS = ("png", "pdf")
# Larger data are not worth sending to a worker.
MAX_BYTES_SENT = 50_000_000
_KEPT = ".drawn.json"


def render(drawing: Drawing) -> tuple[Images, float]:
    """The files' contents by suffix, and the figure's width in inches."""
    from ..plotting.style import images_of

    figure = drawing()
    return images_of(figure), figure.get_figwidth()


def _fingerprint(value: Any) -> Iterator[bytes]:
    if isinstance(value, xr.Dataset):
        yield repr((value.attrs.get("config"), dict(value.sizes))).encode()
        for name, variable in sorted(value.variables.items(), key=lambda item: str(item[0])):
            yield f"{name} {variable.dims}".encode()
            yield repr(variable.values.tolist()).encode() if variable.dtype.kind in "OT" else variable.values.tobytes()
    elif isinstance(value, pd.DataFrame):
        yield value.to_csv().encode()
    elif isinstance(value, Mapping | tuple):
        for part in value.items() if isinstance(value, Mapping) else value:
            yield from _fingerprint(part)
    else:
        yield repr(value).encode()


def _digest_and_size(drawing: Drawing) -> tuple[str, int]:
    digest, size = hashlib.sha256(f"{__version__} {version('matplotlib')} {drawing.func.__qualname__}".encode()), 0
    for part in _fingerprint((drawing.args, drawing.keywords)):
        digest.update(part)
        size += len(part)
    return digest.hexdigest()[:24], size


def draw_into(
    folder: Path, drawings: Mapping[str, Drawing], cluster: "OnDemand | None", keep: bool
) -> dict[str, float]:
    """Write each as PNG and PDF, and return their widths. With `keep`, those drawn before from the same data stay."""
    kept: dict[str, list[Any]] = {}
    with suppress(OSError, ValueError):
        kept = json.loads((folder / _KEPT).read_text()) if keep else {}
    described = {name: _digest_and_size(drawing) if keep else ("", 0) for name, drawing in drawings.items()}
    current = {
        name: kept[name]
        for name, (digest, _) in described.items()
        if kept.get(name, [None])[0] == digest and all((folder / f"{name}.{suffix}").exists() for suffix in FORMATS)
    }
    missing = [name for name in drawings if name not in current]
    sent = [name for name in missing if described[name][1] <= MAX_BYTES_SENT]
    if cluster is None or len(sent) < 3 or not cluster.is_at_hand:
        sent = []
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _KEPT).unlink(missing_ok=True)  # so that an interruption leaves no new figure under an old digest

    def finished() -> Iterator[tuple[str, tuple[Images, float]]]:
        if cluster and sent:
            yield from _on_cluster(cluster, {name: drawings[name] for name in sent})
        yield from ((name, render(drawings[name])) for name in missing if name not in sent)

    with progress("Figures", len(missing), only_if_slow=True) as advance:
        for name, (images, width) in finished():
            for suffix, data in images.items():
                (folder / f"{name}.{suffix}").write_bytes(data)
            current[name] = [described[name][0], width]
            advance(1)
    if keep:
        replace_text(folder / _KEPT, json.dumps(current))
    return {name: width for name, (_, width) in current.items()}


def _on_cluster(cluster: "OnDemand", drawings: Mapping[str, Drawing]) -> Iterator[tuple[str, tuple[Images, float]]]:
    import cloudpickle
    import dask

    from ..clusters.streaming import all_results

    token = uuid.uuid4().hex

    def task_for(name: str) -> Any:
        return dask.delayed(_render_packed)(
            cloudpickle.dumps(_loaded(drawings[name])), dask_key_name=(f"figure-{token}", name)
        )

    return all_results(cluster.client, drawings, task_for, lambda name, error: f"The figure {name} failed: {error!r}")


def _loaded(value: Any) -> Any:
    """A cube that is read as it is used would send its path, which a worker need not see."""
    if isinstance(value, partial):
        return partial(value.func, *map(_loaded, value.args), **value.keywords)
    if isinstance(value, xr.Dataset):
        return xr.Dataset(dict(value.compute().data_vars), attrs=value.attrs)
    return {key: _loaded(item) for key, item in value.items()} if isinstance(value, dict) else value


def _render_packed(packed: bytes) -> tuple[Images, float]:
    with _ONE_AT_A_TIME:
        return render(pickle.loads(packed))


# matplotlib's settings are global, so a worker with several threads draws one figure at a time.
_ONE_AT_A_TIME = threading.Lock()
