"""Finds the names that compiled Python code uses."""

import dis
import functools
from types import CodeType


@functools.lru_cache(maxsize=2048)
def operands(code: CodeType, *operations: str) -> frozenset[str]:
    """Return the names on which code and its inner functions use these instructions, such as LOAD_GLOBAL."""
    names = {each.argval for each in dis.get_instructions(code) if each.opname in operations}
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= operands(constant, *operations)
    return frozenset(names)
