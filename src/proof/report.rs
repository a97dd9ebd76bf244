//! What a job counted and noticed.

use std::sync::LazyLock;

use super::profile::Profile;
use super::step::{Answer, Step, XorKind};
use crate::base::{Attachment, Error};

macro_rules! counts {
    ($($(#[doc = $doc:literal])+ $field:ident,)+) => {
        /// What a job counted and noticed. A count that does not apply to the job is zero.
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct Report {
            $($(#[doc = $doc])+ pub $field: u64,)+
            /// What was odd but did not stop the job.
            pub warnings: Vec<String>,
            /// The faults that [`lint`](crate::lint) found, in the proof's order.
            pub faults: Vec<Error>,
            /// The proof's tags, the costliest first: from [`stat`](crate::stat), and from
            /// [`elaborate`](crate::elaborate) with the option `rank`.
            pub ranking: Vec<TagCost>,
            /// The numbers in the CNF, from 1 and ascending, of the clauses that an elaborated refutation uses.
            pub core_ids: Vec<u64>,
            /// The distributions that [`stat`](crate::stat) has measured. Other jobs have none.
            pub profile: Option<Profile>,
        }

        impl Report {
            /// The name of each count, ending in NUL for the sake of C.
            pub(crate) const NAMES: &[&str] = &[$(concat!(stringify!($field), "\0")),+];

            fn raise_to(&mut self, other: &Self) {
                $(self.$field = self.$field.max(other.$field);)+
            }

            /// Adds the counts of a report that is about other steps.
            pub(crate) fn add_counts(&mut self, other: &Self) {
                $(self.$field += other.$field;)+
            }

            /// Every count, with the name of its field.
            pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
                [$((stringify!($field), self.$field)),+].into_iter()
            }
        }
    };
}

counts! {
    /// 1 if a refutation was verified that uses no axiom, else 0.
    verified,
    /// Steps of every kind.
    steps,
    /// Original clauses.
    originals,
    /// Added clauses.
    lemmas,
    /// Added clauses that came with hints.
    hinted_lemmas,
    /// Deleted clauses.
    deletions,
    /// Finalized clauses.
    finalized,
    /// Live clauses that lacked their `f` step.
    unfinalized,
    /// Relocation steps.
    relocations,
    /// Comments.
    comments,
    /// `t` steps.
    tags,
    /// The most clauses that were live at once.
    peak_live,
    /// Clauses of the CNF that the refutation uses.
    core_clauses,
    /// Lemmas that the refutation uses.
    core_lemmas,
    /// Checked lemmas that are RAT steps.
    rat_lemmas,
    /// Checked lemmas that are PR steps.
    pr_lemmas,
    /// Checked lemmas whose hints were right.
    hints_used,
    /// Checked lemmas whose hints were wrong, stale, incomplete or out of order.
    hints_repaired,
    /// Checked lemmas without hints.
    hints_missing,
    /// DRAT or LRAT deletions of a clause that was not there.
    absent_deletions,
    /// Ignored deletions: of a unit or reason clause in DRAT, and of any clause under `deletions=ignore`.
    ignored_deletions,
    /// Hints of the lemmas that the refutation uses.
    core_hints,
    /// Queries of an incremental solver.
    queries,
    /// Answers that a query is satisfiable.
    sat_answers,
    /// Answers that a query is unsatisfiable.
    unsat_answers,
    /// Queries that the solver gave up.
    unknown_answers,
    /// Literals of all lemmas. This count and the next five come from [`stat`](crate::stat).
    lemma_lits,
    /// The most literals in one lemma.
    max_width,
    /// Hints of all lemmas.
    hints,
    /// The most hints of one lemma.
    max_hints,
    /// The most literals in a lemma that the refutation uses.
    core_width,
    /// The most lemmas on a path from an original to the conclusion, where each lemma cites the clause before it.
    core_depth,
    /// Checked lemmas that are SR steps.
    sr_lemmas,
    /// Original XORs.
    xor_originals,
    /// Added XORs.
    xor_lemmas,
    /// XORs of the CNF that the refutation uses.
    core_xors,
    /// From [`lift`](crate::lift): the least variable that a RAT, PR or SR step of the core changes, or 0.
    least_pivot,
    /// Checked lemmas whose missing or wrong hints were found while the proof was still being written.
    hints_found_ahead,
    /// Axioms that a verified refutation uses. If there are any, the verdict depends on them, and `verified` is 0.
    core_axioms,
}

/// What the lemmas under one `t` step or comment cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TagCost {
    /// The tag, such as `t 7` or `c vivify`. Lemmas without a tag come under `(untagged)`, and all tags beyond the
    /// first 4096 under `(other)`.
    pub tag: String,
    /// Lemmas under the tag.
    pub lemmas: u64,
    /// Lemmas under the tag that have no hints.
    pub unhinted: u64,
    /// Literals that the elaborator propagated in search of hints for the lemmas under the tag.
    pub work: u64,
}

impl Attachment for Report {}

impl Error {
    /// What had been counted and noticed when the work stopped.
    pub fn report(&self) -> &Report {
        static EMPTY: LazyLock<Report> = LazyLock::new(Report::default);
        self.attachment().and_then(|attachment| attachment.downcast_ref()).unwrap_or(&EMPTY)
    }
}

impl Report {
    /// The count with this name. In the name, `-` and `_` are the same.
    pub fn get(&self, name: &str) -> Option<u64> {
        let name = name.replace('-', "_");
        self.counts().find(|count| count.0 == name).map(|count| count.1)
    }

    /// Clears the counts of steps. This is for a pass over converted steps: the report should count the steps of the
    /// user's file, and not the steps that the conversion made of them.
    pub(crate) fn without_step_counts(self) -> Self {
        Self { steps: 0, lemmas: 0, hinted_lemmas: 0, relocations: 0, deletions: 0, finalized: 0, tags: 0, ..self }
    }

    /// Merges in the report of another pass of the same job. The passes see the same steps, so each count becomes the
    /// larger of the two counts, and not their sum.
    pub(crate) fn absorb(&mut self, mut other: Self) {
        self.raise_to(&other);
        other.warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.append(&mut other.warnings);
        self.faults.append(&mut other.faults);
        self.ranking.append(&mut other.ranking);
        self.core_ids.append(&mut other.core_ids);
    }

    #[inline]
    pub(crate) fn count(&mut self, step: &Step<'_>) {
        self.steps += 1;
        match step {
            Step::Original(..) => self.originals += 1,
            Step::Add(lemma) | Step::Replace(lemma) => {
                self.lemmas += 1;
                self.hinted_lemmas += u64::from(!lemma.hints.is_empty());
            }
            Step::Delete(..) => self.deletions += 1,
            Step::DeleteIds(ids) => self.deletions += ids.len() as u64,
            Step::Finalize(..) => self.finalized += 1,
            Step::Relocate(_) => self.relocations += 1,
            Step::Comment(_) => self.comments += 1,
            Step::Tag(_) => self.tags += 1,
            Step::Query(_) => self.queries += 1,
            Step::Answer(Answer::Satisfiable { .. }) => self.sat_answers += 1,
            Step::Answer(Answer::Unsatisfiable { .. }) => self.unsat_answers += 1,
            Step::Answer(Answer::Unknown) => self.unknown_answers += 1,
            Step::Weaken(_) | Step::Restore(_) => {}
            Step::Xor(xor) => match xor.kind {
                XorKind::Original => self.xor_originals += 1,
                XorKind::Sum | XorKind::FromClauses => self.xor_lemmas += 1,
                XorKind::Delete | XorKind::Finalize | XorKind::DeleteIds => {}
            },
        }
    }
}
