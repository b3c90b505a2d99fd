"""mypyc's own names, without needing `mypy_extensions` at run time. Never compiled.

`i64` is a machine integer, and so is any sum or product with one. It overflows silently, so it
is only for values with a known bound: keys, displayed sizes and counters. A conditional
expression that mixes it with `int` is slower than either.
`acyclic=True` hides a class from the garbage collector, so it must not be left in a cycle.
`free_list_len=1` reuses the memory of the last one freed.
"""

from typing import TYPE_CHECKING

__all__ = ["i64", "mypyc_attr"]

if TYPE_CHECKING:
    from mypy_extensions import i64, mypyc_attr
else:
    i64 = int

    def mypyc_attr(**_options):
        return lambda kind: kind
