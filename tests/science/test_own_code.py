"""A cube holds one function's values, or says no."""

import cmath
import collections
import functools
import importlib
import json
import math
import pickle
import re
import sys
import time

import numpy as np
import pytest
import scipy
import xarray as xr
from support import config, files_of

import dpah_dask as dpah
from dpah_dask.science.own_code.digests import digest_of, has_digest
from dpah_dask.science.own_code.importing import load
from dpah_dask.science.own_code.sources import IMPORTED_AT
from dpah_dask.sweep.packing import pack_with


@pytest.fixture
def sweep(client, tmp_path):
    def sweep(out="cube.zarr", **changes):
        return dpah.run_sweep(config(**{"rankings": ["indegree"]} | changes), tmp_path / out, client, quiet=True)

    return sweep


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a module into the current folder."""
    monkeypatch.chdir(tmp_path)
    yield lambda text, name="edited": (tmp_path / f"{name}.py").write_text(text)
    for name in list(sys.modules):
        if name.partition(".")[0] in ("edited", "helpers", "tools", "colours"):
            del sys.modules[name]
            IMPORTED_AT.pop(name, None)


TYPOS = {
    "measure": ({"measures": ["edited:mine"]}, "def mine(network, scores):\n    return scores.{}()\n", "std"),
    "ranking": ({"rankings": ["indegree", "edited:mine"]}, "def mine(network):\n    return network.{}\n", "out_degree"),
}


@pytest.mark.parametrize("kind", TYPOS)
@pytest.mark.parametrize("is_mended", [True, False])
def test_a_piece_with_a_typo_can_be_mended_or_dropped(kind, is_mended, sweep, write, tmp_path):
    added, text, right = TYPOS[kind]
    sweep()
    write(text.format("typo"))
    with pytest.raises(dpah.SweepError):
        sweep(**added)
    write(text.format(right))
    for out in ("cube.zarr", "fresh.zarr"):
        assert sweep(out, **added if is_mended else {}).done.all()
    assert files_of(tmp_path / "cube.zarr") == files_of(tmp_path / "fresh.zarr")


@pytest.mark.parametrize("recommenders", [["two_hops"], ["two_hops", "edited:mine"]])
def test_a_recommender_with_a_typo_can_be_mended_or_dropped(recommenders, sweep, write):
    write("def mine(network):\n    return network.typo\n")
    with pytest.raises(dpah.SweepError):
        sweep(feedback={"recommenders": ["edited:mine", "two_hops"], "steps": 1})
    write("def mine(network):\n    return network.in_degree\n")
    mended, fresh = (sweep(out, feedback={"recommenders": recommenders, "steps": 1}) for out in ("cube.zarr", "new"))
    xr.testing.assert_equal(mended.sortby("recommender"), fresh.sortby("recommender"))


def test_a_model_that_never_grew_a_network_can_be_mended(client, write):
    text = "import dpah_dask\ndef mine(n, seed):\n    return dpah_dask.{}('random', n=n, d=0.1, f_m=0.3, seed=seed)\n"
    table = {"model": "edited:mine", "runs": 1, "grid": {"n": 30}}
    write(text.format("typo"))
    with pytest.raises(dpah.SweepError):
        dpah.run_sweep(table, "cube.zarr", client)
    write(text.format("generate"))
    assert dpah.run_sweep(table, "cube.zarr", client).done.all()


EDITS = {
    "function": "def level(network, scores):\n    return {}\n",
    "constant": "LEVEL = {}\ndef level(network, scores):\n    return LEVEL\n",
    "default": "def level(network, scores, value={}):\n    return value\n",
    "helper": "def value():\n    return {}\ndef level(network, scores):\n    return value()\n",
    "cached helper": "import functools\n@functools.cache\ndef value(n):\n    return value(n - 1) if n else {}\n"
    "def level(network, scores):\n    return value(2)\n",
    "lambda": "other, level = (lambda network, scores: 0), (lambda network, scores: {})\n",
    "object": "import functools\nclass Level:\n    @functools.cached_property\n    def value(self):\n"
    "        return {}\n    def __call__(self, network, scores):\n        return self.value\nlevel = Level()\n",
    "list": "LEVELS, CACHE = [{}], []\ndef level(network, scores):\n    CACHE.append(1)\n    return LEVELS[0]\n",
    "constructor": "class Level:\n    def __init__(self):\n        self.value = {}\n"
    "def level(network, scores):\n    return Level().value\n",
}


@pytest.mark.parametrize("text", EDITS.values(), ids=EDITS)
def test_an_edited_module_runs_as_it_is_now_and_not_into_the_old_cube(text, sweep, write):
    write(text.format(1))
    assert (sweep(measures=["edited:level"]).level == 1).all()
    write("# A comment changes nothing.\n" + text.format(1))
    assert sweep(measures=["edited:level"], runs=3).done.all()
    write(text.format(2))
    with pytest.raises(dpah.InputError, match="has changed"):
        sweep(measures=["edited:level"], runs=4)
    assert (sweep("other.zarr", measures=["edited:level"]).level == 2).all()


def test_a_function_imported_before_an_edit_is_stamped_as_what_runs(sweep, write, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(tmp_path)
    write(EDITS["function"].format(1))
    stale = importlib.import_module("edited").level
    write(EDITS["function"].format(222))
    assert (sweep(measures=[stale]).level == 1).all()
    assert "was edited" in capsys.readouterr().err
    with pytest.raises(dpah.InputError, match="has changed"):
        sweep(measures=[importlib.reload(sys.modules["edited"]).level], runs=3)


def test_a_module_beside_the_users_own_reaches_the_workers(sweep, write):
    write("def value():\n    return 3\n", "helpers")
    write("import helpers\ndef level(network, scores):\n    return helpers.value()\n")
    assert (sweep(measures=["edited:level"]).level == 3).all()


LATE = {
    "helpers": "from helpers import value",
    "tools/helpers": "from tools import helpers; value = helpers.value",
}


@pytest.mark.parametrize("name", LATE)
def test_a_neighbour_that_is_imported_late_reaches_the_workers_and_the_digest(name, sweep, write, tmp_path):
    (tmp_path / "tools").mkdir()
    write(f"def level(network, scores):\n    {LATE[name]}\n    return value()\n")
    for value in (3, 4, 3):
        write(f"def value():\n    return {value}\n", name)
        assert (sweep(f"{value}.zarr", measures=["edited:level"], runs=5 - value % 2).level == value).all()
    with pytest.raises(dpah.InputError, match="has changed"):
        sweep("4.zarr", measures=["edited:level"], runs=6)


@pytest.mark.parametrize("is_on_path", [False, True])
def test_a_module_finds_its_neighbours_and_leaves_the_path_alone(is_on_path, write, tmp_path, monkeypatch):
    write("def count(network):\n    return network.in_degree\n", "helpers")
    write("def mine(network):\n    return __import__('helpers').count(network)\n")
    if is_on_path:
        monkeypatch.syspath_prepend(tmp_path)
    network = dpah.generate("random", n=30, d=0.1, f_m=0.3)
    before = list(sys.path)
    assert dpah.rank(network, "edited:mine").tolist() == network.in_degree.tolist()
    assert sys.path == before


SETTINGS = {
    "imported": ("from helpers import P", "P['power']"),
    "of a constant": ("POWER = VALUE\nP = {'power': POWER}", "P['power']"),
    "a helper in a dict": ("def power():\n    return VALUE\nP = {'a': power}", "P['a']()"),
    "a module's object": ("class Model:\n    def power(self):\n        return VALUE\nP = Model()", "P.power()"),
    "a module's member": ("import helpers\nP = {'power': helpers.P['power']}", "P['power']"),
    "imported by a star": ("from helpers import *", "P['power']"),
    "overridden": ("MORE = {'power': VALUE}\nP = {'power': 0, **MORE}", "P['power']"),
    "from another key": ("P = {'a': 1, 'b': VALUE}\nP['a'] = P['b']", "P['a']"),
    "through the whole": ("C = {'a': 1, 'b': VALUE}\nP = [C['b']]", "C['a'] * P[0]"),
    "under if": ("if True:\n    P = {'power': VALUE}", "P['power']"),
    "filled in a loop": ("P = []\nfor at in range(2):\n    P.append(at * VALUE)", "P[1]"),
    "a flag": ("import argparse\nP = argparse.Namespace()\nvars(P).update(power=VALUE)", "P.power"),
    "a flag of a module": ("import helpers\nvars(helpers).update(Q={'power': VALUE})", "helpers.Q['power']"),
    "a flag beside a default": ("P = {}\nP.__setitem__('power', VALUE)", "P['power'] + P.get('offset', 0)"),
    "a flag beside an object": ("P = {'log': object()}\nP.__setitem__('power', VALUE)", "P['log'] and P['power']"),
    "by a computed key": ("P, KIND = {'power': 1, 'power_in': VALUE}, '_in'", "P.get('power' + KIND)"),
    "a picked list": ("P = {'powers': [VALUE], 'runs': 2}", "P['powers']"),
    "a flag beside a copy": ("P = {'k': 1}\nP.__setitem__('power', VALUE)", "(k := P['k']) * P['power']"),
    "a flag beside a log": ("P = {'log': []}\nP.__setitem__('power', VALUE)", "P['log'].append(1) or P['power']"),
    "set by a function": ("P = {}\ndef configure():\n    P['a'] = (VALUE, 1)\nconfigure()", "P['a']"),
    "a picked lambda": ("P = {'power': VALUE, 'f': lambda: P['power']}", "P['f']()"),
    "flags in a list": ("import argparse\nP = argparse.Namespace()\nvars(P).update(a=[[VALUE], None])", "P.a"),
    "beside a flag called reverse": (
        "from types import SimpleNamespace as S\nP = S(a=S(reverse=True))\nvars(P.a).update(power=VALUE)",
        "P.a.reverse and P.a.power",
    ),
    "a helper's namesake": (
        "P = {}\nP.__setitem__('a', VALUE)\ndef zero(P):\n    P['a'] = 0",
        "zero({}) or P['a']",
    ),
    "a picked function's line": (
        "from functools import *\nP = {'f': cache(partial(pow, VALUE))}",
        "P['f'](2)",
    ),
    "by an alias": ("P = {'a': {}}\nQ = P['a']\nQ['power'] = VALUE", "P['a']['power']"),
    "a field's factory": (
        "from dataclasses import *\n@dataclass\nclass P:\n    a: list = field(default_factory=lambda: [VALUE])",
        "P().a",
    ),
    "outside the main block": ("if __name__ == '__main__':\n    P = []\nelse:\n    P = [VALUE]", "sum(P)"),
    "under with": ("import io\nwith io.StringIO('VALUE') as file:\n    P = [file.read()]", "max(P)"),
    "by a key in a variable": ("P, KEY = None, 'b'\nP = {'a': 1, 'b': VALUE}", "P['a'] * P[KEY]"),
}
UNREAD = {
    "the time": ("import time\nSTART = time.time()\nP = {'since': START}", "len(P)"),
    "by get": ("P = {'power': 2, 'runs': VALUE}\nP['rankings'] = [VALUE]", "P.get('power')"),
    "an attribute's namesake": ("values = [VALUE]", "{}.values()"),
    "another key": ("P = {'power': 2, 'runs': VALUE}", "P['power']"),
    "another attribute": ("import types\nP = types.SimpleNamespace(power=2, runs=VALUE)", "P.power"),
    "a nested key": ("P = {'power': [2], 'grid': {}}\nP['grid']['h'] = VALUE", "P['power']"),
    "a path": ("import os\nP = {'data': os.path.abspath(str(os.urandom(8).hex()))}", "P['data']"),
    "beside a picked list": ("import types\nP = types.SimpleNamespace(powers=[2], runs=VALUE)", "P.powers"),
    "later under with": ("import io\nwith io.StringIO():\n    P = [2]\n    runs = VALUE", "sum(P)"),
    "a log's message": ("import logging\nP = logging.getLogger('mine')\nP.debug('VALUE')", "P.debug('') or 1"),
}


@pytest.mark.parametrize("kind", SETTINGS | UNREAD)
def test_a_digest_follows_the_settings_that_a_function_reads(kind, write):
    setting, expression = (SETTINGS | UNREAD)[kind]
    digests = set()
    for value in ("1", "22"):
        sys.modules.pop("helpers", None)
        write(f"P = {{'power': {value}}}\n", "helpers")
        write(f"# {value}\n{setting.replace('VALUE', value)}\ndef level():\n    return {expression}\n")
        digests.add(digest_of(load("measure", "edited:level")))
    assert len(digests) == 1 + (kind in SETTINGS)


CACHES = {
    "memo": ("P = {'seen': {}}", "P['seen'][len(P['seen'])] = 1"),
    "table": ("import types\nP = types.SimpleNamespace(table=None)", "P.table = P.table or (1, 2)"),
    "log": ("P = {'log': []}", "P['log'].append(len(P['log']))"),
    "by a helper": ("P = {'table': None}\ndef fill():\n    P['table'] = (1, 2)", "return fill() or P['table']"),
    "by a method": (
        "import numpy\nclass T:\n    def fill(self):\n        self.a = numpy.ones(3)\nP = T()\nP.a = None",
        "return P.fill() or P.a",
    ),
    "in a neighbour": (
        "import helpers\ndef fill():\n    helpers.P['norm'] = 2",
        "return fill() or helpers.P['norm']",
    ),
    "by a neighbour": ("import helpers", "return helpers.fill() or helpers.P['norm']"),
    "by a late neighbour": ("", "import helpers; return helpers.fill() or helpers.P['norm']"),
    "by a wrapped helper": (
        "import functools\nP = {'norm': None}\n@functools.cache\ndef fill():\n    P['norm'] = 2",
        "return fill() or P['norm']",
    ),
    "read by another helper": ("import helpers", "return helpers.fill() or helpers.norm()"),
    "read by a helper": ("P = {'norm': None}\ndef norm():\n    return P['norm']", "P['norm'] = 2; return norm()"),
    "imported late by name": ("", "from helpers import fill, norm; return fill() or norm()"),
    "by a decorated helper": (
        "import numpy\nP = {'norm': None}\n@numpy.errstate(all='ignore')\ndef fill():\n    P['norm'] = 2",
        "return fill() or P['norm']",
    ),
    "under a number": ("P = {'sizes': [1]}", "P[0] = 2; return P['sizes'][0]"),
    "in a list": ("P = {'sizes': [0, 0]}", "P['sizes'][len('a')] += 1"),
    "added to": ("import types\nP = types.SimpleNamespace(calls=0)", "P.calls += 1; return P.calls"),
    "count": ("P = {'calls': 0}", "P['calls'] = P['calls'] + 1"),
}


@pytest.mark.parametrize("kind", CACHES)
def test_a_cache_under_a_name_is_no_edit(kind, write):
    write("P = {'norm': None}\ndef fill():\n    P['norm'] = 2\ndef norm():\n    return P['norm']\n", "helpers")
    write("{}\ndef level():\n    {}\n".format(*CACHES[kind]))
    level = load("measure", "edited:level")
    before = digest_of(level)
    level()
    assert digest_of(level) == before


@pytest.mark.parametrize("noting", ["helpers.note()", "note()", "helpers.P['power'] = 0"])
def test_a_cache_does_not_hide_a_setting_of_the_same_name(noting, write):
    write("P = {}\ndef note():\n    P['power'] = 0\n", "helpers")
    write(
        f"import helpers\nP = dict(power=1)\ndef note():\n    helpers.P['power'] = 0\n"
        f"def level():\n    {noting}\n    return P['power']\n"
    )
    level = load("measure", "edited:level")
    before = digest_of(level)
    sys.modules["edited"].P["power"] = 3
    assert digest_of(level) != before


@pytest.mark.parametrize(
    "line",
    [
        "tools.P.setdefault('power', 2)",
        "helpers.P['power'] = tools.P['power']",
        "P = {}; P['power'] = 2",
        "from helpers import P; P['power'] = 2",
        "from tools import P; P = dict(P); P['power'] = 2",
        "level.P['power'] = tools.P['power']",
    ],
)
def test_a_neighbours_setting_counts_beside_what_looks_like_a_cache(line, write):
    write("P = {'power': 1}\n", "tools")
    write("P = {}\n", "helpers")
    write(f"import helpers, tools\ndef level():\n    {line}\n    return tools.P['power']\n")
    level = load("measure", "edited:level")
    before = digest_of(level)
    sys.modules["tools"].P["power"] = 3
    assert digest_of(level) != before


def test_a_worker_in_the_users_process_has_their_class_and_leaves_its_digest_alone(write):
    write("A = 1\nclass Set:\n    def __init__(self):\n        self.a = A\ndef level():\n    return Set().a\n")
    level = load("measure", "edited:level").function
    before = digest_of(level)
    assert pickle.loads(pack_with(level, [level]))() == 1
    assert digest_of(level) == before
    assert pickle.loads(pack_with(sys.modules["edited"].Set, [level])) is sys.modules["edited"].Set


def test_a_functions_own_counter_is_no_edit(write):
    write("def level():\n    level.calls += 1\nlevel.calls = 0\n")
    level = load("measure", "edited:level")
    before = digest_of(level)
    level()
    assert digest_of(level) == before


@pytest.mark.parametrize("head", ["import colours", "import threading\nLOCK = threading.Lock()"])
def test_a_late_neighbour_runs_as_it_is_now_whatever_it_holds(head, sweep, write):
    write("RED = 1\n", "colours")
    write("def level(network, scores):\n    import helpers\n    return helpers.VALUE\n")
    for value in (3, 44):
        write(f"{head}\nVALUE = {value}\n", "helpers")
        assert (sweep(f"{value}.zarr", measures=["edited:level"]).level == value).all()


def test_a_late_neighbours_functions_see_its_variables(sweep, write):
    write("VALUE, OTHER = 1, abs\ndef value():\n    return OTHER(VALUE)\n", "helpers")
    write("def level(network, scores):\n    import helpers\n    helpers.VALUE = 3\n    return helpers.value()\n")
    load("measure", "edited:level")(None, None)
    sys.modules["helpers"].OTHER = np.square
    assert (sweep(measures=["edited:level"]).level == 9).all()


def test_a_late_neighbours_own_objects_stay_themselves(sweep, write):
    write("AUTO = object()\ndef value(how=AUTO):\n    return 3 if how is AUTO else 4\n", "helpers")
    write("def level(network, scores):\n    import helpers\n    return helpers.value()\n")
    assert (sweep(measures=["edited:level"]).level == 3).all()


def test_a_neighbour_that_a_helper_imports_late_runs_as_it_is_now(write):
    write("def value():\n    import helpers\n    return helpers.value()\ndef level():\n    return value()\n")
    for value in (3, 44):
        write(f"def value():\n    return {value}\n", "helpers")
        assert load("measure", "edited:level")() == value


def test_a_number_is_seen_anew_in_a_neighbour_that_a_call_imported(write):
    write("def level():\n    import helpers\n    return helpers.VALUE\n")
    for value in (3, 44):
        time.sleep(0.05)  # a file's clock is coarse
        write(f"VALUE = {value}\n", "helpers")
        assert load("measure", "edited:level")() == value


def test_a_late_neighbour_runs_after_the_module_that_it_imports_from(write):
    write("def value():\n    import tools\n    return tools.VALUE\n", "helpers")
    write("from edited import VALUE\n", "tools")
    for value in (3, 44, 555):
        write(f"import helpers\nVALUE = {value}\ndef level():\n    return helpers.value()\n")
        assert load("measure", "edited:level")() == value


def test_what_was_set_inside_a_late_neighbours_objects_reaches_the_workers(sweep, write):
    write(
        "import numpy\nclass Dot(dict):\n    __getattr__ = dict.__getitem__\nCOLOURS = Dot()\n"
        "P = {'a': 1}\nclass Set:\n    b = 1\n    @staticmethod\n    @numpy.errstate(all='ignore')\n"
        "    def of(p=P):\n        return p['a'] * Set.b\n",
        "helpers",
    )
    write("def level(network, scores):\n    import helpers\n    return helpers.Set().of()\n")
    load("measure", "edited:level")(None, None)
    sys.modules["helpers"].P["a"], sys.modules["helpers"].Set.b = 3, 5
    assert (sweep(measures=["edited:level"]).level == 15).all()


def test_a_module_written_since_the_last_load_keeps_what_was_set_on_it(write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    write("def level():\n    return 1\n")
    load("measure", "edited:level")
    time.sleep(0.05)
    write("VALUE = 1\ndef level():\n    return VALUE\n", "helpers")
    importlib.invalidate_caches()
    importlib.import_module("helpers").VALUE = 3
    assert load("measure", "helpers:level")() == 3


def test_a_name_that_was_bound_anew_leaves_its_old_object_alone_on_a_worker(sweep, write):
    write("SETS, STRONG = [{'a': 1}], {'a': 3}\nACTIVE = SETS[0]\n", "helpers")
    write("def level(network, scores):\n    import helpers\n    return helpers.ACTIVE['a'] / helpers.SETS[0]['a']\n")
    load("measure", "edited:level")(None, None)
    sys.modules["helpers"].ACTIVE = sys.modules["helpers"].STRONG
    assert (sweep(measures=["edited:level"]).level == 3).all()


def test_a_neighbour_with_a_coroutine_is_not_taken_for_edited(write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    write("VALUE = 3\nasync def fetch():\n    pass\n", "helpers")
    write("import helpers\ndef level():\n    return helpers.VALUE\n")
    importlib.import_module("helpers").VALUE = 4
    assert load("measure", "edited:level")() == 4


def test_a_setting_counts_as_it_runs_and_not_as_its_file_is_by_now(write):
    write("P = {'power': 1}\ndef level():\n    return P['power']\n")
    stale = load("measure", "edited:level").function
    before = digest_of(stale)
    write("P = {'power': 22}\ndef level():\n    return P['power']\n")
    assert digest_of(stale) == before


def test_a_module_runs_again_when_its_neighbour_is_edited(write):
    write("from helpers import P\ndef level():\n    return P['power']\n")
    for value in (1, 22):
        write(f"P = {{'power': {value}}}\n", "helpers")
        assert load("measure", "edited:level")() == value


def test_a_package_that_was_not_edited_runs_once(write, tmp_path):
    (tmp_path / "tools").mkdir()
    write("from . import first, second\nRUNS = []\n", "tools/__init__")
    write("from . import second\nBONUS = 0\ndef level():\n    return BONUS\n", "tools/first")
    write("import tools\nBONUS = 0\ndef level():\n    return BONUS\n", "tools/second")
    load("measure", "tools.first:level")
    for name in ("first", "second"):
        sys.modules[f"tools.{name}"].BONUS = 50
    assert [load("measure", f"tools.{name}:level")() for name in ("second", "first", "second")] == [50] * 3


def test_loading_runs_no_import_that_is_never_reached(write):
    write("raise SystemExit\n", "helpers")
    write("def level(show=False):\n    if show:\n        import helpers\n    return 1\n")
    assert load("measure", "edited:level")() == 1


def test_a_worker_in_the_users_process_leaves_their_modules_alone(write):
    write("VALUE = 3\n", "helpers")
    write("def level():\n    import helpers\n    return helpers.VALUE\n")
    level = load("measure", "edited:level")
    level()
    helpers = sys.modules["helpers"]
    assert pickle.loads(pack_with(level, [level]))() == 3
    assert sys.modules["helpers"] is helpers


def bound(*values):
    return functools.partial(scaled, scale=values)


def with_attribute(value):
    def mine(network):
        return mine.scale

    mine.scale = value
    return mine


UNLIKE = {
    "ufuncs": lambda: (np.log1p, np.square),
    "methods of ufuncs": lambda: (np.add.reduce, np.multiply.reduce),
    "ufuncs of functions": lambda: (np.frompyfunc(lambda x: x, 1, 1), np.frompyfunc(lambda x: -x, 1, 1)),
    "built-ins of one name": lambda: (math.sqrt, cmath.sqrt),
    "library functions of one name": lambda: (scipy.linalg.norm, scipy.sparse.linalg.norm),
    "patterns": lambda: (re.compile("a"), re.compile("b")),
    "queues": lambda: (collections.deque([1]), collections.deque([2])),
    "fields": lambda: (collections.namedtuple("P", "a b")(1, 2), collections.namedtuple("P", "b a")(1, 2)),
    "repeats": lambda: ([scaled, bound, scaled], [scaled, bound, bound]),
    "attributes": lambda: (with_attribute(1), with_attribute(2)),
}


@pytest.mark.parametrize("pair", UNLIKE.values(), ids=UNLIKE)
def test_different_functions_have_different_digests(pair):
    one, other = map(bound, pair())
    assert has_digest(one, digest_of(bound(pair()[0])))
    assert not has_digest(other, digest_of(one))


# As release 0.3.0 printed them.
RELEASED_DIGESTS = {
    "constant": "560d7258b0339819",
    "default": "0b35b7ed60011d22",
    "cached helper": "b2678d998e779312",
    "object": "63927fc83790e1b1",
}


@pytest.mark.parametrize("kind", RELEASED_DIGESTS)
def test_a_digest_of_release_0_3_still_tells_its_function(kind, write):
    write(EDITS[kind].format(1))
    assert has_digest(load("measure", "edited:level"), RELEASED_DIGESTS[kind])
    write(EDITS[kind].format(2))
    assert not has_digest(load("measure", "edited:level"), RELEASED_DIGESTS[kind])


def scaled(network, scale):
    return network.in_degree * np.sum(scale)


class Scaled:
    def __init__(self, scale):
        self.scale = scale

    def __call__(self, network):
        return scaled(network, self.scale)


BINDINGS = {
    "partial": lambda scale: functools.partial(scaled, scale=scale),
    "partial of an array": lambda scale: functools.partial(scaled, scale=np.r_[np.ones(900), scale, np.ones(900)]),
    "closure": lambda scale: lambda network: scaled(network, scale),
    "object": Scaled,
    "method": lambda scale: Scaled(scale).__call__,
}


@pytest.mark.parametrize("bind", BINDINGS.values(), ids=BINDINGS)
def test_what_is_bound_to_a_function_is_part_of_it(bind, sweep):
    sweep(rankings=[bind(1)])
    cube = sweep(rankings=[bind(1)], runs=3)
    assert cube.done.all()
    assert all(json.loads(cube.attrs["ranking_code"]).values())
    with pytest.raises(dpah.InputError, match="has changed"):
        sweep(rankings=[bind(2)], runs=4)


def test_a_function_without_a_source_is_known_by_its_instructions(sweep):
    sweep(rankings=[eval("lambda network: network.in_degree")])
    sweep(rankings=[eval("lambda network: network.in_degree")], runs=3)
    with pytest.raises(dpah.InputError, match="has changed"):
        sweep(rankings=[eval("lambda network: network.out_degree")], runs=4)
