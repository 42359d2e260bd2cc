import re
from importlib.metadata import version

import gpuseed
from support.commands import ROOT

LAYERS = "errors kernels checks workers seeds models automata problem results engines"
LAYERS += " search training io jobs"


def test_imports_point_one_way():
    order = LAYERS.split()
    for path in (ROOT / "gpuseed").rglob("*.py"):
        own = path.relative_to(ROOT / "gpuseed").parts[0].removesuffix(".py")
        if own != "__init__":
            for imported in re.findall(r"from gpuseed(?:\.| import )(\w+)", path.read_text()):
                assert order.index(imported) <= order.index(own), path


def test_the_version_is_the_installed_one():
    assert gpuseed.__version__ == version("gpuseed")
