"""Tells a build script how to compile and link against the library in this package."""

import argparse

from . import get_include, get_library_dir

parser = argparse.ArgumentParser(prog="python -m frat", description=__doc__)
parser.add_argument("--cflags", action="store_true", help="print the compiler's flags")
parser.add_argument("--libs", action="store_true", help="print the linker's flags")
wanted = parser.parse_args()
flags = [f"-I{get_include()}"] * wanted.cflags
flags += [f"-L{get_library_dir()}", f"-Wl,-rpath,{get_library_dir()}", "-lfrat"] * wanted.libs
print(" ".join(flags) or parser.format_help())
