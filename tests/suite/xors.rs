//! XOR steps: random proofs against brute force, XLRUP, `plain`, and the ways to refuse one.

use std::collections::BTreeMap;

use fastrand::Rng;
use frat::{Options, Status, Writer};

use crate::plain::{Clause, Clauses, assert_tidy_lrat, is_satisfiable, justify};
use crate::random::{distinct, seeds};
use crate::support::{
    Folder, assert_cake_lpr_accepts, certify, certify_answer, has_peer, options, passes, verdict, words,
};

const VARIABLES: i32 = 6;

/// The clauses of an XOR, whose variables may repeat.
fn encoding(xor: &[i32]) -> Vec<Clause> {
    let variables = distinct(&xor.iter().map(|lit| lit.abs()).collect::<Vec<_>>(), i32::abs);
    let clause = |signs: u32| {
        (0..).zip(&variables).map(|(bit, &variable)| variable * (1 - 2 * (signs >> bit & 1) as i32)).collect()
    };
    let is_violated = |clause: &Clause| xor.iter().filter(|&&lit| clause.contains(&-lit)).count() % 2 == 0;
    (0..1 << variables.len()).map(clause).filter(is_violated).collect()
}

/// The literals of a sum. It says "even" by holding both signs of a variable, since that is one more true literal.
fn sum(one: &[i32], other: &[i32]) -> Clause {
    let all = [one, other].concat();
    let mut lits: Clause = (1..=VARIABLES + 1)
        .filter(|&variable| all.iter().filter(|lit| lit.abs() == variable).count() % 2 == 1)
        .collect();
    match (all.iter().filter(|&&lit| lit < 0).count() % 2 == 0, lits.first_mut()) {
        (true, Some(first)) => *first = -*first,
        (true, None) => lits = vec![1, -1],
        (false, _) => {}
    }
    lits
}

#[derive(Clone, Debug)]
struct Step {
    /// As text FRAT begins the line.
    name: &'static str,
    id: i64,
    lits: Clause,
    hints: Vec<i64>,
}

impl Step {
    fn log(&self, writer: &mut Writer) -> frat::Result<()> {
        let (id, lits, hints) = (self.id as u64, &self.lits, &self.hints);
        match self.name {
            "o" => writer.original(id, lits),
            "a" => writer.add(id, lits, hints),
            "d" => writer.delete(id, lits),
            "i" => writer.add_from_xors(id, lits, hints),
            "o x" => writer.xor_original(id, lits),
            "a x" => writer.xor_add(id, lits, hints),
            "i x" => writer.xor_from_clauses(id, lits, hints),
            _ => writer.xor_delete(id, lits),
        }
    }
}

struct Case {
    rng: Rng,
    clauses: Vec<Clause>,
    xors: Vec<Clause>,
    steps: Vec<Step>,
    live: Clauses,
    live_xors: BTreeMap<i64, Clause>,
    is_valid: bool,
}

impl Case {
    /// The proof finds the encoded XORs, adds XORs to each other, turns the result into clauses, and splits.
    fn new(seed: u64) -> Self {
        let (live, live_xors) = Default::default();
        let mut case = Self {
            rng: Rng::with_seed(seed),
            clauses: vec![],
            xors: vec![],
            steps: vec![],
            live,
            live_xors,
            is_valid: true,
        };
        let (is_native, mut encoded) = (case.rng.bool(), Vec::new());
        while case.is_satisfiable() {
            let lits = case.lits();
            match case.rng.u8(..4) {
                0 => case.clauses.push(lits),
                1 if is_native => case.xors.push(lits),
                _ => {
                    let start = case.clauses.len() as i64;
                    case.clauses.extend(encoding(&sum(&lits, &[1, -1])));
                    encoded.push((lits, (start + 1..=case.clauses.len() as i64).collect::<Vec<_>>()));
                }
            }
        }
        case.clauses.clone().into_iter().for_each(|lits| _ = case.add("o", lits, vec![]));
        case.xors.clone().into_iter().for_each(|lits| _ = case.add("o x", lits, vec![]));
        for (lits, ids) in encoded {
            case.add("i x", lits, ids.clone());
            ids.into_iter().for_each(|id| case.delete("d", id));
        }
        (0..case.rng.usize(..8)).for_each(|_| case.eliminate());
        for (id, xor) in case.live_xors.clone() {
            encoding(&xor).into_iter().for_each(|clause| _ = case.add("i", clause, vec![id]));
            case.delete("d x", id);
        }
        case.conquer(&mut Vec::new());
        case
    }

    fn lits(&mut self) -> Clause {
        (0..self.rng.usize(1..5)).map(|_| self.rng.i32(1..=VARIABLES) * [1, -1][self.rng.usize(..2)]).collect()
    }

    fn is_satisfiable(&self) -> bool {
        is_satisfiable(self.clauses.iter().chain(&self.xors.iter().flat_map(|xor| encoding(xor)).collect::<Vec<_>>()))
    }

    fn add(&mut self, name: &'static str, lits: Clause, mut hints: Vec<i64>) -> i64 {
        let live = if name.ends_with('x') { &mut self.live_xors } else { &mut self.live };
        let id = live.last_key_value().map_or(1, |(id, _)| id + 1);
        live.insert(id, lits.clone());
        if self.rng.u8(..3) == 0 {
            hints.retain(|&hint| hint < 0 || self.rng.u8(..4) == 0);
        }
        self.steps.push(Step { name, id, lits, hints });
        id
    }

    fn delete(&mut self, name: &'static str, id: i64) {
        let mut lits = if name == "d" { &mut self.live } else { &mut self.live_xors }.remove(&id).unwrap();
        if name == "d x" && self.rng.u8(..8) == 0 {
            lits.truncate(self.rng.usize(..2));
        }
        self.steps.push(Step { name, id, lits, hints: vec![] });
    }

    /// Replaces an XOR by its sum with another or with a unit. Now and then it first adds a lemma that is RAT on the
    /// clauses.
    fn eliminate(&mut self) {
        let lemma = distinct(&self.lits()[..1], i32::abs);
        if let Some(hints) = justify(&self.live, &Clauses::new(), &lemma, &lemma).filter(|_| self.rng.u8(..4) == 0) {
            self.is_valid &= self.live_xors.values().flatten().all(|lit| lit.abs() != lemma[0].abs());
            self.add("a", lemma, hints);
        }
        let [Some(one), Some(other)] = [(); 2].map(|()| self.rng.choice(self.live_xors.keys().copied())) else {
            return;
        };
        let xor = self.live_xors[&one].clone();
        let is_unit_of_xor =
            |lits: &Clause| lits.len() == 1 && xor.iter().filter(|lit| lit.abs() == lits[0].abs()).count() == 1;
        match self.live.iter().find(|(_, lits)| is_unit_of_xor(lits)) {
            Some((&unit, lits)) => self.add("a x", sum(&xor, lits), vec![one, -unit]),
            None if one != other => self.add("a x", sum(&xor, &self.live_xors[&other]), vec![one, other]),
            None => return,
        };
        self.delete("d x", one);
    }

    fn conquer(&mut self, clause: &mut Clause) {
        if justify(&self.live, &Clauses::new(), clause, &[]).is_none() && clause.len() < VARIABLES as usize {
            for sign in [1, -1] {
                clause.push(sign * (clause.len() as i32 + 1));
                self.conquer(clause);
                clause.pop();
            }
        }
        self.add("a", clause.clone(), vec![]);
    }

    /// Flips a parity, repeats or drops a variable, loses a step, or takes a clause or an XOR from the formula.
    fn mutate(&mut self) {
        self.is_valid = false;
        let (kind, Step { name, id, .. }) = (self.rng.u8(..8), self.steps[self.rng.usize(..self.steps.len())].clone());
        let change = |lits: &mut Clause| match kind % 3 {
            0 => lits.iter_mut().take(1).for_each(|lit| *lit = -*lit),
            1 => lits.extend(lits.first().copied()),
            _ => _ = lits.pop(),
        };
        let is_named = |step: &Step| step.id == id && step.name.ends_with('x') == name.ends_with('x');
        match kind {
            0..3 => self.steps.iter_mut().filter(|step| is_named(step)).for_each(|step| change(&mut step.lits)),
            3 => self.steps.retain(|step| !(is_named(step) && step.name == name) || step.lits.is_empty()),
            _ => {
                let (list, name) = if self.rng.bool() { (&mut self.xors, "o x") } else { (&mut self.clauses, "o") };
                if let Some(index) = self.rng.choice(0..list.len()) {
                    let gone = list.remove(index);
                    if kind > 4 {
                        // The proof does without it, and so does not claim that the formula has it.
                        let ids: Vec<_> = self
                            .steps
                            .iter()
                            .filter(|step| step.name == name && step.lits == gone)
                            .map(|step| step.id)
                            .collect();
                        self.steps.retain(|step| {
                            !(ids.contains(&step.id)
                                && step.lits == gone
                                && step.name.ends_with('x') == name.ends_with('x'))
                        });
                    }
                }
            }
        }
    }

    fn dimacs(&self) -> String {
        let lines = self
            .clauses
            .iter()
            .map(|lits| words(lits))
            .chain(self.xors.iter().map(|lits| format!("x {}", words(lits))));
        format!(
            "p cnf {VARIABLES} {}\n{}",
            self.clauses.len() + self.xors.len(),
            lines.map(|line| line + "0\n").collect::<String>()
        )
    }
}

#[test]
fn random_xor_proofs_never_refute_a_satisfiable_formula() {
    let (folder, has_peers) = (Folder::in_memory(), has_peer("cake_xlrup") & has_peer("cake_lpr"));
    let [mut with_xors, mut compiled, mut satisfiable] = [0; 3];
    for seed in seeds(2500) {
        let mut case = Case::new(seed);
        (0..case.rng.usize(..3)).for_each(|_| case.mutate());
        let (cnf, proof) = (folder.write("f.cnf", case.dimacs()), folder.path("p.frat"));
        let settings = options(["check=sync", "check=background proof-format=text"][case.rng.usize(..2)]);
        let mut checking =
            Writer::open(None, &settings.with("track", "true").unwrap().with("cnf", &cnf).unwrap()).unwrap();
        let mut writer = Writer::open(Some(&proof), &options(["proof-format=text", ""][case.rng.usize(..2)])).unwrap();
        passes(&case.steps.iter().try_for_each(|step| step.log(&mut checking)));
        case.steps.iter().try_for_each(|step| step.log(&mut writer)).and_then(|()| writer.close()).unwrap();
        let elaborates = |settings| verdict(frat::elaborate(&proof, Some(&cnf), None, &options(settings)));
        let linted = frat::lint(&proof, Some(&cnf), &options("input-format=frat"));
        let fault = linted.as_ref().err().map(ToString::to_string);
        let chain = [
            case.is_valid,
            verdict(checking.close_and_elaborate(None, None, None)),
            verdict(linted),
            elaborates("input-format=frat full"),
            elaborates("input-format=frat"),
        ];
        let context = format!("seed {seed} {chain:?} {fault:?}\n{}{:?}", case.dimacs(), case.steps);
        assert!(chain.is_sorted() && !(chain[4] && case.is_satisfiable()), "{context}");
        satisfiable += u32::from(case.is_satisfiable());
        if !chain[4] {
            continue;
        }
        if case.is_valid {
            let answered = certify_answer(&folder, |writer| case.steps.iter().try_for_each(|step| step.log(writer)));
            assert!(
                answered
                    .as_ref()
                    .err()
                    .is_none_or(|error| error.status() != Status::Internal && error.to_string().contains("RAT")),
                "{answered:?} {context}"
            );
        }
        match certify(&folder, "p.frat", &options("input-format=frat")) {
            Ok(_) if folder.read("p.lrat").contains('x') => {
                with_xors += 1;
                let run = (has_peers && seed % 4 == 0)
                    .then(|| folder.run("CML_HEAP_SIZE=64 CML_STACK_SIZE=16 cake_xlrup f.cnf p.lrat"));
                assert!(
                    run.as_ref().is_none_or(|run| run.stdout == "s VERIFIED UNSAT\n"),
                    "{run:?}\n{}{context}",
                    folder.read("p.lrat")
                );
                assert!(
                    verdict(frat::elaborate(&folder.path("p.lrat"), Some(&cnf), None, &options("strict=2 verify"))),
                    "{context}"
                );
                assert_damaged_xlrup_is_refused(&mut case, &folder);
            }
            Ok(_) => {}
            Err(error) => assert!(error.to_string().contains("the option `plain`"), "{error}"),
        }
        if case.xors.is_empty() {
            certify(&folder, "p.frat", &options("input-format=frat plain")).expect(&context);
            assert_tidy_lrat(&case.clauses, &folder.read("p.lrat"), &[], true);
            if has_peers && seed % 4 == 0 {
                assert_cake_lpr_accepts(&folder);
            }
            compiled += 1;
            let assumed = case.lits()[0];
            if verdict(certify(&folder, "p.frat", &options(&format!("input-format=frat plain assumptions={assumed}"))))
            {
                assert_tidy_lrat(&case.clauses, &folder.read("p.lrat"), &[-assumed], false);
            }
        }
    }
    assert!(with_xors > 500 && compiled > 300 && satisfiable > 200, "{with_xors} {compiled} {satisfiable}");
}

/// Against a satisfiable part of the formula, with one word of the proof changed.
fn assert_damaged_xlrup_is_refused(case: &mut Case, folder: &Folder) {
    let formula = (case.clauses.clone(), case.xors.clone());
    while !case.is_satisfiable() {
        let (index, lit) = (case.rng.usize(..case.clauses.len() + case.xors.len()), case.lits()[0]);
        case.clauses.iter_mut().chain(&mut case.xors).nth(index).unwrap().push(lit);
    }
    let mut words: Vec<_> = folder.read("p.lrat").split(' ').map(str::to_owned).collect();
    let index = case.rng.usize(..words.len());
    words[index] = [String::new(), case.rng.i32(-6..12).to_string(), words[index].clone()][case.rng.usize(..3)].clone();
    let (weak, damaged) = (folder.write("weak.cnf", case.dimacs()), folder.write("damaged", words.join(" ")));
    assert!(!passes(&frat::check(&weak, &damaged, &options("input-format=lrat"))));
    (case.clauses, case.xors) = formula;
}

const CNF: &str = "p cnf 3 4\n1 2 0\n-1 -2 0\nx1 2 -3 0\n-3 0\n";
const FRAT: &str = "o 1 1 2 0\no 2 -1 -2 0\no 3 -3 0\no x 1 1 2 -3 0\ni x 2 1 2 0 l 1 2 0\na x 3 3 0 l 1 2 0\ni 4 3 0 l 3 0\n\
    a 5 0 l 3 4 0\nd x 3 3 0\nf 1 1 2 0\nf 2 -1 -2 0\nf 3 -3 0\nf 4 3 0\nf 5 0\nf x 1 -1 2 3 0\nf x 2 1 2 0\n";

fn example(frat: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f.cnf", CNF);
    folder.write("p.frat", frat);
    folder
}

#[test]
fn every_job_takes_xor_steps() {
    let folder = example(FRAT);
    folder.run("frat elab p.frat f.cnf p.xlrup -ss --core core.cnf && frat check f.cnf p.xlrup").verifies();
    let xlrup =
        "i x 1 1 2 0 2 1 0\n3 d 2 1 0\no x 2 1 2 -3 0\nx 3 3 0 2 1 0\nx d 2 1 0\ni cx 4 3 0 3 0\nx d 3 0\n5 0 3 4 0\n";
    assert_eq!(folder.read("p.xlrup"), xlrup);
    folder.run("frat cat p.xlrup | frat check f.cnf -").verifies();
    assert_eq!(
        [folder.read("core.cnf"), folder.run("frat to-cnf p.frat").succeeds()],
        ["p cnf 3 4\n1 2 0\n-1 -2 0\n-3 0\nx 1 2 -3 0\n"; 2]
    );
    let with_unit = FRAT.replace("a x 3 3 0 l 1 2 0", "a x 3 3 0 l 1 2 0 u 3 0");
    assert_eq!(example(&with_unit).run("frat cat p.frat --binary | frat cat -").succeeds(), with_unit);
    folder.run("frat strip-frat p.frat bare && frat elab bare").verifies();
    folder.run("frat refrat p.frat again && frat lint -ss again f.cnf").verifies();
    let report = frat::stat(&folder.path("p.frat"), &Options::new()).unwrap();
    assert_eq!([report.xor_originals, report.xor_lemmas, report.core_xors], [1, 2, 1]);
    folder.run("frat elab p.frat f.cnf out --plain").fails(2, "needs `x` lines");
    folder.run("frat elab p.frat f.cnf --trace out").fails(2, "which a trace cannot hold");
    folder.run("frat cat p.frat out --binary --proof-format drat").fails(2, "line 4: XOR steps need");
    assert!(!folder.path("out").exists());
}

#[test]
fn a_wrong_step_gets_its_place_and_cause() {
    for (right, wrong, status, words) in [
        (
            "x 3 3 0",
            "x 3 -3 0",
            1,
            "line 6: XOR 3 (-3) does not follow: no sum of the live XORs gives it; its hints add up to (3)",
        ),
        ("x 2 1 2 0", "x 2 -1 2 0", 1, "line 5: XOR 2 (-1 2) does not follow: no live clause is or subsumes"),
        ("o x 1 1 2 -3", "o x 1 1 2 3", 1, "line 4: the original XOR 1 (1 2 3) is not in the CNF"),
        ("f x 1 ", "f x 9 ", 2, "XOR 9 is finalized, but was never added"),
        ("a x 3", "a x 2", 2, "line 6: XOR 2 is added, but its id is in use"),
        ("i 4 3 0 l 3", "i 4 3 0 b l 3", 2, "line 7: BNN steps are not supported"),
        ("l 3 0\n", "l -3 0\n", 2, "line 7: expected an id, found -3"),
    ] {
        let folder = example(&FRAT.replace(right, wrong));
        folder.run("frat lint p.frat f.cnf").fails(status, words);
        // Going backward, `elab` may first meet a later step that the wrong one has spoilt.
        folder.run("frat elab p.frat f.cnf --full").fails(status, "p.frat: line ");
    }
}

#[test]
fn models_and_queries_hold_to_xors() {
    let folder = example("");
    folder.write("f.cnf", "p cnf 3 2\n1 0\nx 1 2 -3 0\n");
    folder.run("echo 1 2 3 | frat model f.cnf -").fails(1, "falsifies XOR 1");
    folder.run("echo 1 2 | frat model f.cnf -").fails(1, "no value for 3");
    folder.run("echo 1 2 -3 | frat model f.cnf -").succeeds();
    let mut writer = Writer::open(None, &options("check=sync")).unwrap();
    writer
        .xor_original(1, &[1, 2])
        .and_then(|()| writer.xor_delete(1, &[2, 1]))
        .and_then(|()| writer.query(&[]))
        .unwrap();
    assert_eq!(writer.conclude_sat(&[1, 2]).unwrap_err().status(), Status::InvalidProof);
}

/// With the clauses alone, (1) and (2) are both RAT. The XOR then seems to refute a satisfiable formula.
#[test]
fn a_pivot_must_not_touch_an_xor_that_is_live_or_comes_later() {
    let (xor, units, end) = ("o x 1 1 2 0\n", "a 1 1 0\na 2 2 0\n", "i 3 -1 -2 0\na 4 0\n");
    for (frat, words) in [([xor, units, end], "must not touch the variable 1"), ([units, xor, end], "comes too late")] {
        let folder = example(&frat.concat());
        folder.write("f.cnf", "p cnf 2 1\nx 1 2 0\n");
        folder.run("frat lint p.frat f.cnf").fails(1, words);
        folder.run("frat elab p.frat f.cnf").fails(1, "must not touch the variable");
        folder.run("frat elab p.frat").fails(1, "must not touch the variable");
    }
    let (xor, units, end) = ("o x 1 1 2 0\n", "1 1 0 0\n2 2 0 0\n", "i cx 3 -1 -2 0 1 0\n4 0 1 2 3 0\n");
    for xlrup in [[xor, units, end], [units, xor, end]] {
        let folder = example(&xlrup.concat());
        folder.write("f.cnf", "p cnf 2 1\nx 1 2 0\n");
        folder.run("frat check f.cnf p.frat").fails(1, "witness touches");
    }
}

#[test]
fn an_xor_step_may_cite_the_unit_of_an_assumption() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 3\n1 2 0\n-1 -2 0\n-1 0\n");
    let originals = "o 1 1 2 0\no 2 -1 -2 0\no 3 -1 0\no 4 -2 0\n";
    folder.write("p.frat", format!("{originals}i x 1 1 2 0 l 1 2 0\na x 2 0 l 1 0 u 3 4 0\ni 5 0 l 2 0\n"));
    folder.run("frat elab p.frat f.cnf p.lrat --plain --assumptions -2 -v").verifies();
    folder.run("frat refrat p.frat q.frat --cnf f.cnf --assumptions -2").succeeds();
    folder.run("frat elab q.frat f.cnf --assumptions -2 -s").verifies();
    folder.run("frat elab p.frat f.cnf --plain").fails(1, "is not in the CNF");
}

/// CryptoMiniSat writes all of these. Only literals that say something else than the XOR does are refused by `strict`.
#[test]
fn an_xor_is_removed_by_its_id() {
    for (written, instead, is_strict_content) in [
        ("d x 3 3 0", "d x 3 0", true),
        ("f x 1 -1 2 3 0", "f x 1 0", true),
        ("f x 2 1 2 0", "f x 0 0\nf x 2 0", true),
        ("f x 1 -1 2 3 0", "f x 1 1 2 0", false),
        ("d x 3 3 0", "d x 3 -3 0", false),
    ] {
        let folder = example(&FRAT.replace(written, instead));
        folder.run("frat cat p.frat binary --binary").succeeds();
        for job in ["elab p.frat f.cnf out -v", "elab binary", "elab - f.cnf <binary", "lint p.frat f.cnf"] {
            folder.run(&format!("frat {job}")).verifies();
            assert_eq!(folder.run(&format!("frat {job} -s")).status == Some(0), is_strict_content, "{instead}");
        }
    }
}

/// The literals of a removal are not believed: going backward, they would stand for the XOR in every step before it.
#[test]
fn other_literals_in_a_removal_prove_nothing() {
    let folder = example("o x 1 1 2 0\ni 1 0 l 1 0\nd x 1 0\nf 1 0\n");
    folder.write("f.cnf", "p cnf 2 1\nx 1 2 0\n");
    for job in ["elab p.frat f.cnf", "elab p.frat", "lint p.frat f.cnf"] {
        folder.run(&format!("frat {job}")).fails(1, "does not follow");
    }
}
