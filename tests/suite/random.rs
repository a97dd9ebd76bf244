//! Small random formulas, and proofs of them with every kind of step.

use fastrand::Rng;

use crate::plain::{Clause, Clauses, is_satisfiable, justify, split_witness};
use crate::support::words;

#[derive(Clone, Debug)]
pub struct Step {
    pub letter: char,
    pub id: i64,
    pub lits: Clause,
    pub witness: Clause,
    /// The hints, or the pairs of a relocation.
    pub numbers: Vec<i64>,
}

impl Step {
    pub fn new(letter: char, id: i64, lits: Clause) -> Self {
        Self { letter, id, lits, witness: Vec::new(), numbers: Vec::new() }
    }

    pub fn frat(&self) -> String {
        let (lits, numbers) = (words(&self.lits) + &words(&self.witness), words(&self.numbers));
        match self.letter {
            'r' => format!("r {numbers}0\n"),
            'a' if !numbers.is_empty() => format!("a {} {lits}0 l {numbers}0\n", self.id),
            letter => format!("{letter} {} {lits}0\n", self.id),
        }
    }

    pub fn drat(&self) -> String {
        match self.letter {
            'a' => format!("{}{}0\n", words(&self.lits), words(&self.witness)),
            'd' => format!("d {}0\n", words(&self.lits)),
            _ => String::new(),
        }
    }

    pub fn log(&self, writer: &mut frat::Writer) -> frat::Result<()> {
        let id = self.id as u64;
        match self.letter {
            'o' => writer.original(id, &self.lits),
            'a' if self.witness.is_empty() => writer.add(id, &self.lits, &self.numbers),
            'a' if !split_witness(&self.witness).1.is_empty() => {
                let (true_lits, pairs) = split_witness(&self.witness);
                let is_pivot_mapped = pairs.iter().any(|pair| pair[0].abs() == true_lits[0].abs());
                writer.add_sr(id, &self.lits, &true_lits[usize::from(is_pivot_mapped)..], pairs, &self.numbers)
            }
            'a' => writer.add_pr(id, &self.lits, &self.witness, &self.numbers),
            'd' => writer.delete(id, &self.lits),
            'f' => writer.finalize(id, &self.lits),
            _ => writer.reloc(&self.numbers.chunks(2).map(|pair| [pair[0] as u64, pair[1] as u64]).collect::<Vec<_>>()),
        }
    }
}

pub struct Case {
    pub rng: Rng,
    pub cnf: Vec<Clause>,
    pub steps: Vec<Step>,
    /// Whether every step is right, and the proof is a refutation.
    pub valid: bool,
    variables: i32,
    has_substitutions: bool,
    live: Clauses,
    /// The originals that are still to come. A deleted one may come again.
    later: Clauses,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        Self::generate(seed, false)
    }

    pub fn generate(seed: u64, has_substitutions: bool) -> Self {
        let mut case = Self::without_steps(seed, has_substitutions);
        case.derive(true);
        case.refute();
        case
    }

    /// A formula that is unsatisfiable if the case is `valid`. Otherwise the solver is careless too.
    pub fn without_steps(seed: u64, has_substitutions: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (variables, careless) = (rng.i32(2..=6), rng.u8(..4) == 0);
        let mut case = Self {
            rng,
            cnf: Vec::new(),
            steps: Vec::new(),
            valid: !careless,
            variables,
            has_substitutions,
            live: Clauses::new(),
            later: Clauses::new(),
        };
        while is_satisfiable(&case.cnf) {
            let len = if case.rng.u8(..12) == 0 { case.rng.usize(1..5) } else { case.rng.usize(2..4) };
            let clause = case.lits(len, variables);
            case.cnf.push(clause);
        }
        if careless {
            case.cnf.pop();
        }
        case
    }

    /// Starts the steps anew from the CNF, and takes some of every kind. Only FRAT can have `late_originals`.
    pub fn derive(&mut self, has_late_originals: bool) {
        (self.steps, self.live) = Default::default();
        let again: Vec<_> = self.cnf.iter().filter(|_| has_late_originals && self.rng.u8(..16) == 0).cloned().collect();
        self.later = (1..).zip(self.cnf.iter().cloned().chain(again)).collect();
        let late = self.rng.usize(..3) * self.rng.usize(..3) * usize::from(has_late_originals);
        while self.later.len() > late {
            self.introduce();
        }
        for _ in 0..self.rng.usize(..40) {
            self.wander(!self.valid);
        }
        while !self.later.is_empty() {
            self.introduce();
        }
    }

    pub fn refute(&mut self) {
        self.conquer(&mut Vec::new());
        self.finalize();
    }

    /// Ends the steps, and returns the clauses that are live.
    pub fn finalize(&mut self) -> Vec<Clause> {
        self.steps.extend(self.live.iter().map(|(&id, lits)| Step::new('f', id, lits.clone())));
        self.live.values().cloned().collect()
    }

    /// With the odd repeat or tautology.
    pub fn lits(&mut self, len: usize, variables: i32) -> Clause {
        let mut lits: Clause = (0..len).map(|_| self.rng.i32(1..=variables) * [1, -1][self.rng.usize(..2)]).collect();
        if self.rng.u8(..4) > 0 {
            lits = distinct(&lits, i32::abs);
        }
        lits
    }

    /// One or two swaps or single pairs of literals.
    pub fn pairs(&mut self) -> Clause {
        let mut pairs = Clause::new();
        for _ in 0..self.rng.usize(1..3) {
            let [one, other] = [(); 2].map(|()| self.lits(1, self.variables)[0]);
            pairs.extend(&[one, other, other, one][..if self.rng.bool() { 2 } else { 4 }]);
        }
        pairs
    }

    fn free_id(&mut self) -> i64 {
        let most = [3, 200, i64::MAX][self.rng.usize(..3)].saturating_add(self.live.len() as i64);
        std::iter::repeat_with(|| self.rng.i64(1..=most)).find(|id| !self.live.contains_key(id)).unwrap()
    }

    fn enter(&mut self, step: Step) {
        self.live.insert(step.id, step.lits.clone());
        self.steps.push(step);
    }

    fn introduce(&mut self) {
        let Some(number) = self.rng.choice(self.later.keys().copied()) else { return };
        let (id, mut lits) = (
            if self.live.contains_key(&number) { self.free_id() } else { number },
            self.later.remove(&number).unwrap(),
        );
        self.rng.shuffle(&mut lits);
        self.enter(Step::new('o', id, lits));
    }

    fn add(&mut self, lits: Clause, witness: Clause, mut hints: Vec<i64>) {
        match self.rng.u8(..8) {
            0..3 => hints.clear(),
            3 => self.rng.shuffle(&mut hints),
            4 => hints.retain(|_| self.rng.u8(..4) > 0),
            _ => {}
        }
        let id = self.free_id();
        self.enter(Step { letter: 'a', id, lits, witness, numbers: hints });
    }

    /// A careless solver forgets the originals to come, or a live clause.
    fn wander(&mut self, careless: bool) {
        let Some(victim) = self.rng.choice(self.live.keys().copied()) else { return self.introduce() };
        match self.rng.u8(..12) {
            0 => self.introduce(),
            1..4 => {
                let others = self.live.iter().filter(|entry| *entry.0 != victim).map(|entry| entry.1);
                if careless || !is_satisfiable(others.chain(self.later.values())) {
                    self.steps.push(Step::new('d', victim, self.live.remove(&victim).unwrap()));
                }
            }
            4 => {
                let from: Vec<_> = self.live.keys().copied().filter(|_| self.rng.bool()).collect();
                let mut to = [&from[..], &[self.free_id()]].concat();
                self.rng.shuffle(&mut to);
                let moved: Vec<_> = from.iter().map(|id| self.live.remove(id).unwrap()).collect();
                self.live.extend(to.iter().copied().zip(moved));
                let numbers = from.iter().zip(&to).flat_map(|(&from, &to)| [from, to]).collect();
                self.steps.push(Step { numbers, ..Step::new('r', 0, Vec::new()) });
            }
            kind => (0..if kind < 7 { 1 } else { 6 }).for_each(|attempt| {
                let len = self.rng.usize(1..4);
                let lits = distinct(&self.lits(len, self.variables + 2), |lit| lit);
                let more = self.lits(usize::from(kind.saturating_sub(8)), self.variables + 2);
                let mut witness = distinct(&[&lits[..1], &more].concat(), |lit| lit);
                if self.has_substitutions {
                    witness.push(lits[0]);
                    witness.extend(self.pairs());
                }
                let (mut live, later) = (self.live.clone(), if careless { Clauses::new() } else { self.later.clone() });
                if careless && self.rng.bool() {
                    live.remove(&victim);
                }
                // Later attempts look for a lemma that needs its witness.
                let wanted = attempt == 0 || justify(&live, &later, &lits, &[]).is_none();
                if let Some(hints) = justify(&live, &later, &lits, &witness).filter(|_| wanted) {
                    self.add(lits, if witness.len() > 1 { witness } else { Vec::new() }, hints);
                }
            }),
        }
    }

    /// Derives `clause` by splitting, or claims it.
    fn conquer(&mut self, clause: &mut Clause) {
        let hints = |case: &Self, clause: &Clause| justify(&case.live, &Clauses::new(), clause, &[]);
        if hints(self, clause).is_none() && clause.len() < self.variables as usize + 2 {
            for sign in [1, -1] {
                clause.push(sign * (clause.len() as i32 + 1));
                self.conquer(clause);
                clause.pop();
            }
        }
        self.add(clause.clone(), Vec::new(), hints(self, clause).unwrap_or_default());
    }

    pub fn mutate(&mut self) {
        self.valid = false;
        let (index, other, lit) = (
            self.rng.usize(..self.steps.len()),
            self.rng.usize(..self.steps.len()),
            self.lits(1, self.variables + 1)[0],
        );
        let (id, copy) = (self.steps[index].id, self.steps[index].clone());
        let mut everywhere = |change: &dyn Fn(&mut Clause)| {
            self.steps
                .iter_mut()
                .filter(|step| step.id == id && step.witness.is_empty())
                .for_each(|step| change(&mut step.lits))
        };
        match self.rng.u8(..9) {
            0 => everywhere(&|lits| _ = lits.pop()),
            1 => everywhere(&|lits| lits.iter_mut().take(1).for_each(|lit| *lit = -*lit)),
            2 if self.steps.len() > 1 => _ = self.steps.remove(index),
            3 => self.steps.swap(index, other),
            4 => self.steps.insert(other, copy),
            5 if copy.letter == 'a' && !copy.lits.is_empty() => self.steps[index].witness = vec![copy.lits[0], lit],
            6 if copy.letter == 'a' => {
                self.steps[index].numbers = vec![self.steps[other].id.max(1) * i64::from(lit.signum())]
            }
            7 if !self.cnf.is_empty() => {
                let weakened = self.rng.usize(..self.cnf.len());
                self.cnf[weakened].push(lit);
            }
            _ => {
                let moved = self.steps.remove(index);
                self.steps.insert(other.min(self.steps.len()), moved);
            }
        }
    }
}

pub fn distinct(lits: &[i32], key: fn(i32) -> i32) -> Clause {
    let mut seen = std::collections::BTreeSet::new();
    lits.iter().copied().filter(|&lit| seen.insert(key(lit))).collect()
}

/// The seeds of a run: `FRAT_TEST_SCALE` times as many as `usual`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("FRAT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
