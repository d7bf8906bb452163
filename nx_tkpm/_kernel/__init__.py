"""The compiled kernel."""

import os
import sys

# Python started in a checkout imports this folder, which holds sources only. The compiled
# module is then taken from the installed copy.
__path__ += [
    folder
    for entry in sys.path
    if isinstance(entry, str)
    and os.path.isdir(folder := os.path.join(entry, "nx_tkpm", "_kernel"))
    and folder not in __path__
]

try:
    from ._native import *  # noqa: F403
except ModuleNotFoundError as error:
    raise ImportError(
        f"nx_tkpm's compiled kernel is not built for this Python. Run `{sys.executable} -m pip "
        "install .` in the folder that holds pyproject.toml."
    ) from error
