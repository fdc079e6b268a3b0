"""Keeping what a model shows of itself true: fits that take effect whole, and a frozen graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NoReturn, TypeVar, cast

import networkx as nx

from cali.errors import InputError

Method = TypeVar("Method", bound=Callable[..., Any])
REFIT = "Edit a copy of it, as from graph_.copy(), and fit again with that as graph=."


def whole_or_not_at_all(method: Method) -> Method:
    """It runs on a draft, so that an error or Ctrl-C leaves the model as it was."""

    @wraps(method)
    def on_a_draft(self: Any, *arguments: Any, **options: Any) -> Any:
        iterators = {name: it for name, it in vars(self).items() if isinstance(it, Iterator)}
        vars(self).update({name: list(it) for name, it in iterators.items()})  # for another try
        draft = object.__new__(type(self))
        vars(draft).update(vars(self))
        method(draft, *arguments, **options)
        self.__dict__ = vars(draft) | iterators  # a fit leaves the settings as they were given
        return self

    return cast(Method, on_a_draft)


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise nx.NetworkXError(f"A fitted model's graph cannot change. {REFIT}")


class FittedGraph:
    """The attribute `graph_`, which only `set_on` changes."""

    def __get__(self, model: Any, owner: Any = None) -> nx.DiGraph:
        if model is None:
            return self
        if "graph_" not in vars(model):
            raise AttributeError("There is no graph_ before a fit.")
        return vars(model)["graph_"]

    def __set__(self, model: Any, graph: Any) -> None:
        raise AttributeError(f"graph_ only shows the graph that was fitted. {REFIT}")

    @staticmethod
    def set_on(model: Any, graph: nx.DiGraph) -> None:
        frozen = nx.freeze(graph.copy())
        changing = [name for name, it in vars(frozen).items() if it is frozen.add_edge]
        vars(frozen).update(dict.fromkeys(changing, _refuse))
        vars(model)["graph_"] = frozen


def check_lags_unchanged(shown: nx.DiGraph, fitted: nx.DiGraph) -> None:
    """Freezing a graph leaves the attributes of its edges open."""
    if list(shown.edges(data="lag")) != list(fitted.edges(data="lag")):
        raise InputError(f"The lags in graph_ were edited after the fit. {REFIT}")
