"""Sphinx's settings. In the root of the checkout: ``sphinx-build -W -c docs . build/site``.

The source is the whole checkout, so that a link means the same here as on GitHub.
"""

import sys
from pathlib import Path

from sphinx.application import Sphinx

from runway_mip import __version__

sys.path.append(str(Path(__file__).with_name("_site")))

project = html_title = "runway-mip"
release = __version__
root_doc = "docs/index"
include_patterns = ["docs/**", "benchmarks/**README.md", "instances/README.md"]
exclude_patterns = [".*", "build", "**/.*"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "github_markdown", "mathml"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
# The tests run the notebooks. The site shows their saved outputs.
nb_execution_mode = "off"
highlight_language = "text"
# They would turn the two dashes of a flag into one.
smartquotes = False

default_role = "literal"
add_module_names = False
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
autodoc_member_order = "bysource"
# The usual style takes the first of two names on a line for a type.
napoleon_custom_sections = [("Attributes", "params_style")]
maximum_signature_line_length = 100

html_theme = "furo"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = False
# Its excerpts are fetched, which browsers refuse for a site that is opened as files.
html_show_search_summary = False


def setup(app: Sphinx) -> None:
    """Leave out the docstrings that Python makes up for the fields of a named tuple."""

    def is_made_up(_app: Sphinx, _what: str, _name: str, member: object, *_: object) -> bool | None:
        return (member.__doc__ or "").startswith("Alias for field") or None

    app.connect("autodoc-skip-member", is_made_up)
