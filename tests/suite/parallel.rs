//! Several threads on one proof.

use std::collections::BTreeMap;
use std::sync::Mutex;

use fastrand::Rng;
use frat::{Status, Writer};

use crate::random::seeds;
use crate::support::{Folder, log_contradiction, options, words};

/// What the proof must be, kept under the lock that orders the calls.
#[derive(Default)]
struct Model {
    lines: Vec<String>,
    holders: BTreeMap<u64, u32>,
}

fn lits_of(id: u64) -> Vec<i32> {
    // A few are too long for a thread's ring.
    (1..if id.is_multiple_of(997) { 70_000 } else { 2 + id as i32 % 40 }).collect()
}

/// Logs random steps in the order of the model's lock, and between them comments that nothing orders.
fn log_randomly(mut writer: Writer, thread: usize, steps: usize, model: &Mutex<Model>, mut rng: Rng) {
    let mut held = Vec::new();
    for step in 0..steps {
        writer.comment(format!("{thread} {step}")).unwrap();
        let mut model = model.lock().unwrap();
        let live = model.holders.range(rng.u64(..1 << 14)..).next().map(|(&id, _)| id);
        match (rng.u8(..8), live) {
            (0..3, Some(hint)) => {
                let id = writer.new_id();
                writer.add(id, &lits_of(id), &[hint as i64]).unwrap();
                model.lines.push(format!("a {id} {}0 l {hint} 0", words(&lits_of(id))));
                assert!(model.holders.insert(id, 1).is_none());
                held.push(id);
            }
            (3, Some(id)) => {
                writer.import(id).unwrap();
                *model.holders.get_mut(&id).unwrap() += 1;
                held.push(id);
            }
            (4..7, _) if !held.is_empty() => {
                let id = held.swap_remove(rng.usize(..held.len()));
                writer.delete(id, &lits_of(id)).unwrap();
                *model.holders.get_mut(&id).unwrap() -= 1;
                if model.holders[&id] == 0 {
                    model.holders.remove(&id);
                    model.lines.push(format!("d {id} {}0", words(&lits_of(id))));
                }
            }
            _ if rng.u8(..64) == 0 => writer.flush().unwrap(),
            _ => {}
        }
    }
    // Half of the threads end without a word.
    if thread.is_multiple_of(2) {
        writer.close().unwrap();
    }
}

#[test]
fn random_interleavings_give_the_proof_of_a_plain_model() {
    let folder = Folder::in_memory();
    for seed in seeds(12) {
        let threads = [2, 3, 8, 64][seed as usize % 4];
        let settings = ["", "compress=1", "background=false"][seed as usize % 3];
        let mut proof =
            Writer::open(Some(&folder.path("p")), &options(&format!("proof-format=text {settings}"))).unwrap();
        proof.original(7, &[1]).unwrap();
        let model = Mutex::new(Model { lines: vec!["o 7 1 0".into()], holders: [(7, 1 << 30)].into() });
        let (idle, steps) = (proof.open_thread().unwrap(), 40_000 / threads);
        std::thread::scope(|scope| {
            for thread in 0..threads {
                let (writer, model, rng) =
                    (proof.open_thread().unwrap(), &model, Rng::with_seed(seed << 8 | thread as u64));
                scope.spawn(move || log_randomly(writer, thread, steps, model, rng));
            }
        });
        idle.close().and_then(|()| proof.close()).unwrap();
        let text = folder.run("frat cat p").succeeds();
        let (comments, lines): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with('c'));
        assert!(lines == model.into_inner().unwrap().lines, "seed {seed}");
        let mut next = vec![0; threads];
        for comment in comments {
            let numbers: Vec<usize> =
                comment[2..comment.len() - 1].split(' ').map(|word| word.parse().unwrap()).collect();
            let expected = next[numbers[0]];
            assert_eq!(numbers[1], expected);
            next[numbers[0]] += 1;
        }
        assert_eq!(next, vec![steps; threads]);
    }
}

#[test]
fn threads_refute_a_formula_together_under_every_option() {
    let folder = Folder::new();
    let cnf = folder.write("f.cnf", "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n");
    for settings in
        ["", "track", "check=sync", "check=background track", "proof-format=drat", "compress=3 background=false"]
    {
        for has_ids in [true, false] {
            let mut proof = Writer::open(None, &options(settings)).unwrap();
            for (id, lits) in (1..).zip([[1, 2], [1, -2], [-1, 2], [-1, -2]]) {
                if has_ids { proof.original(id, &lits) } else { proof.original_lits(&lits) }.unwrap();
            }
            let [mut one, mut other] = [(); 2].map(|()| proof.open_thread().unwrap());
            let (send_unit, unit_from_one) = std::sync::mpsc::channel();
            let learning = std::thread::spawn(move || {
                let unit = one.new_id();
                if has_ids {
                    // The import is on behalf of the other thread, for which the unit stays live.
                    one.add(unit, &[1], &[1, 2]).and_then(|()| one.import(unit))?;
                } else {
                    one.add_lits(&[1])?;
                }
                send_unit.send(unit).unwrap();
                if has_ids {
                    one.delete(unit, &[1])?;
                    [1, 2].into_iter().try_for_each(|id| one.delete(id, &[1, 6 - 4 * id as i32]))?;
                }
                one.close()
            });
            let refuting = std::thread::spawn(move || {
                let (empty, unit) = (other.new_id(), unit_from_one.recv().unwrap());
                if has_ids { other.add(empty, &[], &[unit as i64, 3, 4]) } else { other.add_lits(&[]) }?;
                other.close()
            });
            [learning, refuting].into_iter().for_each(|thread| thread.join().unwrap().unwrap());
            assert_eq!(proof.close_and_elaborate(Some(&cnf), None, None).unwrap().verified, 1, "{settings} {has_ids}");
        }
    }
}

#[test]
fn a_fault_on_one_writer_is_clear_and_sticky_on_all() {
    type Fault = fn(&mut Writer) -> frat::Result<()>;
    let faults: [(Fault, Status, &str); 6] = [
        (|writer| writer.import(9), Status::Malformed, "clause 9 is imported, but is not live"),
        (
            |writer| writer.delete(1, &[1]).and_then(|()| writer.add(9, &[1], &[1])),
            Status::InvalidProof,
            "cites clause 1, which is not live: its last holder",
        ),
        (|writer| writer.add(2, &[1], &[]), Status::Malformed, "its id is in use"),
        (|writer| writer.import(1).and_then(|()| writer.replace(1, &[1], &[])), Status::Misuse, "has other holders"),
        (|writer| writer.add(9, &[0], &[]), Status::Misuse, "writer 2 of the proof"),
        (|writer| writer.add_lits(&[1]), Status::Misuse, "cannot be mixed"),
    ];
    for settings in ["track", "track check=sync"] {
        for (fault, status, words) in faults {
            let mut proof = Writer::open(None, &options(settings)).unwrap();
            log_contradiction(&mut proof).unwrap();
            let [mut faulty, mut other] = [(); 2].map(|()| proof.open_thread().unwrap());
            let first = std::thread::spawn(move || fault(&mut faulty).and_then(|()| faulty.close())).join().unwrap();
            for outcome in [first, other.tag(1), other.close(), proof.close_and_elaborate(None, None, None).map(drop)] {
                let error = outcome.unwrap_err();
                assert!(error.status() == status && error.to_string().contains(words), "{error}");
            }
        }
    }
}

#[test]
fn closing_in_the_wrong_order_is_misuse_and_stops_a_busy_thread() {
    let folder = Folder::new();
    let mut proof = Writer::open(Some(&folder.path("p")), &options("")).unwrap();
    log_contradiction(&mut proof).unwrap();
    let (mut busy, mut finished) = (proof.open_thread().unwrap(), proof.open_thread().unwrap());
    finished.tag(1).unwrap();
    assert!(finished.close_and_elaborate(None, None, None).unwrap_err().to_string().contains("a thread's writer"));
    let logging = std::thread::spawn(move || std::iter::repeat_with(|| busy.tag(2)).find_map(Result::err).unwrap());
    for error in [proof.close().unwrap_err(), logging.join().unwrap()] {
        assert!(
            error.status() == Status::Misuse && error.to_string().contains("closed before 1 of its threads"),
            "{error}"
        );
    }
    assert_eq!(frat::stat(&folder.path("p"), &options("")).unwrap().lemmas, 1);
}

#[test]
fn a_writer_that_is_never_closed_holds_nobody_up_and_memory_stays_bounded() {
    let mut proof = Writer::open(Some("/dev/null".as_ref()), &options("memory-limit=6M")).unwrap();
    let mut forgotten = proof.open_thread().unwrap();
    forgotten.original(1, &[1]).unwrap();
    std::mem::forget(forgotten);
    for id in 2..300_000 {
        proof.add(id, &[1; 30], &[1]).and_then(|()| proof.delete(id, &[1])).unwrap();
    }
    assert_eq!(proof.flush().and_then(|()| proof.close()).unwrap_err().status(), Status::Misuse);
}

/// A thread's writer encodes its usual steps itself, and leaves all others to the thread that merges.
#[test]
fn a_threads_writer_writes_the_bytes_of_a_sole_writer() {
    let folder = Folder::in_memory();
    let log = |writer: &mut Writer| {
        writer.original(1, &[1, 1, -2_000_000_000])?;
        for (id, len) in (2..).zip([0, 1, 9, 512, 513, 5000]) {
            let lits: Vec<i32> = (1..=len).map(|index| index * -400_003).collect();
            writer.add(id << 40, &lits, &vec![1; lits.len()])?;
            writer.add(id, &[&lits[..], &lits[..]].concat(), &[-1, 1])?;
            writer.delete(id << 40, &lits)?;
        }
        writer.add_pr(20, &[1], &[1, 2], &[])?;
        writer.finalize(1, &[1, -2_000_000_000])
    };
    for format in ["binary", "text"] {
        let open = |name| Writer::open(Some(&folder.path(name)), &options(&format!("proof-format={format}"))).unwrap();
        let (mut sole, mut first) = (open("sole"), open("shared"));
        let mut other = first.open_thread().unwrap();
        log(&mut sole).and(log(&mut other)).and(sole.close()).and(other.close()).and(first.close()).unwrap();
        assert!(folder.bytes("sole") == folder.bytes("shared"), "{format}");
    }
}
