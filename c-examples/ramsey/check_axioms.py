"""Checks each axiom that ramsey.cpp has used, from its note alone.

Usage: python3 check_axioms.py RAMSEY_CNF AXIOMS_CNF

The note `swap A B` claims that every graph which falsifies the axiom becomes smaller if the vertices A and B are
swapped, where graphs are compared by their edge variables in order. If that swap also maps the formula onto itself,
the least model of the formula satisfies the axiom. So the formula has a model only if it has one with all the axioms.
"""

import sys
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from math import isqrt
from pathlib import Path

Clause = frozenset[int]


def read(path: Path) -> Iterator[tuple[str, Clause]]:
    """Each clause of a tidy DIMACS file, with the comment directly before it."""
    note = ""
    for line in path.read_text().splitlines():
        if line.startswith("c "):
            note = line[2:]
        elif not line.startswith("p "):
            yield note, frozenset(map(int, line.split()[:-1]))
            note = ""


def swapped_edges(vertices: int, one: int, other: int) -> dict[int, int]:
    """For each edge variable in order, the variable of that edge after the swap."""
    variables = {frozenset(edge): number for number, edge in enumerate(combinations(range(vertices), 2), 1)}
    renamed = {one: other, other: one}
    return {number: variables[frozenset(renamed.get(end, end) for end in edge)] for edge, number in variables.items()}


def makes_smaller(image: dict[int, int], axiom: Clause) -> bool:
    """Whether each graph that falsifies the axiom is greater than its image."""
    # The later edge of a pair needs no look: if the graphs agree on the earlier edge, they agree on the later too.
    for edge, other in ((edge, other) for edge, other in image.items() if edge < other):
        graph_has_edge, image_lacks_edge = -edge in axiom, other in axiom
        if graph_has_edge and image_lacks_edge:
            return True
        if not graph_has_edge and not image_lacks_edge:
            return False
    return False


def main(formula_path: Path, axioms_path: Path) -> int:
    formula = {clause for _, clause in read(formula_path)}
    edges = max(abs(lit) for clause in formula for lit in clause)
    vertices = isqrt(2 * edges) + 1

    @cache
    def symmetry(note: str) -> dict[int, int] | None:
        """The images of the edges under the swap that the note names, if that swap maps the formula onto itself."""
        match note.split():
            case ["swap", one, other] if all(end.isdecimal() and int(end) < vertices for end in (one, other)):
                image = swapped_edges(vertices, int(one), int(other))
                mapped = {frozenset(image[lit] if lit > 0 else -image[-lit] for lit in clause) for clause in formula}
                return image if mapped == formula else None
        return None

    axioms = list(read(axioms_path))
    for number, (note, axiom) in enumerate(axioms, 1):
        if (image := symmetry(note)) is None or not makes_smaller(image, axiom):
            print(f"axiom {number} {sorted(axiom, key=abs)} does not follow from its note {note!r}")
            return 1
    print(f"all {len(axioms)} axioms are right")
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])) if len(sys.argv) == 3 else __doc__)
