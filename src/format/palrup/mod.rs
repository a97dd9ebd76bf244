//! PalRUP (Götz, Dörr and Schreiber): the proof of a clause-sharing solver, as a folder with one *fragment* for each
//! of its N solvers.
//!
//! Solver I writes `FOLDER/K/I/out.palrup`, where K is I divided by the rounded-up root of N. A fragment has lemmas
//! and deletions as in binary LRAT, and *imports*, which restate a lemma of another fragment. The id of a lemma is I
//! modulo N, rises within its fragment, and is above all its hints. So the lemmas of all fragments, in the order of
//! their ids, are one LRAT proof. This module writes that proof to temporary storage, and the job then reads it like
//! any other LRAT.
//!
//! An import is never trusted, and is not copied: a hint always names the lemma itself. Deletions are not copied either,
//! since each ends only one fragment's use of a clause. Elaboration finds the last use of each lemma by itself.
//!
//! | Part | Its job |
//! |---|---|
//! | `folder.rs` | Finding the fragments, and reading their bytes without keeping a descriptor for each |
//! | `fragment.rs` | The steps of one fragment |
//! | `census.rs` | Which lemmas are missing, and which fragment should have held them |

mod census;
mod folder;
mod fragment;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::path::Path;
use std::sync::Arc;

use census::Census;
use folder::Folder;
pub(super) use folder::{advise_folder, writes_to_fragment};
use fragment::{Fragment, Lemma};

use crate::base::{Buf, Cancel, Error, IdMap, Monitor, Result, Status};
use crate::io::{Compression, Output, Scratch, Source, Stream};
use crate::options::Resources;
use crate::proof::Place;

/// The buffers of all fragments share about this much memory, but each has between these two sizes.
const BUFFERS: usize = 8 << 20;
const SMALLEST_BUFFER: usize = 2 << 10;
const LARGEST_BUFFER: usize = 64 << 10;
/// Progress is reported after so many lemmas.
const LEMMAS_PER_TICK: u64 = 1 << 12;

/// A PalRUP proof whose fragments have been merged.
pub(super) struct Merged {
    folder: Folder,
    census: Census,
    /// The lemmas, as binary LRAT.
    lrat: Arc<Scratch>,
    /// If every empty clause depends on a missing lemma: the id of one such lemma.
    needed_lemma: Option<u64>,
    resources: Resources,
    cancel: Cancel,
}

impl Merged {
    pub fn new(path: &Path, resources: &Resources, monitor: &Monitor) -> Result<Self> {
        let folder = Folder::new(path, &resources.temporary, &monitor.cancel)?;
        let mut census = Census::new(&folder);
        let lrat = Arc::new(merge(&folder, &mut census, (resources, monitor))?);
        census.first_cut(&folder).into_iter().for_each(|warning| monitor.warn(warning));
        let (resources, cancel) = (resources.clone(), monitor.cancel.clone());
        Ok(Self { folder, census, lrat, needed_lemma: None, resources, cancel })
    }

    /// Warns if an imported lemma is missing. `originals` is the number of the CNF's clauses, if the job has a CNF.
    ///
    /// Several fragments may derive the empty clause, and elaboration would take the first. So a job with a CNF gets a
    /// new [`Self::lrat`] without the lemmas that depend on a missing lemma. That leaves the empty clauses that can hold.
    pub fn account_for_missing_lemmas(&mut self, originals: Option<usize>, monitor: &Monitor) -> Result<()> {
        self.census.originals = originals.unwrap_or(0) as u64;
        let (Self { folder, census, .. }, Some(missing)) = (&*self, self.census.missing_import()) else {
            return Ok(());
        };
        if originals.is_none() {
            monitor.warn(format!("{}: an import names {}", folder.name, census.explain_missing(folder, missing)));
            return Ok(());
        }
        let mut filter = WithoutUnfounded::new(census);
        let lrat = merge(folder, &mut filter, (&self.resources, monitor))?;
        if let Some(missing) = filter.first_needed {
            let (name, count, cause) = (&folder.name, filter.dropped, census.explain_missing(folder, missing));
            monitor.warn(format!(
                "{name}: {count} lemmas are left out, since they depend on missing lemmas such as {cause}"
            ));
        }
        self.needed_lemma = filter.needed_by_conclusion.filter(|_| !filter.has_kept_conclusion);
        self.lrat = Arc::new(lrat);
        Ok(())
    }

    pub fn lrat(&self) -> Source {
        Source::Stored(Arc::clone(&self.lrat))
    }

    /// Fails if the fragments derive the empty clause only with a lemma that is missing.
    pub fn expect_founded_conclusion(&self) -> Result<()> {
        let Some(id) = self.needed_lemma else { return Ok(()) };
        let cause = format!("the refutation needs {}", self.census.explain_missing(&self.folder, id));
        Err(Error::invalid(cause).about(id).in_file(&self.folder.name))
    }

    /// Restates a fault of the merged LRAT in terms of the fragments.
    pub fn blame(&self, error: Error) -> Error {
        if error.file() != Some(&self.folder.name) {
            return error;
        } else if error.status() == Status::NoRefutation {
            return self.census.list_incomplete(&self.folder).into_iter().fold(error, Error::note);
        }
        let Some(Place::Byte(offset)) = error.place() else { return error };
        // The fault stands without these details if the fragments cannot be read again.
        self.locate(&error, offset).ok().flatten().unwrap_or(error)
    }

    /// Gives `error` the file and the place of the lemma that begins at this offset of the merged LRAT.
    fn locate(&self, error: &Error, offset: u64) -> Result<Option<Error>> {
        let Some(id) = fragment::id_of_lemma_at(&self.lrat, offset) else { return Ok(None) };
        for index in self.census.possible_holders(&self.folder, id) {
            let mut fragment = Fragment::new(&self.folder, index, LARGEST_BUFFER);
            while fragment.advance(|_| {})?.is_some_and(|found| found < id) {
                self.cancel.check()?;
            }
            let Some(lemma) = fragment.lemma().filter(|lemma| lemma.id == id) else { continue };
            let mut located = error.clone().unplaced();
            if located.to_string().contains(" at byte ") {
                located = located
                    .note("those bytes are counted in all fragments together, as `frat cat --binary` writes them");
            }
            if let Some(&hint) = lemma.hints().iter().find(|&&hint| self.census.lacks(hint.unsigned_abs())) {
                located = located
                    .note(format!("it cites {}", self.census.explain_missing(&self.folder, hint.unsigned_abs())));
            }
            return Ok(Some(located.at(fragment.place()).in_file(&self.folder.name_of(index))));
        }
        Ok(None)
    }
}

/// Sees the steps of the fragments during a merge. A fragment is named by its index in the [`Folder`].
trait Observer {
    /// An import comes before all lemmas that follow it in its fragment.
    fn import(&mut self, id: u64);

    /// Returns whether the lemma is to be written. The lemmas come in the order of their ids.
    fn lemma(&mut self, fragment: usize, lemma: Lemma) -> bool;

    /// The fragment has ended inside the step that begins at this place.
    fn cut(&mut self, _fragment: usize, _place: Place) {}
}

impl Observer for Census {
    #[inline]
    fn import(&mut self, id: u64) {
        self.count_import(id);
    }

    #[inline]
    fn lemma(&mut self, fragment: usize, lemma: Lemma) -> bool {
        self.count_lemma(fragment, lemma.id);
        true
    }

    fn cut(&mut self, fragment: usize, place: Place) {
        self.count_cut(fragment, place);
    }
}

/// Drops the *unfounded* lemmas: those that cite a missing lemma, or another unfounded lemma.
struct WithoutUnfounded<'a> {
    census: &'a Census,
    /// By the id of a missing or unfounded lemma: the id of a missing lemma that is to blame.
    culprits: IdMap<u64>,
    dropped: u64,
    /// The culprits of the first lemma and of the first empty clause that were dropped.
    first_needed: Option<u64>,
    needed_by_conclusion: Option<u64>,
    has_kept_conclusion: bool,
}

impl<'a> WithoutUnfounded<'a> {
    fn new(census: &'a Census) -> Self {
        let culprits = IdMap::default();
        Self {
            census,
            culprits,
            dropped: 0,
            first_needed: None,
            needed_by_conclusion: None,
            has_kept_conclusion: false,
        }
    }
}

impl Observer for WithoutUnfounded<'_> {
    fn import(&mut self, id: u64) {
        if self.census.lacks(id) {
            self.culprits.insert(id, id);
        }
    }

    fn lemma(&mut self, _fragment: usize, lemma: Lemma) -> bool {
        let Some(culprit) = lemma.hints().iter().find_map(|hint| self.culprits.get(hint.unsigned_abs())) else {
            self.has_kept_conclusion |= lemma.is_empty_clause();
            return true;
        };
        self.culprits.insert(lemma.id, culprit);
        self.dropped += 1;
        self.first_needed.get_or_insert(culprit);
        self.needed_by_conclusion = self.needed_by_conclusion.or(lemma.is_empty_clause().then_some(culprit));
        false
    }
}

/// Copies the lemmas of all fragments to temporary storage, in the order of their ids and without decoding them.
fn merge(
    folder: &Folder,
    observer: &mut impl Observer,
    (resources, monitor): (&Resources, &Monitor),
) -> Result<Scratch> {
    let buffer = (BUFFERS / folder.len()).clamp(SMALLEST_BUFFER, LARGEST_BUFFER);
    let mut fragments: Buf<Fragment> = (0..folder.len()).map(|index| Fragment::new(folder, index, buffer)).collect();
    let has_thread = resources.overlaps_io() && folder.bytes > BUFFERS as u64;
    let mut output = Stream::new(Output::scratch(&resources.temporary, Compression::None)?, has_thread)?;
    // For each fragment that has a further lemma: the id of that lemma, and the index of the fragment.
    let mut next_lemmas = BinaryHeap::new();
    for (index, fragment) in fragments.iter_mut().enumerate() {
        monitor.cancel.check()?;
        next_lemmas.extend(fragment.advance(|id| observer.import(id))?.map(|id| Reverse((id, index))));
    }
    let (mut previous, mut lemmas, mut bytes) = ((0, 0), 0, 0);
    while let Some(&Reverse((id, index))) = next_lemmas.peek() {
        // Thousands of buffers do not fit into the cache. The next lemma is mostly in one of these two fragments.
        next_lemmas.iter().skip(1).take(2).for_each(|&Reverse((_, soon))| fragments[soon].prefetch());
        let fragment = &mut fragments[index];
        if id <= previous.0 {
            let cause = if index == previous.1 {
                format!("the ids of a fragment must rise, but lemma {id} follows lemma {}", previous.0)
            } else {
                format!("the id {id} is in use, since {} has a lemma with that id too", folder.name_of(previous.1))
            };
            return Err(Error::malformed(cause).about(id).at(fragment.place()).in_file(&folder.name_of(index)));
        }
        let lemma = fragment.lemma().expect("the fragment has a further lemma");
        if observer.lemma(index, lemma) {
            output.bytes.put(lemma.bytes);
            output.flush_if_full()?;
        }
        (previous, lemmas, bytes) = ((id, index), lemmas + 1, bytes + lemma.bytes.len() as u64);
        if lemmas % LEMMAS_PER_TICK == 0 {
            monitor.tick("reading", bytes, folder.bytes)?;
        }
        let mut first = next_lemmas.peek_mut().expect("the lemma is still in the heap");
        match fragment.advance(|id| observer.import(id))? {
            Some(next_id) => *first = Reverse((next_id, index)),
            None => _ = PeekMut::pop(first),
        }
    }
    for (index, fragment) in fragments.iter().enumerate().filter(|(_, fragment)| fragment.is_cut()) {
        observer.cut(index, fragment.place());
    }
    let mut lrat = output.finish()?.into_written()?.expect("temporary storage can be read back").bytes;
    lrat.name.clone_from(&folder.name);
    Ok(lrat)
}
