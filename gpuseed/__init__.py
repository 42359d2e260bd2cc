"""Exact seed sensitivity and seed design for sequence aligners.

The names in `__all__` are the public interface. Submodules are private.
"""

import lazy_loader

from gpuseed.version import __version__ as __version__

# __init__.pyi lists the names. Each is imported on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
