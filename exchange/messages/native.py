"""mypyc's own names. Never compiled.

`i64` is a machine integer, and so is any sum or product with one. It overflows silently, so it
is only for values with a known bound: keys, displayed sizes and counters. A conditional
expression, `min` or `a = b = c` that mixes it with `int` is slower than either. `vec[i64]` is an
array of them.
`acyclic=True` hides a class from the garbage collector, so it must not be left in a cycle.
`free_list_len=1` reuses the memory of the last one freed.
"""

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

__all__ = ["append", "i64", "mypyc_attr", "vec"]
