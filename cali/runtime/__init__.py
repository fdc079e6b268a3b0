"""What the methods run on: compiled kernels, threads, progress and late imports.

`kernels` marks kernels and calls them, by the types in `signatures`, once `contracts` and
`indices` have checked the arguments. When the package is built, `lowering` has numba translate them
to LLVM's portable code, which `older_llvm` reads. On first use, `machine_code` turns that into code
for the processor at hand, and `store` keeps it. If any of this fails, `fallback` takes over.
"""
