//! The cost of a proof's lemmas by tag, which tells a solver's author where hints would pay off (section 3 of the FRAT
//! paper).
//!
//! If a `t` step lies between a lemma and the previous lemma or comment, that step is the lemma's tag. Otherwise the
//! last comment before the lemma serves as its tag.

use std::collections::BTreeMap;
use std::mem::take;

use crate::proof::{Step, TagCost, forgotten_original};

#[derive(Clone, Copy, Default)]
struct Cost {
    lemmas: u64,
    unhinted: u64,
    work: u64,
}

impl Cost {
    fn add(&mut self, other: Self) {
        self.lemmas += other.lemmas;
        self.unhinted += other.unhinted;
        self.work += other.work;
    }

    fn of(hints: &[i64], work: u64) -> Self {
        Self { lemmas: 1, unhinted: u64::from(hints.is_empty()), work }
    }
}

#[derive(Default)]
pub(crate) struct Ranking {
    costs: BTreeMap<String, Cost>,
    /// The cost of the lemmas without a `t` step that have been read since the last comment was read.
    run: Cost,
    /// Going forward: the last comment, and the `t` step that waits for its lemma.
    comment: Option<String>,
    tag: Option<u64>,
    /// Going backward: the cost of the lemma that was read last. Its `t` step, if it has one, is still to be read.
    last: Cost,
}

fn label(comment: &[u8]) -> String {
    format!("c {}", String::from_utf8_lossy(&comment[..comment.len().min(80)]).replace(char::is_control, " "))
}

impl Ranking {
    const MOST_TAGS: usize = 4096;

    fn credit(&mut self, tag: Option<String>, cost: Cost) {
        if cost.lemmas > 0 {
            let tag = tag.unwrap_or_else(|| "(untagged)".to_owned());
            let fits = self.costs.len() < Self::MOST_TAGS || self.costs.contains_key(&tag);
            self.costs.entry(if fits { tag } else { "(other)".to_owned() }).or_default().add(cost);
        }
    }

    pub fn forward(&mut self, step: Step) {
        match step {
            Step::Tag(tag) => self.tag = Some(tag),
            Step::Add(lemma) | Step::Replace(lemma) => match self.tag.take() {
                Some(tag) => self.credit(Some(format!("t {tag}")), Cost::of(lemma.hints, 0)),
                None => self.run.add(Cost::of(lemma.hints, 0)),
            },
            Step::Comment(text) if forgotten_original(text).is_some() => {}
            Step::Comment(text) => {
                let (before, run) = (self.comment.replace(label(text)), take(&mut self.run));
                self.credit(before, run);
                self.tag = None;
            }
            Step::Original(..)
            | Step::Delete(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::DeleteIds(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => {}
        }
    }

    /// Takes the steps from the last to the first. `work` is what the search for this step has cost.
    pub fn backward(&mut self, step: Step, work: u64) {
        let last = take(&mut self.last);
        match step {
            Step::Tag(tag) => self.credit(Some(format!("t {tag}")), last),
            Step::Add(lemma) | Step::Replace(lemma) => {
                self.run.add(last);
                self.last = Cost::of(lemma.hints, work);
            }
            Step::Comment(text) if forgotten_original(text).is_some() => {}
            Step::Comment(text) => {
                let mut run = take(&mut self.run);
                run.add(last);
                self.credit(Some(label(text)), run);
            }
            Step::Original(..)
            | Step::Delete(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::DeleteIds(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => self.last = last,
        }
    }

    /// Returns one row for each tag, with the costliest tag first.
    pub fn finish(mut self) -> Vec<TagCost> {
        self.run.add(self.last);
        let comment = self.comment.take();
        self.credit(comment, self.run);
        let row = |(tag, Cost { lemmas, unhinted, work })| TagCost { tag, lemmas, unhinted, work };
        let mut rows: Vec<_> = self.costs.into_iter().map(row).collect();
        rows.sort_by_key(|row| std::cmp::Reverse((row.work, row.unhinted, row.lemmas)));
        rows
    }
}
