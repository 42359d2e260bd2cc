"""The compiled extension. Where it has not been built, `native` is None."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gpuseed.errors import UnavailableError

_failure: ImportError | None = None

if TYPE_CHECKING:
    from gpuseed.kernels import _native as native
else:
    try:
        import gpuseed.kernels._native as native
    except ImportError as error:
        native = None
        _failure = error

__all__ = ["has_kernels", "native", "require_kernels"]


def has_kernels() -> bool:
    return _failure is None


def require_kernels(purpose: str) -> None:
    if not has_kernels():
        raise UnavailableError(
            f"{purpose} cannot run: the compiled extension cannot be loaded ({_failure}); "
            "install gpuseed with pip, on a machine with GCC or Clang"
        )
