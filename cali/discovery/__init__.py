"""Learning a causal graph from contaminated data."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cali.discovery.learn import learn_graph

__all__ = ["learn_graph"]


def __getattr__(name: str) -> Any:
    """Late, so that the kernels below can be built with numpy alone."""
    if name != "learn_graph":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cali.discovery.learn import learn_graph

    return learn_graph
