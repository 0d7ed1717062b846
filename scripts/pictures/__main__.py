"""Make every picture of the manual: ``make pictures``."""

import pkgutil
import subprocess
import sys
from pathlib import Path

for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
    if not module.name.startswith("_"):
        subprocess.run([sys.executable, "-m", f"scripts.pictures.{module.name}"], check=True)
