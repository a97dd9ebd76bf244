"""Print the folder of a crate that a manifest pins, which Cargo fetches if need be.

Usage: source.py MANIFEST CRATE
"""

import json
import subprocess
import sys
from pathlib import Path

command = ["cargo", "metadata", "--quiet", "--format-version=1", "--manifest-path", sys.argv[1]]
packages = json.loads(subprocess.check_output(command))["packages"]
print(next(Path(package["manifest_path"]).parent for package in packages if package["name"] == sys.argv[2]))
