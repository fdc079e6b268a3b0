"""What normal looks like: mechanisms, noise, replacement densities and the fitted SCM."""

from functools import partial

from cali.released import moved_module

__getattr__ = partial(moved_module, __name__)
