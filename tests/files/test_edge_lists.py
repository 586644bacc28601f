"""Seeded edge lists of every size, in any order and among any other columns: the same network, or a question."""

from dataclasses import dataclass

import numpy as np
import pytest
from reading_support import content, lines, offers_in, read_files

import dpah_dask as dpah
from dpah_dask.files.planning.deciding import MIN_LINKS_FOR_UNUSUAL, MIN_TELLING_LINKS
from dpah_dask.files.tables.table import DRAWN_ROWS, HEAD_ROWS

# Separators are counted in twice the head, and 500 links were a limit of release 0.3.0.
LIMITS = (
    MIN_TELLING_LINKS,
    MIN_LINKS_FOR_UNUSUAL,
    HEAD_ROWS,
    2 * HEAD_ROWS,
    500,
    DRAWN_ROWS,
    HEAD_ROWS + DRAWN_ROWS,
)
SIZES = [size for limit in LIMITS for size in (limit - 2, limit + 2)] + [80, 3 * DRAWN_ROWS]
IDS = {
    "from 0": lambda rng, n: np.arange(n),
    "from 1": lambda rng, n: np.arange(1, n + 1),
    "small with gaps": lambda rng, n: np.sort(rng.choice(3 * n, n, replace=False)),
    "from 1426": lambda rng, n: np.arange(n) + 1426,
    "text": lambda rng, n: np.array([f"u{at}" for at in range(n)]),
}
EXTRAS = {
    "seconds": lambda rng, m, n: 31_220 + 20 * np.sort(rng.integers(m // 3 + 2, size=m)),
    "steps": lambda rng, m, n: np.sort(rng.integers(m // 3 + 2, size=m)),
    "row number": lambda rng, m, n: np.arange(1, m + 1),
    "date": lambda rng, m, n: np.array([f"2031-05-{day:02}" for day in rng.integers(1, 29, m)]),
    "wave": lambda rng, m, n: rng.integers(1, 4, m),
    "one layer": lambda rng, m, n: np.ones(m, int),
    "kind": lambda rng, m, n: rng.choice(["kin", "work"], m),
    "count": lambda rng, m, n: rng.geometric(0.3, m),
    "fraction": lambda rng, m, n: rng.integers(1, 1000, m) / 1000,
    "duration like an id": lambda rng, m, n: rng.integers(1, n, m),
}
TITLES = {"none": None, "known": ("source", "target"), "one stem": ("user_a", "user_b"), "unknown": ("fan", "idol")}


@dataclass
class Drawn:
    about: dict
    edges: str
    nodes: str
    attribute: object
    expected: tuple
    ends: dict


def drawn(seed, size):
    rng = np.random.default_rng([seed, size])

    def pick(options):
        return list(options)[rng.integers(len(options))]

    about = {
        "ids": pick(IDS),
        "titles": pick([*TITLES, "none", "none"]),
        "order": pick(["source", "first", "shuffled"]),
    }
    about |= {side: [pick(EXTRAS) for _ in range(pick([0, 1, 1, 2]))] for side in ("before", "after")}
    about |= {"skew": pick([1, 1, 3]), "self-loops": pick([False] * 4 + [True]), "labelled": pick([1, 1, 1, 0.8])}
    n = max(6, size // pick([2, 5, 20]))
    ids = IDS[about["ids"]](rng, n)
    sources = rng.integers(n, size=size)
    targets = rng.permutation(n)[(n * rng.random(size) ** about["skew"]).astype(int)]
    if not about["self-loops"]:
        targets = np.where(targets == sources, (targets + 1) % n, targets)
    columns = [EXTRAS[kind](rng, size, n) for kind in about["before"]]
    columns += [ids[sources], ids[targets], *(EXTRAS[kind](rng, size, n) for kind in about["after"])]
    at = len(about["before"])
    keys = {"source": sources, "first": columns[0], "shuffled": rng.random(size)}[about["order"]]
    rows = [[column[row] for column in columns] for row in np.argsort(keys, kind="stable")]
    titles = TITLES[about["titles"]]
    if titles:
        rows.insert(0, [*["when", "kind_of"][:at], *titles, *["length", "note"][: len(about["after"])]])

    linked = np.union1d(sources, targets)
    groups = {str(ids[node]): "fm"[place % 3 > 0] for place, node in enumerate(linked)}
    labelled = [node for place, node in enumerate(groups) if place < 5 or rng.random() < about["labelled"]]
    nodes = [[node, groups[node]] for node in rng.permutation(labelled)]
    has_titles = pick([True, False])
    links = sorted({(str(a), str(b)) for a, b in zip(ids[sources], ids[targets], strict=True)})
    mark = pick(",;\t ")
    return Drawn(
        about,
        lines(rows, mark),
        lines([["id", "gender"]] * has_titles + nodes, mark),
        "gender" if has_titles else 2,
        (links, {node for node in labelled if groups[node] == "f"}, len(linked)),
        {"source": titles[0], "target": titles[1]} if titles else {"source": str(at + 1), "target": str(at + 2)},
    )


def network_of(case, folder, **more):
    # A third column with a 0 would otherwise be a tie, which is another question than that of the ends.
    options = {"attribute": case.attribute, "minority": "f", "relation": "all"}
    return read_files(folder, case.edges, case.nodes, **options, **more)


def is_plain(about):
    """Whether the file leaves no doubt about its ends."""
    if about["titles"] != "none":
        return about["titles"] != "unknown"
    never_ids = {"date", "kind", "fraction"}
    return about["ids"] == "text" or never_ids.issuperset(about["before"] + about["after"])


@pytest.mark.parametrize("size", SIZES)
def test_an_edge_list_gives_the_same_network_or_a_question(size, tmp_path):
    for seed in range(40 if size < 1000 else 8):
        case = drawn(seed, size)
        try:
            network = network_of(case, tmp_path)
        except dpah.InputError as question:
            assert offers_in(question), (seed, case.about)
            assert size < HEAD_ROWS / 2 or not is_plain(case.about), (seed, case.about)
            network = network_of(case, tmp_path, **case.ends)
        assert content(network) == case.expected, (seed, case.about)


@pytest.mark.parametrize(("seed", "size"), [(191, 30), (390, 12)])
def test_a_lead_of_an_id_or_two_decides_nothing(seed, size, tmp_path):
    with pytest.raises(dpah.InputError, match="Cannot tell which columns"):
        network_of(drawn(seed, size), tmp_path)


def test_a_file_too_small_to_tell_is_read_as_usual_with_a_warning(tmp_path):
    edges = "1 2 3\n2 3 1\n3 1 2\n1 3 2\n"
    nodes = "id,gender\n1,f\n2,m\n3,m\n"
    network = read_files(tmp_path, edges, nodes)
    assert ("1", "2") in content(network)[0]
    assert "too few links" in network.origin.warnings[0]
    assert offers_in(network.origin.warnings[0]) == [{"source": "2", "target": "3"}]
    with pytest.raises(dpah.InputError, match="Cannot tell which columns"):
        read_files(tmp_path, edges * 3, nodes)
