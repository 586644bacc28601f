# The public names. Editors and type checkers read this file, and __init__.py loads each name on first use from it.
from . import figures as figures
from .analysis.forests import forests as forests
from .analysis.strategies import fair_ranges as fair_ranges
from .analysis.summaries import correlations as correlations
from .analysis.summaries import regions as regions
from .auditing.audit import Audit as Audit
from .auditing.audit import audit as audit
from .auditing.estimates import Estimate as Estimate
from .auditing.fitting import Fit as Fit
from .auditing.remedies import Remedy as Remedy
from .auditing.scoring import RankingResult as RankingResult
from .clusters.connection import connect as connect
from .cube.networks import cell_network as cell_network
from .cube.reading import CubeStatus as CubeStatus
from .cube.reading import cube_status as cube_status
from .cube.reading import open_cube as open_cube
from .errors import InputError as InputError
from .errors import SweepError as SweepError
from .files.reading import read_network as read_network
from .files.writing import write_network as write_network
from .reports.audit_report import audit_report as audit_report
from .reports.sweep_report import report as report
from .reproduction.paper_page import Reproduction as Reproduction
from .reproduction.steps import reproduce as reproduce
from .science.feedback.loop import evolve as evolve
from .science.measures.disparity import disparity as disparity
from .science.measures.regions import region as region
from .science.models.registry import generate as generate
from .science.network import Network as Network
from .science.rankings.registry import rank as rank
from .sweep.running import run_sweep as run_sweep

__version__: str
