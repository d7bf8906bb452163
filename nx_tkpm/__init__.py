"""Top-k, exact and weighted perfect matchings for networkx.

Every ``import networkx`` imports this module to learn about the backend, so it loads nothing:
each public name is imported when it is first used.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

__version__ = "0.1.0"

# The functions that take a graph and `backend=`, by module.
_DISPATCHED = {
    "weighted": ("max_weight_perfect_matching", "min_weight_perfect_matching"),
    "top_k.api": (
        "top_k_perfect_matching",
        "min_top_k_perfect_matching",
        "type_constrained_matching",
    ),
    "exact.api": (
        "exact_matching_blowup",
        "exact_matching",
        "has_exact_matching",
        "red_count_spectrum",
    ),
    "exact.quota": ("max_weight_exact_matching", "min_weight_exact_matching"),
    "structure.api": (
        "neighborhood_diversity_partition",
        "neighborhood_diversity",
        "prototype_graph",
        "blowup_graph",
        "bandwidth_ordering",
        "bandwidth",
    ),
}
_OTHERS = {
    "core.matching": ("Matching",),
    "core.errors": ("NoPerfectMatching", "NoExactMatching", "TimeLimitExceeded"),
    "drawing": ("draw_matching", "draw_blowup"),
    "extend": ("extend_networkx",),
}
_HOMES = {name: home for home, names in (_DISPATCHED | _OTHERS).items() for name in names}
_SUBMODULES = ("sparse", "sage", "symbolic")

if _TYPE_CHECKING:
    from .core.errors import NoExactMatching as NoExactMatching
    from .core.errors import NoPerfectMatching as NoPerfectMatching
    from .core.errors import TimeLimitExceeded as TimeLimitExceeded
    from .core.matching import Matching as Matching
    from .drawing import *  # noqa: F403
    from .exact.api import *  # noqa: F403
    from .exact.quota import *  # noqa: F403
    from .extend import *  # noqa: F403
    from .structure.api import *  # noqa: F403
    from .top_k.api import *  # noqa: F403
    from .weighted import *  # noqa: F403
else:
    __all__ = list(_HOMES)


def __getattr__(name: str) -> _Any:
    if name in _SUBMODULES:
        return _import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted([*_HOMES, "__version__"])


def _backend_info() -> dict[str, _Any]:
    """Describe the backend to networkx."""
    own = [name for names in _DISPATCHED.values() for name in names]
    return {
        "backend_name": "tkpm",
        "project": "nx-tkpm",
        "package": "nx_tkpm",
        "short_summary": "Fast, exact weighted matching.",
        "functions": {name: {} for name in ["max_weight_matching", "min_weight_matching", *own]},
    }
