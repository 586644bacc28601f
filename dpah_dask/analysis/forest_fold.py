"""One fold of one random forest: the part that runs on a worker."""

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from sklearn.model_selection import KFold

FOLDS = 10
TREES = 100


def fit_fold(rows: np.ndarray, fold: int, seed: int) -> list[float]:
    """R² on the held-out rows, then each feature's importance. The last column of `rows` is the outcome."""
    features, outcome = rows[:, :-1], rows[:, -1]
    train, test = list(KFold(FOLDS, shuffle=True, random_state=seed).split(rows))[fold]
    forest = RandomForestRegressor(TREES, random_state=seed + fold).fit(features[train], outcome[train])
    return [float(forest.score(features[test], outcome[test])), *forest.feature_importances_.tolist()]
