"""Cube-and-conquer with one checked proof: on a process pool, any executor, or a Dask cluster.

outcome = frat.cubes.solve("f.cnf", "f.icnf", "cadical -q --frat=1 {cnf} {proof}", "run", lrat="f.lrat")
"""

from ._run import solve
from ._verify import Outcome
from ._work import CubesFailed

__all__ = ["CubesFailed", "Outcome", "solve"]
