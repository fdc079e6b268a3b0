"""The estimators."""

from functools import partial

from cali.released import moved_module

__getattr__ = partial(moved_module, __name__)
