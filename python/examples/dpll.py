"""A small DPLL solver that logs a hinted proof. Each refuted branch is a lemma: its negated decisions."""

from __future__ import annotations

import itertools

import frat


class Solver:
    def __init__(self, formula: list[list[int]], proof: frat.Writer) -> None:
        self.clauses, self.proof, self.ids = dict(enumerate(formula, 1)), proof, itertools.count(len(formula) + 1)
        proof.original_batch(self.clauses.keys(), formula)

    def propagate(self, true: set[int]) -> list[int] | None:
        """Extends `true`. At a conflict it returns the clauses that became unit, and then the false one."""
        hints: list[int] = []
        while True:
            before = len(hints)
            for id, clause in self.clauses.items():
                rest = [lit for lit in clause if -lit not in true]
                if not rest:
                    return [*hints, id]
                if len(rest) == 1 and rest[0] not in true:
                    true.add(rest[0])
                    hints.append(id)
            if len(hints) == before:
                return None

    def solve(self, decisions: list[int]) -> set[int] | int:
        """Returns a model, or the id of the lemma that negates the decisions."""
        true, branches = set(decisions), list[int]()
        while (hints := self.propagate(true)) is None:
            unset = (lit for clause in self.clauses.values() for lit in clause if true.isdisjoint([lit, -lit]))
            if (lit := next(unset, None)) is None:
                return true
            if isinstance(branch := self.solve([*decisions, lit]), set):
                return branch
            true, branches = set(decisions), [*branches, branch]
        id = next(self.ids)
        self.clauses[id] = [-lit for lit in decisions]
        self.proof.add(id, self.clauses[id], hints)
        for branch in branches:
            del self.clauses[branch]
            self.proof.delete(branch)
        return id


def pigeonhole(holes: int) -> list[list[int]]:
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return seats + [
        [-one[hole], -other[hole]] for one, other in itertools.combinations(seats, 2) for hole in range(holes)
    ]


if __name__ == "__main__":
    formula = pigeonhole(5)
    with frat.Writer(track=True, check="sync", strict=2) as writer:
        Solver(formula, writer).solve([])
        report = writer.close_and_elaborate(formula, "pigeons.lrat")
    print(f"{report.core_lemmas} lemmas")
    print("s VERIFIED" if frat.check(formula, "pigeons.lrat").verified else "s NOT VERIFIED")
