"""Exact seed sensitivity and seed design for sequence aligners.

The names in `__all__` are the public interface. Submodules are private.
"""

import sys

from gpuseed.version import __version__ as __version__


def __getattr__(name: str) -> object:
    """Imports a public name on first use. `__init__.pyi`, which lists them, is read only then."""
    global __getattr__, __all__
    import lazy_loader

    __getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
    return __all__ if name == "__all__" else __getattr__(name)


def __dir__() -> list[str]:
    return list(sys.modules[__name__].__all__)
