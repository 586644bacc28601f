"""The commands and snippets of the README and the tutorials run, and print what the pages show."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT

import dpah_dask as dpah

BLOCK = re.compile(r"(?:Save this as `(.+)`:\n\n)?```(\w+)\n((?s:.*?))```")
# The package is installed already, and its tests are running.
INSTALL = re.compile(r"(python3 -m venv .venv && .venv/bin/pip install .*? && )?\.venv/bin/(pytest)?")
PAGES_WITH_EXAMPLES = sorted(page.name for page in ROOT.glob("docs/*.md") if b"```pycon" in page.read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial-audit.md", "docs/tutorial-sweep.md"])
@pytest.mark.posix("the pages' bash commands")
def test_a_page_runs_and_prints_what_it_shows(page, tmp_path):
    shutil.copytree(ROOT / "notebooks/example", tmp_path / "notebooks/example")
    environment = os.environ | {"PATH": f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"}
    printed = None
    for name, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language == "text":
            assert text.split() == printed.split()
        else:
            program = ["bash", "-e", "-o", "pipefail"] if language == "sh" else [sys.executable]
            code = INSTALL.sub("", text)
            printed = subprocess.check_output([*program, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert printed


@pytest.mark.slow
@pytest.mark.parametrize("page", ["docs/configs.md", "docs/own.md"])
def test_each_config_of_a_page_runs(page, client, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks/example", tmp_path / "example")
    monkeypatch.chdir(tmp_path)
    blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    code = "\n".join(text for _, language, text in blocks if language == "python")
    (tmp_path / "mine.py").write_text(code, encoding="utf-8")
    configs = [text for _, language, text in blocks if language == "toml"]
    for place, text in enumerate(configs):
        (tmp_path / "sweep.toml").write_text(text, encoding="utf-8")
        assert dpah.run_sweep("sweep.toml", f"{place}.zarr", client).done.all()
    sys.modules.pop("mine", None)
    assert len(configs) > 1


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES)
def test_the_worked_examples_of_a_page_give_what_they_show(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks/example", tmp_path / "notebooks/example")
    monkeypatch.chdir(tmp_path)
    blocks = BLOCK.findall((ROOT / "docs" / page).read_text(encoding="utf-8"))
    session = "\n".join(text for _, language, text in blocks if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(session, {}, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert results.attempted
    assert not results.failed


def test_every_link_in_the_docs_leads_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


def directive_for(public):
    """The autodoc directive that documents this kind of object."""
    if inspect.ismodule(public):
        return "automodule"
    if not inspect.isclass(public):
        return "autofunction"
    if issubclass(public, BaseException):
        return "autoexception"
    return "autoclass"


def test_every_public_name_loads_and_is_in_the_reference():
    for module in (dpah, dpah.figures):
        for name in module.__all__:
            assert getattr(module, name).__doc__, name

    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    lines = {line.strip() for line in reference.splitlines()}
    directives = {f".. {directive_for(getattr(dpah, name))}:: dpah_dask.{name}" for name in dpah.__all__}
    assert directives - lines == set()
    # With no names after it, :members: stands for all of figures.__all__.
    assert re.search(r"\.\. automodule:: dpah_dask\.figures\n( +:.*\n)* +:members:\n", reference)
