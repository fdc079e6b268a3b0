"""The marks of compiled functions, which live in `cali.runtime.kernels`."""

from cali.runtime.kernels import hot, inner, kernel

__all__ = ["hot", "inner", "kernel"]
