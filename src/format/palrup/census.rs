//! Telling which lemmas are missing from a PalRUP proof, and which fragment should have held them.
//!
//! A solver that was killed or lost leaves a fragment that is cut or absent. The lemma with the id X belongs to solver
//! X modulo N, and is missing if the fragment of that solver ends before X. But no file states N, and the folders of
//! the last solvers may be absent too. So the census uses the *period*: the greatest common divisor of the differences
//! between each lemma's id and its solver's number. The period is a multiple of N, and equals N in any proof of more
//! than a few lemmas.
//!
//! Invariant: a lemma that some fragment holds is never taken for missing, since its id and its solver's number are
//! equal modulo the period.

use super::folder::Folder;
use crate::base::{Buf, IdMap, list};
use crate::proof::Place;

/// A proof is not expected to come from more solvers than this. The number only bounds the guesses in messages.
const MOST_SOLVERS: u64 = 1 << 20;
/// A message names at most so many fragments.
const MOST_NAMED: usize = 3;

#[derive(Clone, Copy)]
struct Counted {
    solver: u64,
    /// The id of the last lemma, or 0.
    last_id: u64,
    /// Where the step begins that the fragment ends in, if the fragment is cut.
    cut: Option<Place>,
}

pub(super) struct Census {
    /// In the order of the [`Folder`], and so sorted by the solver's number.
    fragments: Buf<Counted>,
    /// It is 0 until a lemma's id differs from its solver's number.
    period: u64,
    /// The ids up to this number are those of the CNF's clauses. It is 0 if the CNF is not known.
    pub originals: u64,
    /// By a remainder modulo the period: the highest imported id with that remainder. The period only shrinks to one of
    /// its divisors, so two ids that have ever shared an entry belong to the same solver.
    highest_imports: IdMap<u64>,
}

fn greatest_common_divisor(one: u64, other: u64) -> u64 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}

/// The number K of the folder that holds the folder of this solver, among so many solvers.
fn group_of(solver: u64, solvers: u64) -> u64 {
    solver / ((solvers - 1).isqrt() + 1)
}

impl Census {
    pub fn new(folder: &Folder) -> Self {
        let counted = |index| Counted { solver: folder.numbers_of(index).0, last_id: 0, cut: None };
        let fragments = (0..folder.len()).map(counted).collect();
        Self { fragments, period: 0, originals: 0, highest_imports: IdMap::default() }
    }

    #[inline]
    pub fn count_lemma(&mut self, fragment: usize, id: u64) {
        let counted = &mut self.fragments[fragment];
        if counted.last_id == 0 || id - counted.last_id != self.period {
            self.period = greatest_common_divisor(id.abs_diff(counted.solver), self.period);
        }
        counted.last_id = id;
    }

    #[inline]
    pub fn count_import(&mut self, id: u64) {
        let remainder = self.solver_of(id);
        if self.highest_imports.get(remainder).is_none_or(|highest| highest < id) {
            self.highest_imports.set(remainder, id);
        }
    }

    pub fn count_cut(&mut self, fragment: usize, place: Place) {
        self.fragments[fragment].cut = Some(place);
    }

    fn solver_of(&self, id: u64) -> u64 {
        id.checked_rem(self.period).unwrap_or(id)
    }

    fn last_solver(&self) -> u64 {
        self.fragments.last().map_or(0, |last| last.solver)
    }

    /// Whether the ids follow the rule of the format. If they do not, they say nothing about their fragments.
    fn has_regular_ids(&self) -> bool {
        self.period == 0 || self.period > self.last_solver()
    }

    /// The indices of the solver's fragments. A solver has one at most, unless the folder is irregular.
    fn fragments_of(&self, solver: u64) -> std::ops::Range<usize> {
        let first_from = |solver| self.fragments.partition_point(|counted| counted.solver < solver);
        first_from(solver)..first_from(solver + 1)
    }

    fn ends_before(&self, solver: u64, id: u64) -> bool {
        self.fragments[self.fragments_of(solver)].iter().all(|counted| counted.last_id < id)
    }

    /// The indices of the fragments that may hold the lemma with this id.
    pub fn possible_holders(&self, folder: &Folder, id: u64) -> std::ops::Range<usize> {
        if self.has_regular_ids() { self.fragments_of(self.solver_of(id)) } else { 0..folder.len() }
    }

    /// Whether the lemma with this id is missing, because the fragment of its solver ends before it.
    pub fn lacks(&self, id: u64) -> bool {
        id > self.originals && self.has_regular_ids() && self.ends_before(self.solver_of(id), id)
    }

    /// The id of a lemma that is imported and missing, if there is any.
    pub fn missing_import(&self) -> Option<u64> {
        self.highest_imports.iter().map(|(_, id)| id).filter(|&id| self.lacks(id)).min()
    }

    /// Each number of solvers that agrees with the ids and with the names of the folders, the likeliest first.
    fn possible_sizes(&self, folder: &Folder) -> Vec<u64> {
        let agrees_with_names = |&size: &u64| {
            (0..folder.len())
                .map(|index| folder.numbers_of(index))
                .all(|(solver, group)| group_of(solver, size) == group)
        };
        let most = if self.period == 0 { self.last_solver() + 1 } else { self.period.min(MOST_SOLVERS) };
        let divisors = (self.last_solver() + 1..=most).filter(|&size| self.period.is_multiple_of(size));
        let sizes: Vec<u64> = divisors.clone().filter(agrees_with_names).collect();
        if sizes.is_empty() { divisors.collect() } else { sizes }
    }

    /// The name of a solver's fragment, among so many solvers, and why that fragment lacks lemmas.
    fn describe(&self, folder: &Folder, solver: u64, size: u64) -> String {
        let Some(index) = self.fragments_of(solver).next() else {
            return format!("{} is missing", folder.name_of_absent(solver, group_of(solver, size)));
        };
        let state = match (folder.len_of(index), self.fragments[index]) {
            (None, _) => "is missing".to_owned(),
            (_, Counted { cut: Some(place), .. }) => format!("is truncated{}", place.at()),
            (Some(0), _) => "is empty".to_owned(),
            (_, Counted { last_id: 0, .. }) => "has no lemma".to_owned(),
            (_, Counted { last_id, .. }) => format!("ends after lemma {last_id}"),
        };
        format!("{} {state}", folder.name_of(index))
    }

    /// Words such as `lemma 7, but p/0/1/out.palrup is missing`.
    pub fn explain_missing(&self, folder: &Folder, id: u64) -> String {
        let mut causes: Vec<String> = Vec::new();
        for size in self.possible_sizes(folder).into_iter().filter(|size| self.ends_before(id % size, id)) {
            let cause = self.describe(folder, id % size, size);
            if causes.len() < MOST_NAMED && !causes.contains(&cause) {
                causes.push(cause);
            }
        }
        if causes.is_empty() {
            return format!("lemma {id}, which no fragment holds");
        }
        format!("lemma {id}, but its fragment {}", causes.join(", or else "))
    }

    /// A warning about the fragments that end inside a step, if there are any.
    pub fn first_cut(&self, folder: &Folder) -> Option<String> {
        let mut cuts = self.fragments.iter().enumerate().filter_map(|(index, counted)| Some((index, counted.cut?)));
        let (index, place) = cuts.next()?;
        let others = match cuts.count() {
            0 => String::new(),
            more => format!(", and so are {more} more fragments"),
        };
        Some(format!(
            "{}: {place}: this fragment is truncated{others}; the whole steps are used",
            folder.name_of(index)
        ))
    }

    /// For a proof without an empty clause: words that name the fragments which are cut or missing, if there are any.
    pub fn list_incomplete(&self, folder: &Folder) -> Option<String> {
        let size = self.possible_sizes(folder).first().copied()?.min(MOST_SOLVERS);
        let is_cut = |&solver: &u64| self.fragments[self.fragments_of(solver)].iter().any(|it| it.cut.is_some());
        let is_missing = |&solver: &u64| self.fragments_of(solver).all(|index| folder.len_of(index).is_none());
        let mut incomplete = (0..size).filter(is_cut).chain((0..size).filter(is_missing));
        let named: Vec<_> =
            incomplete.by_ref().take(MOST_NAMED).map(|solver| self.describe(folder, solver, size)).collect();
        let others = match incomplete.collect::<Buf<_>>() {
            solvers if solvers.is_empty() => String::new(),
            solvers => {
                format!(
                    ", and the fragments of the solvers with the numbers {} are truncated or missing too",
                    list(solvers.iter())
                )
            }
        };
        (!named.is_empty()).then(|| format!("{}{others}", named.join(", ")))
    }
}
