"""Certify an answer of PySAT. It needs `pip install python-sat`."""

from pysat.examples.genhard import PHP
from pysat.solvers import Solver

import frat

formula = PHP(6)
solver = Solver("glucose4", formula, with_proof=True)
certificate = frat.certify(solver, formula, lrat="pigeons.lrat")

print(f"satisfiable: {certificate.satisfiable}; the core has {len(certificate.core)} clauses")
print("s VERIFIED" if frat.check(formula.clauses, "pigeons.lrat").verified else "s NOT VERIFIED")
