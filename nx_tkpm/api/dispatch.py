"""Registering the public functions with networkx's dispatcher."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import networkx as nx

from .parameters import completed

F = TypeVar("F", bound=Callable[..., Any])


def dispatchable(function: F) -> F:
    """Let networkx route the call. The function lists `backend` in its signature, and ignores it.

    Matrices, and graphs that name another backend, go straight to the function, because the
    dispatcher would refuse them.
    """
    function.__doc__ = completed(function.__doc__)
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.name != "backend"]
    graph = parameters[0].name

    def implementation(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **kwargs)

    functools.update_wrapper(implementation, function)
    vars(implementation)["__signature__"] = signature.replace(parameters=parameters)
    implementation.__defaults__ = function.__defaults__
    implementation.__kwdefaults__ = function.__kwdefaults__

    # The names are global: take ours back after a reload, and leave alone those of others.
    name, registry = function.__name__, nx.utils.backends._registered_algorithms
    if name in registry and not registry[name].__module__.startswith("nx_tkpm"):
        name = f"tkpm_{name}"
    registry.pop(name, None)
    dispatcher = nx._dispatchable(implementation, name=name, graphs=graph, preserve_all_attrs=True)

    @functools.wraps(function)
    def public(*args: Any, backend: str | None = None, **kwargs: Any) -> Any:
        ours = backend in (None, "tkpm", "networkx")
        G = args[0] if args else kwargs.get(graph)
        native = isinstance(G, nx.Graph) and G.__networkx_backend__ == "networkx"
        if ours and (backend is not None or not native):
            return function(*args, **kwargs)
        return dispatcher(*args, backend=backend, **kwargs)

    vars(public).update(backends=dispatcher.backends, orig_func=function)
    return cast(F, public)
