"""Sphinx's settings for the manual. CONTRIBUTING.md has the command."""

import os
import re
from pathlib import Path

from sphinx.application import Sphinx

import dpah_dask

project = "dpah-dask"
release = dpah_dask.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]

# Links name headings as GitHub does, so that the pages read well in the repository too.
myst_heading_anchors = 3
# Typography would turn the two hyphens of a flag into a dash.
smartquotes = False

default_role = "literal"
add_module_names = False
autodoc_member_order = "bysource"
# The annotations name internal types, so the docstrings say in words what a parameter takes.
autodoc_typehints = "none"
napoleon_attr_annotations = False
# Members of public classes that only the package itself uses. What the reference lists, we promise to keep.
autodoc_default_options = {
    "exclude-members": "are_groups_alike, bare, error, hides_the_top, named_groups, parts, rows, weighted"
}
napoleon_google_docstring = False
napoleon_use_ivar = True

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
# Files at the top of the repository, by the pages that show them.
TOP_FILES = {"index": ROOT / "README.md", "contributing": ROOT / "CONTRIBUTING.md"}
LOCAL_LINK = re.compile(r"\[(?P<text>[^\]]*)\]\((?!http)(?P<path>[^)#]+)(?P<anchor>#[^)]*)?\)")


def _with_site_links(markdown: str, folder: Path) -> str:
    """Rewrite the links of a file in `folder`, which work in the repository, so that they work in the site."""
    pages = {file: DOCS / f"{page}.md" for page, file in TOP_FILES.items()}

    def rewrite(link: re.Match[str]) -> str:
        target = (folder / link["path"]).resolve()
        if target.is_dir():  # the site has no page for a folder
            return f"`{target.relative_to(ROOT).as_posix()}/`"
        path = Path(os.path.relpath(pages.get(target, target), DOCS))
        return f"[{link['text']}]({path.as_posix()}{link['anchor'] or ''})"

    return LOCAL_LINK.sub(rewrite, markdown)


def _prepare_page(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = _with_site_links(source[0], DOCS)
    if page in TOP_FILES:
        file = TOP_FILES[page]
        app.env.note_dependency(str(file))
        source[0] = _with_site_links(file.read_text(encoding="utf-8"), ROOT) + "\n" + source[0]


def _without_constructor(app: Sphinx, kind: str, name: str, *_: object) -> tuple[str, None] | None:
    """Hide the arguments of the result classes, which users get from us. Only a Network is theirs to make."""
    if kind == "class" and name != "dpah_dask.Network":
        return "", None
    return None


def setup(app: Sphinx) -> None:
    app.connect("source-read", _prepare_page)
    app.connect("autodoc-process-signature", _without_constructor)
