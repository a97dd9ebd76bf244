//! A DPLL solver that proves its answer: `cargo run --example dpll`.
//!
//! It refutes the pigeonhole formula. Its lemmas are the negated decisions of each branch that fails.

use frat::streams::{self, Input, Output};
use frat::{Options, Result, Writer};

struct Solver<'a> {
    clauses: &'a [Vec<i32>],
    /// The true literals, and those among them that were chosen.
    trail: Vec<i32>,
    decisions: Vec<i32>,
    proof: Writer,
}

impl Solver<'_> {
    /// The literals that are not false, of the shortest clause that is not yet true.
    fn shortest_open_clause(&self) -> Option<Vec<i32>> {
        let open = self.clauses.iter().filter(|clause| !clause.iter().any(|lit| self.trail.contains(lit)));
        open.map(|clause| clause.iter().copied().filter(|lit| !self.trail.contains(&-lit)).collect())
            .min_by_key(Vec::len)
    }

    /// Whether the trail extends to a model. If not, the negated decisions are logged as a lemma.
    fn search(&mut self) -> Result<bool> {
        loop {
            match self.shortest_open_clause().as_deref() {
                None => return Ok(true),
                Some([]) => break,
                Some(&[unit]) => self.trail.push(unit),
                Some(&[lit, ..]) => {
                    let before = self.trail.len();
                    self.trail.push(lit);
                    self.decisions.push(lit);
                    if self.search()? {
                        return Ok(true);
                    }
                    self.decisions.pop();
                    self.trail.truncate(before);
                    self.trail.push(-lit);
                }
            }
        }
        let lemma: Vec<i32> = self.decisions.iter().map(|lit| -lit).collect();
        self.proof.add_lits(&lemma).map(|()| false)
    }
}

fn pigeonhole(holes: i32) -> Vec<Vec<i32>> {
    let sits = |pigeon, hole| pigeon * holes + hole + 1;
    let mut clauses: Vec<Vec<i32>> =
        (0..=holes).map(|bird| (0..holes).map(|hole| sits(bird, hole)).collect()).collect();
    for (hole, one) in (0..holes).flat_map(|hole| (0..=holes).map(move |one| (hole, one))) {
        clauses.extend((0..one).map(|other| vec![-sits(one, hole), -sits(other, hole)]));
    }
    clauses
}

fn main() -> Result<()> {
    let (formula, options) = (pigeonhole(5), Options::new().with_verify(true));
    let mut proof = Writer::open(None, &options)?;
    formula.iter().try_for_each(|clause| proof.original_lits(clause))?;

    let mut solver = Solver { clauses: &formula, trail: Vec::new(), decisions: Vec::new(), proof };
    if solver.search()? {
        println!("s SATISFIABLE");
        return solver.proof.close();
    }

    let mut lrat = Vec::new();
    let (cnf, output) = (Input::clauses(&formula), Output::writer(&mut lrat));
    let report = streams::close_and_elaborate(solver.proof, Some(cnf), Some(output), &options)?;
    println!("c {} lemmas are needed, in {} bytes of LRAT\ns VERIFIED", report.core_lemmas, lrat.len());
    Ok(())
}
