"""Sphinx settings. The manual builds offline, so it links to no other project's pages."""

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import extensions

import astropy_tt2000

project = "astropy-tt2000"
author = "The astropy-tt2000 developers"
copyright = f"2026, {author}"
version = release = astropy_tt2000.__version__

unused = ("intersphinx", "changelog_links", "mathjax", "viewcode")
extensions = [name for name in extensions if not any(word in name for word in unused)]
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autoclass_content = "class"
numpydoc_class_members_toctree = False

html_title = project
html_theme_options = {
    "navbar_center": [],
    "secondary_sidebar_items": {"api": ["page-toc"]},
    "globaltoc_maxdepth": 1,
    "globaltoc_includehidden": True,
}
html_sidebars = {"**": ["globaltoc"]}
plot_formats = [("png", 110)]
plot_html_show_formats = plot_html_show_source_link = False
