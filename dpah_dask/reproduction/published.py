"""The paper's numbers, from its tables and read from its plots."""

from dataclasses import dataclass

# Lowest, mean and highest Gini over the means of a grid's cells.
MAIN_GINI = {"pagerank": (0.703, 0.746, 0.836), "wtf": (0.900, 0.945, 0.991)}
SPEARMAN = {"pagerank": {"global": 0.41, "local": 0.21}, "wtf": {"global": 0.29, "local": 0.06}}
FORESTS = {
    "pagerank": {
        "gini": {"r2": 0.91, "h_MM": 0.43, "h_mm": 0.31, "f_m": 0.21, "random": 0.05},
        "me": {"r2": 0.99, "h_MM": 0.61, "h_mm": 0.31, "f_m": 0.08, "random": 0.0},
        "gini_k": {"r2": 0.95, "k": 0.73, "h_MM": 0.11, "h_mm": 0.07, "f_m": 0.06, "random": 0.03},
        "me_k": {"r2": 0.99, "h_MM": 0.51, "h_mm": 0.27, "k": 0.14, "f_m": 0.08, "random": 0.01},
    },
    "wtf": {
        "gini": {"r2": 0.35, "random": 0.37, "h_MM": 0.27, "h_mm": 0.22, "f_m": 0.14},
        "me": {"r2": 0.92, "h_MM": 0.51, "h_mm": 0.37, "f_m": 0.07, "random": 0.05},
        "gini_k": {"r2": 0.86, "k": 0.86, "random": 0.08, "h_MM": 0.02, "h_mm": 0.02, "f_m": 0.01},
        "me_k": {"r2": 0.85, "h_MM": 0.43, "h_mm": 0.31, "k": 0.11, "random": 0.08, "f_m": 0.07},
    },
}
MODEL_GINI = {"pagerank": {"random": 0.345, "dpa": 0.513}, "wtf": {"random": 0.503, "dpa": 0.722}}
DH_GINI = {"pagerank": (0.345, 0.409, 0.728), "wtf": (0.533, 0.604, 0.946)}
DENSITIES = (0.0001, 0.0005, 0.0008, 0.001, 0.0015, 0.01, 0.1)
DENSITY_GINI = {
    "pagerank": (0.135, 0.349, 0.383, 0.384, 0.346, 0.111, 0.032),
    "wtf": (0.999, 0.971, 0.776, 0.645, 0.503, 0.358, 0.485),
}
NEUTRAL_GINI_BY_GAMMA = {1.5: 0.48, 2.0: 0.70}


@dataclass(frozen=True)
class RealNetwork:
    """What the paper says of a real network. `table_3` follows `TABLE_3`, and `points` are (Gini, ME) by ranking."""

    attribute: str
    minority: str
    table_3: tuple[float, ...]
    points: dict[str, tuple[float, float]]
    best_model: str


TABLE_3 = ("n", "f_m", "d", "gamma_M", "gamma_m", "E_MM", "E_Mm", "E_mM", "E_mm", "h_MM", "h_mm")
REAL_NETWORKS = {
    "APS": RealNetwork(
        "pacs", "05.20.-y",
        (1853, 0.37561, 0.00106, 3.22246, 8.93993, 0.64981, 0.02859, 0.02721, 0.29439, 0.94, 0.96),
        {"pagerank": (0.45, 0.02), "wtf": (0.98, 0.08)}, "dpa",
    ),
    "Hate": RealNetwork(
        "hate", "hateful",
        (4971, 0.10943, 0.00061, 2.23026, 1.73445, 0.56898, 0.10244, 0.07886, 0.24972, 0.58, 0.95),
        {"pagerank": (0.34, 0.05), "wtf": (0.98, 0.57)}, "dpa",
    ),
    "Blogs": RealNetwork(
        "value", "0",
        (1224, 0.48039, 0.01271, 4.88733, 3.22464, 0.47070, 0.04741, 0.04105, 0.44084, 0.92, 0.90),
        {"pagerank": (0.62, -0.02), "wtf": (0.93, 0.17)}, "dpah",
    ),
    "Wikipedia": RealNetwork(
        "gender", "female",
        (3159, 0.15226, 0.00149, 4.22425, 6.16567, 0.78469, 0.07824, 0.10685, 0.03022, 0.59, 0.62),
        {"pagerank": (0.63, -0.02), "wtf": (0.98, -0.07)}, "dpah",
    ),
}  # fmt: skip
