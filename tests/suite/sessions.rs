//! Random incremental sessions, honest and forged, against brute force.

use fastrand::Rng;
use frat::{Status, Writer};

use crate::plain::{Clause, Clauses, assert_tidy_lrat, is_satisfiable, justify};
use crate::random::{Step, distinct, seeds};
use crate::support::{Folder, has_peer, options, passes, words};

/// Originals and assumptions use these variables. Lemmas may use two more.
const VARIABLES: i32 = 5;

#[derive(Clone, Debug)]
enum Event {
    Clause(Step),
    Query(Clause),
    Sat(Clause),
    Unsat(Clause, Vec<i64>),
    Unknown,
}

struct Session {
    rng: Rng,
    events: Vec<Event>,
    originals: Vec<Clause>,
    live: Clauses,
    /// An honest solver keeps these among the candidates, since DRAT ignores the deletion of a unit.
    deleted: Clauses,
    /// Whether lemmas may be RAT or PR on any variable, and any clause may be deleted.
    is_reckless: bool,
}

fn units(lits: &[i32]) -> Vec<Clause> {
    lits.iter().map(|&lit| vec![lit]).collect()
}

fn satisfies(model: &[i32], clauses: &[Clause]) -> bool {
    let holds = |clause: &Clause| clause.iter().any(|lit| model.contains(lit) || clause.contains(&-lit));
    !model.iter().any(|lit| model.contains(&-lit)) && clauses.iter().all(holds)
}

impl Session {
    fn new(seed: u64, is_reckless: bool) -> Self {
        let (rng, live, deleted) = (Rng::with_seed(seed), Clauses::new(), Clauses::new());
        let mut session = Self { rng, events: Vec::new(), originals: Vec::new(), live, deleted, is_reckless };
        session.original();
        session.query();
        for _ in 0..session.rng.usize(5..50) {
            match session.rng.u8(..10) {
                0..3 => session.original(),
                3..6 => session.lemma(),
                6 => session.delete(),
                _ => session.query(),
            }
        }
        session
    }

    fn lits(&mut self, lens: std::ops::Range<usize>, variables: i32) -> Clause {
        let lits = (0..self.rng.usize(lens)).map(|_| self.rng.i32(1..=variables) * [1, -1][self.rng.usize(..2)]);
        distinct(&lits.collect::<Clause>(), |lit| lit)
    }

    fn add(&mut self, letter: char, lits: Clause, witness: Clause, mut hints: Vec<i64>) {
        let id = self.events.len() as i64 + 1;
        hints.retain(|_| id % 3 > 0);
        self.live.insert(id, lits.clone());
        self.events.push(Event::Clause(Step { letter, id, lits, witness, numbers: hints }));
    }

    fn original(&mut self) {
        let lits = self.lits(2..4, VARIABLES);
        self.originals.push(lits.clone());
        self.add('o', lits, Vec::new(), Vec::new());
    }

    /// An honest solver has witnesses only on its own variables, as when it defines them.
    fn lemma(&mut self) {
        let lits = self.lits(1..4, VARIABLES + 2);
        let more = self.lits(0..2, VARIABLES + 2);
        let mut witness = distinct(&[&lits[..1], &more].concat(), i32::abs);
        if !self.is_reckless && witness.iter().any(|lit| lit.abs() <= VARIABLES) {
            witness.clear();
        }
        if let Some(hints) = justify(&self.live, &self.deleted, &lits, &witness) {
            self.add('a', lits, if witness.len() > 1 { witness } else { Vec::new() }, hints);
        }
    }

    fn delete(&mut self) {
        let Some(id) = self.rng.choice(self.live.keys().copied()) else { return };
        if self.is_reckless || !self.originals.contains(&self.live[&id]) {
            self.deleted.extend((!self.is_reckless).then(|| (id, self.live[&id].clone())));
            self.events.push(Event::Clause(Step::new('d', id, self.live.remove(&id).unwrap())));
        }
    }

    /// Derives `clause` by splitting on the variables from `next` on, and returns its hints.
    fn derive(&mut self, clause: &Clause, next: i32) -> Vec<i64> {
        let hints = |session: &Self, clause: &Clause| justify(&session.live, &Clauses::new(), clause, &[]);
        if hints(self, clause).is_none() && next <= VARIABLES + 2 {
            for lit in [next, -next].into_iter().filter(|lit| !clause.contains(&-lit)) {
                let longer = distinct(&[&clause[..], &[lit]].concat(), |lit| lit);
                let chain = self.derive(&longer, next + 1);
                self.add('a', longer, Vec::new(), chain);
            }
        }
        hints(self, clause).unwrap_or_default()
    }

    /// The solver answers by its live clauses, which after reckless steps need not be right.
    fn query(&mut self) {
        let assumptions = self.lits(0..4, VARIABLES);
        self.events.push(Event::Query(assumptions.clone()));
        if self.rng.u8(..4) == 0 {
            self.original();
        }
        let believed = [self.live.values().cloned().collect(), units(&assumptions)].concat();
        let model = |bits: u32| (1..=VARIABLES + 2).map(|v| if bits >> (v - 1) & 1 == 1 { v } else { -v }).collect();
        let start = self.rng.u32(..128);
        let answer = match (start..start + 128).map(model).find(|model: &Clause| satisfies(model, &believed)) {
            _ if self.rng.u8(..10) == 0 => Event::Unknown,
            Some(model) => Event::Sat(model),
            None => {
                let suffices = |len: &usize| !is_satisfiable(self.live.values().chain(&units(&assumptions[..*len])));
                let failed = assumptions[..(0..).find(suffices).unwrap()].to_vec();
                let hints = self.derive(&failed.iter().map(|lit| -lit).collect(), 1);
                Event::Unsat(failed, if self.rng.bool() { hints } else { Vec::new() })
            }
        };
        self.events.push(answer);
    }

    fn forge(&mut self) {
        let (index, lit) = (self.rng.usize(1..self.events.len()), self.lits(1..2, VARIABLES)[0]);
        match (&mut self.events[index], self.rng.u8(..3)) {
            (Event::Sat(model), 0) => model[lit.unsigned_abs() as usize - 1] *= -1,
            (Event::Sat(model), 1) => model.retain(|&other| other.abs() != lit.abs()),
            (Event::Unsat(failed, _) | Event::Query(failed), 0) => failed.push(lit),
            (Event::Unsat(failed, _) | Event::Query(failed), 1) => _ = failed.pop(),
            (answer @ (Event::Sat(_) | Event::Unknown), _) => *answer = Event::Unsat(Vec::new(), Vec::new()),
            (Event::Clause(_), _) => self.events.truncate(index),
            _ => _ = self.events.remove(index),
        }
    }

    /// The number of the first query whose answer is wrong or missing, by brute force.
    fn first_wrong_answer(&self) -> Option<u64> {
        let (mut originals, mut number, mut open) = (Vec::new(), 0, None::<&Clause>);
        for event in &self.events {
            let is_right = match (event, open) {
                (Event::Clause(step), _) => {
                    originals.extend((step.letter == 'o').then(|| step.lits.clone()));
                    continue;
                }
                (Event::Query(assumptions), None) => {
                    (number, open) = (number + 1, Some(assumptions));
                    continue;
                }
                (Event::Query(_), Some(_)) => false,
                (_, None) => return Some(number + 1),
                (Event::Sat(model), Some(assumed)) => satisfies(model, &[originals.clone(), units(assumed)].concat()),
                (Event::Unsat(failed, _), Some(assumed)) => {
                    failed.iter().all(|lit| assumed.contains(lit))
                        && !is_satisfiable(originals.iter().chain(&units(failed)))
                }
                (Event::Unknown, Some(_)) => true,
            };
            if !is_right {
                return Some(number);
            }
            open = None;
        }
        open.map(|_| number)
    }

    fn log(&self, writer: &mut Writer, has_ids: bool) -> frat::Result<()> {
        self.events.iter().try_for_each(|event| match event {
            Event::Clause(step) if has_ids => step.log(writer),
            Event::Clause(step) if step.letter == 'o' => writer.original_lits(&step.lits),
            Event::Clause(step) if step.letter == 'a' => writer.add_lits(&step.lits),
            Event::Clause(step) => writer.delete_lits(&step.lits),
            Event::Query(assumptions) => writer.query(assumptions),
            Event::Sat(model) => writer.conclude_sat(model),
            Event::Unsat(failed, hints) => writer.conclude_unsat(failed, if has_ids { hints } else { &[] }),
            Event::Unknown => writer.conclude_unknown(),
        })
    }

    fn icnf(&self) -> String {
        let line = |event: &Event| match event {
            Event::Clause(step) if step.letter == 'o' => format!("i {}0\n", words(&step.lits)),
            Event::Query(assumptions) => format!("q {}0\n", words(assumptions)),
            Event::Unsat(..) => "s UNSATISFIABLE\n".to_owned(),
            Event::Sat(_) => "s SATISFIABLE\n".to_owned(),
            Event::Unknown => "s UNKNOWN\n".to_owned(),
            Event::Clause(_) => String::new(),
        };
        format!("p icnf\n{}", self.events.iter().map(line).collect::<String>())
    }

    fn has_witnesses(&self) -> bool {
        self.events.iter().any(|event| matches!(event, Event::Clause(step) if !step.witness.is_empty()))
    }

    /// The verdict of a writer that checks, and that of the job on the log of one that does not.
    fn verdicts(&self, folder: &Folder, seed: u64, has_ids: bool) -> [frat::Result<frat::Report>; 2] {
        let check = ["check=sync", "check=background"][seed as usize % 2];
        let mut writer = Writer::open(None, &options(&format!("{check} proof-format=none"))).unwrap();
        let live = self.log(&mut writer, has_ids).and_then(|()| writer.wait());
        let format = ["text", "binary", "binary"][seed as usize % 3];
        let settings = options(&format!("track background=false proof-format={format}"));
        let mut writer = Writer::open(Some(&folder.path("log")), &settings).unwrap();
        let stored = self.log(&mut writer, has_ids).and_then(|()| writer.close()).and_then(|()| {
            frat::check_queries(&folder.path("log"), Some(&folder.write("f.icnf", self.icnf())), &options(""))
        });
        [live, stored]
    }
}

#[test]
fn honest_sessions_are_accepted_with_and_without_ids() {
    let (folder, mut answers) = (Folder::in_memory(), [0; 4]);
    for seed in seeds(400) {
        let session = Session::new(seed, false);
        assert_eq!(session.first_wrong_answer(), None);
        let queries = session.events.iter().filter(|event| matches!(event, Event::Query(_))).count() as u64;
        for verdict in session.verdicts(&folder, seed, seed % 4 > 0 || session.has_witnesses()) {
            let report = verdict.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            let counts = [report.sat_answers, report.unsat_answers, report.unknown_answers, report.rat_lemmas];
            assert_eq!((report.queries, counts[..3].iter().sum()), (queries, queries));
            answers = std::array::from_fn(|kind| answers[kind] + counts[kind]);
        }
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}

#[test]
fn no_wrong_answer_is_accepted() {
    let (folder, mut wrong) = (Folder::in_memory(), [0; 2]);
    for seed in seeds(2000) {
        let is_reckless = seed / 12 % 2 == 0;
        let mut session = Session::new(seed, is_reckless);
        if !is_reckless {
            session.forge();
        }
        let Some(number) = session.first_wrong_answer() else { continue };
        wrong[usize::from(is_reckless)] += 1;
        let [live, stored] = session.verdicts(&folder, seed, seed % 4 > 0 || session.has_witnesses());
        // A writer that is still open may yet get the answer to its last query.
        if passes(&live) {
            let report = live.unwrap();
            assert_eq!(report.sat_answers + report.unsat_answers + report.unknown_answers + 1, number, "seed {seed}");
        }
        let error = stored.err().unwrap_or_else(|| panic!("seed {seed} is accepted"));
        assert_eq!(error.status(), Status::InvalidProof, "seed {seed}: {error}");
        // A reckless session may be refused earlier, at an answer that is right but has no proof.
        assert!(is_reckless || error.to_string().contains(&format!("query {number}")), "seed {seed}: {error}");
    }
    assert!(wrong.iter().all(|&count| count > 100), "{wrong:?}");
}

#[test]
fn each_unsatisfiable_answer_gets_a_certificate() {
    let (uses_cake_lpr, mut certified) = (has_peer("cake_lpr"), 0);
    for seed in seeds(60) {
        let (folder, session) = (Folder::in_memory(), Session::new(seed, false));
        session.verdicts(&folder, seed, true)[1].as_ref().unwrap();
        let settings = options("threads=1").with("certificates", folder.root()).unwrap();
        frat::check_queries(&folder.path("log"), None, &settings).unwrap();
        let (mut number, mut originals) = (0, Vec::new());
        for event in &session.events {
            match event {
                Event::Clause(step) if step.letter == 'o' => originals.push(step.lits.clone()),
                Event::Query(_) => number += 1,
                Event::Unsat(failed, _) => {
                    let text = folder.read(&format!("{number}.cnf"));
                    let clause = |line: &str| line.split(' ').flat_map(str::parse).filter(|&lit| lit != 0).collect();
                    let cnf: Vec<Clause> = text.lines().skip(1).map(clause).collect();
                    assert!(cnf.iter().all(|clause| originals.contains(clause) || units(failed).contains(clause)));
                    assert_tidy_lrat(&cnf, &folder.read(&format!("{number}.lrat")), &[], true);
                    if uses_cake_lpr && seed < 20 {
                        let line = format!("CML_HEAP_SIZE=64 CML_STACK_SIZE=16 cake_lpr {number}.cnf {number}.lrat");
                        assert_eq!(folder.run(&line).stdout, "s VERIFIED UNSAT\n");
                    }
                    certified += 1;
                }
                Event::Sat(_) | Event::Unknown => assert!(!folder.path(&format!("{number}.cnf")).exists()),
                Event::Clause(_) => {}
            }
        }
    }
    assert!(certified > 50);
}

#[test]
fn lidrup_is_written_with_right_hints_for_a_solver_that_gives_none() {
    let (folder, mut written) = (Folder::in_memory(), 0);
    for seed in seeds(300) {
        let session = Session::new(seed, false);
        let mut writer = Writer::open(Some(&folder.path("log")), &options("proof-format=lidrup")).unwrap();
        match session.log(&mut writer, seed % 2 == 0).and_then(|()| writer.close()) {
            Ok(()) => {
                let icnf = folder.write("f.icnf", session.icnf());
                let checked = frat::check_queries(&folder.path("log"), Some(&icnf), &options("strict=2"));
                written += checked.unwrap_or_else(|error| panic!("seed {seed}: {error}")).unsat_answers;
            }
            Err(error) => assert!(error.to_string().contains("LIDRUP has RUP lemmas only"), "seed {seed}: {error}"),
        }
    }
    assert!(written > 10, "{written}");
}
