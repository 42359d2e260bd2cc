"""C++ and CUDA sources, and the compiled extension where it has been built."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gpuseed.errors import EngineError

if TYPE_CHECKING:
    from gpuseed.kernels import _native as native

    problem: str | None
else:
    try:
        import gpuseed.kernels._native as native

        problem = None
    except ImportError as error:
        native, problem = None, f"the compiled extension cannot be loaded ({error})"

__all__ = ["available", "native", "problem", "require"]

REMEDY = "install gpuseed with pip, on a machine with GCC or Clang"


def available() -> bool:
    return problem is None


def require(purpose: str) -> None:
    if not available():
        raise EngineError(f"{purpose} cannot run: {problem}; {REMEDY}")
