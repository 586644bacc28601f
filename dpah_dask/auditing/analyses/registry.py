"""The analyses, in the order in which they run and speak."""

from typing import Any

from ..analysis import Analysis
from .best_nodes import BEST_NODES
from .fair_list import FAIR_LIST
from .feedback import FEEDBACK
from .fit import FIT
from .groups import GROUPS
from .guide import GUIDE
from .network import NETWORK
from .papers_view import PAPERS_VIEW
from .standard_measures import STANDARD_MEASURES
from .verdict import VERDICT
from .why import WHY

ANALYSES: list[Analysis[Any]] = [
    NETWORK,
    VERDICT,
    PAPERS_VIEW,
    STANDARD_MEASURES,
    GROUPS,
    GUIDE,
    WHY,
    FAIR_LIST,
    FIT,
    FEEDBACK,
    BEST_NODES,
]
