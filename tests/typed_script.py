"""A user's script, which .ci/run type-checks against the built wheel. It is never run."""

from pathlib import Path
from typing import assert_type

import dpah_dask as dpah

network = dpah.generate("dpah", n=100, mean_degree=3, f_m=0.2, h=0.8, gamma=3)
assert_type(network, dpah.Network)
result = dpah.audit(network)
assert_type(result.rankings["pagerank"].top, dpah.Top)
assert_type(dpah.audit_report(result, "page"), Path)

dpah.genrate("dpah")  # type: ignore[attr-defined]
dpah.figures.plot_loop("cube.zarr")  # type: ignore[attr-defined]
dpah.rank(network, seed="one")  # type: ignore[arg-type]
dpah.read_network("edges.csv", atribute="group")  # type: ignore[call-arg]
