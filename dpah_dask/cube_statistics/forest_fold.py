"""Fit one fold of one random forest: the part of `forests` that runs on a worker."""

import numpy as np

FOLDS = 10
TREES = 100
# In place of a fold's number: fit to all rows, and score each by the trees that never saw it.
OUT_OF_BAG = -1
# The folds to fit under each method.
METHODS = {"folds": tuple(range(FOLDS)), "out_of_bag": (OUT_OF_BAG,)}


def fit_fold(rows: np.ndarray, fold: int, seed: int) -> list[float]:
    """Return R² on the held-out rows, then each feature's importance. The last column of `rows` is the outcome."""
    from sklearn.ensemble import RandomForestRegressor  # here, since the driver has no use for its slow import
    from sklearn.model_selection import KFold

    features, outcome = rows[:, :-1], rows[:, -1]
    if fold == OUT_OF_BAG:
        forest = RandomForestRegressor(TREES, oob_score=True, random_state=seed).fit(features, outcome)
        return [float(forest.oob_score_), *forest.feature_importances_.tolist()]
    train, test = list(KFold(FOLDS, shuffle=True, random_state=seed).split(rows))[fold]
    forest = RandomForestRegressor(TREES, random_state=seed + fold).fit(features[train], outcome[train])
    return [float(forest.score(features[test], outcome[test])), *forest.feature_importances_.tolist()]
