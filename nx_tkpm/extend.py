"""Exposing the functions in networkx's own namespace, on request."""

import networkx as nx

import nx_tkpm

__all__ = ["extend_networkx"]


def extend_networkx() -> list[str]:
    """Make the package's functions available as ``nx.<name>`` and ``nx.algorithms.<name>``.

    A name that networkx has already is left alone. Calling this again changes nothing.

    Returns
    -------
    list of str
        The names that now lead to this package.

    Examples
    --------
    >>> "top_k_perfect_matching" in nx_tkpm.extend_networkx()
    True
    >>> nx.top_k_perfect_matching(nx.path_graph(4), 1).value
    1
    """
    names = [name for home in nx_tkpm._DISPATCHED.values() for name in home]
    exposed = []
    for name in [*names, *nx_tkpm._OTHERS["drawing"]]:
        function = getattr(nx_tkpm, name)
        if all(getattr(module, name, function) is function for module in (nx, nx.algorithms)):
            setattr(nx, name, function)
            setattr(nx.algorithms, name, function)
            exposed.append(name)
    return exposed
