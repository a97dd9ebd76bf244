"""Proves W(2;3,9) = 77, leaves a bundle for each side of that claim, and draws the proof.

The numbers from 1 to 76 can be coloured red and blue without a red arithmetic progression of 3 numbers or a blue one
of 9. The numbers from 1 to 77 cannot. This needs `pip install '.[pysat,plot]'`.
"""

from pysat.solvers import Solver

import frat


def progressions(length: int, last: int) -> list[list[int]]:
    spans = ((start, step) for step in range(1, last) for start in range(1, last - (length - 1) * step + 1))
    return [[start + index * step for index in range(length)] for start, step in spans]


def clauses(last: int) -> tuple[list[list[int]], list[list[int]]]:
    """The clauses against red progressions, and those against blue ones. Variable N is true if the number N is red."""
    return [[-number for number in numbers] for numbers in progressions(3, last)], progressions(9, last)


for last in 76, 77:
    red, blue = clauses(last)
    with Solver("cadical195", red + blue, with_proof=True) as solver:
        print(frat.certify(solver, red + blue, bundle=f"w{last}"))
        proof = solver.get_proof()

groups = {"no red 3": range(1, len(red) + 1), "no blue 9": range(len(red) + 1, len(red + blue) + 1)}
frat.stat(proof, red + blue).plot(groups).savefig("profile.png", dpi=75)
