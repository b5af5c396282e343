"""python -m benchmarks [GROUP...]"""

import compileall
import importlib
import os
import platform
import sys
from pathlib import Path

GROUPS = (
    "startup",
    "engine",
    "scale",
    "files",
    "growth",
    "range",
    "networks",
    "sites",
    "decisions",
    "periods",
    "uncertainty",
    "formulas",
)

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"Unknown group {', '.join(unknown)}. Choose from: {', '.join(GROUPS)}.")
print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
# An installed package has its bytecode, as the peers do. A checkout may not.
compileall.compile_dir(Path(__file__).parent.parent / "fuzzytp", quiet=1)
for group in sys.argv[1:] or GROUPS:
    print(f"\n{group}", flush=True)
    importlib.import_module(f"benchmarks.{group}").main()
