"""The analyses, in the order in which they run and speak."""

from typing import Any

from ..analysis import Analysis
from .best_nodes import BEST_NODES
from .control import CONTROL
from .fair_list import FAIR_LIST
from .feedback import FEEDBACK
from .fit import FIT
from .groups import GROUPS
from .guide import GUIDE
from .in_degree import IN_DEGREE
from .network import NETWORK
from .papers_view import PAPERS_VIEW
from .remarks import REMARKS
from .remedies import REMEDIES
from .repeating import REPEATING
from .standard_measures import STANDARD_MEASURES
from .subject import SUBJECT
from .unlabelled import UNLABELLED
from .verdict import VERDICT
from .why import WHY

ANALYSES: list[Analysis[Any]] = [
    SUBJECT,
    NETWORK,
    VERDICT,
    IN_DEGREE,
    CONTROL,
    UNLABELLED,
    REMARKS,
    PAPERS_VIEW,
    STANDARD_MEASURES,
    GROUPS,
    WHY,
    REMEDIES,
    FAIR_LIST,
    FIT,
    FEEDBACK,
    BEST_NODES,
    GUIDE,  # after the others, as their notes go below what they say
    REPEATING,
]
