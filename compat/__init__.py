"""What base R, stats, boot, MASS and spdep give an R user, under R's names."""

import sys

from compat.core.exports import attach
from compat.core.moved import FormerModules
from compat.r.missing import INSTEAD

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = attach(__name__, INSTEAD)
sys.meta_path.append(FormerModules())
