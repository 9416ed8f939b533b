"""Sphinx settings. Neither the build nor the pages use the network."""

import logging

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.ext.napoleon import Config, NumpyDocstring
from sphinx_gallery.sorting import ExplicitOrder

import casteljau

# Without a handler here, the theme's colour schemes add one, which prints all of Dask's chatter.
logging.getLogger().addHandler(logging.NullHandler())

project = "Casteljau"
author = casteljau.__author__
release = casteljau.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_gallery.gen_gallery"]
exclude_patterns = ["_build"]
# The gallery's sort key cannot be cached between builds.
suppress_warnings = ["config.cache"]

html_theme = "furo"
html_title = f"Casteljau {release}"
html_show_copyright = False
html_math_renderer = "mathml"
html_static_path = ["style.css"]
html_css_files = ["style.css"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# A name between single backticks in a docstring becomes a link.
default_role = "py:obj"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
DOCSTRING_STYLE = Config(
    napoleon_use_param=False, napoleon_use_rtype=False, napoleon_custom_sections=[("Attributes", "params_style")]
)

TUTORIALS = [
    "first_curves",
    "when_doubles_are_not_enough",
    "hard_intersections",
    "cad_part",
    "cutting_a_plate",
    "outlined_word",
    "curved_triangles",
    "transfer_gmsh",
    "two_materials",
    "lagrangian_flow",
    "transfer_on_dask",
]
PAPERS = ["k_fold_accuracy", "newton_accuracy", "transfer_convergence"]

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "within_subsection_order": ExplicitOrder([f"plot_{name}.py" for name in TUTORIALS + PAPERS]),
    # An example that has not changed may still be broken by the library.
    "run_stale_examples": True,
    # Show what an example prints, and not the value of its last line.
    "capture_repr": (),
    "download_all_examples": False,
    "notebook_extensions": set(),
    "min_reported_time": float("inf"),
    "write_computation_times": False,
    "remove_config_comments": True,
    "show_signature": False,
}


def write_mathml(translator, node):
    """Browsers draw MathML themselves, where MathJax would be fetched from the network."""
    translator.body.append(tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def convert_docstring(app, what, name, obj, options, lines):
    """Read each as a method's; in a property's, Napoleon would take the words before a colon for a type."""
    lines[:] = NumpyDocstring(lines, DOCSTRING_STYLE, what="method").lines()


def setup(app):
    app.connect("autodoc-process-docstring", convert_docstring)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
