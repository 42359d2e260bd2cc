from importlib.metadata import version

import gpuseed


def test_the_version_is_the_installed_one():
    assert gpuseed.__version__ == version("gpuseed")
