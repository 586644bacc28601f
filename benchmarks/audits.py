"""Whole `dpah audit` commands on real networks. Needs DPAH_REFERENCE_DATA."""

import os
import subprocess
import sys
from pathlib import Path

from common import seconds, show

NETWORKS = Path(os.environ["DPAH_REFERENCE_DATA"], "networks")
BLOGS = [NETWORKS / "polblogs/polblogs.gml", "--attribute", "value"]
WORLD = [
    NETWORKS / "wikipedia_world_2010/2010_12.csv",
    "--nodes",
    NETWORKS / "wikipedia_world_2010/gender.csv",
    "--attribute",
    "gender",
]


def audit(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "dpah_dask", "audit", *arguments], check=True, capture_output=True)


if __name__ == "__main__":
    for circles in ("exact", "local"):  # compiles the kernels
        audit(*BLOGS, "--circles", circles)
    for what, arguments, limit in (
        ("Blogs audited", BLOGS, 10),
        ("Blogs audited and fitted", [*BLOGS, "--fit"], 60),
        ("Wikipedia 2010 audited", WORLD, 60),
    ):
        spent = seconds(audit, *arguments)
        show(what, f"{spent:.1f} s", f"{limit} s", spent < limit)
