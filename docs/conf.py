import nx_tkpm

project = "nx-tkpm"
author = "The nx-tkpm developers"
project_copyright = "2026, the nx-tkpm developers"
release = nx_tkpm.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
exclude_patterns = ["_build"]
html_theme = "furo"
myst_heading_anchors = 2
autodoc_typehints = "none"
numpydoc_show_class_members = False
templates_path = ["_templates"]
