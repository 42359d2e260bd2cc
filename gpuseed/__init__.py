"""Exact seed sensitivity and seed design for sequence aligners.

The names in `__all__` are the public interface. Submodules are private.
"""

from gpuseed.version import __version__ as __version__


def __getattr__(name: str) -> object:
    """Imports a public name on first use. `__init__.pyi`, which lists them, is read only then."""
    import lazy_loader

    load, _, names = lazy_loader.attach_stub(__name__, __file__)
    globals().update(__getattr__=load, __all__=names)
    return names if name == "__all__" else load(name)


def __dir__() -> object:
    return globals().get("__all__") or __getattr__("__all__")
