//! Random calls on a writer, valid and not, across its options, against a plain model.

use std::collections::BTreeMap;

use fastrand::Rng;
use frat::Status::{InvalidProof, Malformed, Misuse};
use frat::{Place, Status, Writer};

use crate::plain::{Clause, Clauses, justify};
use crate::random::{distinct, seeds};
use crate::support::{Folder, options};

#[derive(Debug)]
enum Call {
    Original(i64, Clause),
    Add(i64, Clause, Vec<i64>),
    Replace(i64, Clause),
    Delete(i64, Clause),
    DeleteId(i64),
    Finalize(i64, Clause),
    Reloc(Vec<[i64; 2]>),
    Flush,
}

impl Call {
    fn random(rng: &mut Rng, live: &Clauses) -> Self {
        let wild = rng.u8(..20) == 0;
        let mut id = |is_live| {
            let fitting = (1..12).filter(|id| live.contains_key(id) == is_live);
            rng.choice(fitting.collect::<Vec<_>>()).filter(|_| !wild).unwrap_or(rng.i64(0..12))
        };
        let (old, other, new) = (id(true), id(true), id(false));
        let mut lits = |len| -> Clause { (0..len).map(|_| rng.i32(-3..=3)).filter(|&lit| wild || lit != 0).collect() };
        let (fresh, extra) = (lits(3), lits(1));
        let held = live.get(&old).filter(|_| !wild).unwrap_or(&fresh).clone();
        let lemma = if rng.u8(..8) == 0 { extra } else { [&held[..], &extra].concat() };
        match rng.u8(..if live.is_empty() { 1 } else { 13 }) {
            0..4 => Self::Original(new, fresh),
            4..7 => Self::Add(new, lemma, [old, other][..rng.usize(..3)].to_vec()),
            7 => Self::Replace(old, lemma),
            8 => Self::Delete(old, held),
            9 => Self::DeleteId(old),
            10 => Self::Finalize(old, held),
            11 => Self::Reloc(if rng.bool() { vec![[old, new]] } else { vec![[old, other], [other, old]] }),
            _ => Self::Flush,
        }
    }

    fn make(&self, writer: &mut Writer) -> frat::Result<()> {
        match self {
            Self::Original(id, lits) => writer.original(*id as u64, lits),
            Self::Add(id, lits, hints) => writer.add(*id as u64, lits, hints),
            Self::Replace(id, lits) => writer.replace(*id as u64, lits, &[]),
            Self::Delete(id, lits) => writer.delete(*id as u64, lits),
            Self::DeleteId(id) => writer.delete_id(*id as u64),
            Self::Finalize(id, lits) => writer.finalize(*id as u64, lits),
            Self::Reloc(pairs) => writer.reloc(&pairs.iter().map(|pair| pair.map(|id| id as u64)).collect::<Vec<_>>()),
            Self::Flush => writer.flush(),
        }
    }

    fn is_misuse(&self, tracks: bool) -> bool {
        match self {
            Self::Replace(..) | Self::DeleteId(_) if !tracks => true,
            Self::Add(_, _, hints) if hints.contains(&0) => true,
            Self::Original(id, lits)
            | Self::Add(id, lits, _)
            | Self::Replace(id, lits)
            | Self::Delete(id, lits)
            | Self::Finalize(id, lits) => *id == 0 || lits.contains(&0),
            Self::DeleteId(id) => *id == 0,
            Self::Reloc(pairs) => pairs.as_flattened().contains(&0),
            Self::Flush => false,
        }
    }

    /// Applies the call. Only a writer that `checks` looks at literals.
    fn apply(&self, live: &mut Clauses, checks: bool) -> Result<(), Status> {
        let require = |holds: bool, status| if holds { Ok(()) } else { Err(status) };
        let follows = |live: &Clauses, lits: &Clause| !checks || justify(live, &Clauses::new(), lits, &[]).is_some();
        match self {
            Self::Original(id, lits) => require(live.insert(*id, lits.clone()).is_none(), Malformed),
            Self::Add(id, lits, _) | Self::Replace(id, lits) => {
                require(live.contains_key(id) == matches!(self, Self::Replace(..)), Malformed)?;
                require(follows(live, lits), InvalidProof)?;
                live.insert(*id, lits.clone());
                Ok(())
            }
            Self::Delete(id, lits) | Self::Finalize(id, lits) => {
                require(live.remove(id).is_some_and(|held| !checks || as_set(&held) == as_set(lits)), Malformed)
            }
            Self::DeleteId(id) => require(live.remove(id).is_some(), Malformed),
            Self::Reloc(pairs) => {
                let moved: Option<Vec<_>> = pairs.iter().map(|[from, to]| Some((*to, live.remove(from)?))).collect();
                let mut moved = moved.ok_or(Malformed)?.into_iter();
                require(moved.all(|(to, lits)| live.insert(to, lits).is_none()), Malformed)
            }
            Self::Flush => Ok(()),
        }
    }
}

fn as_set(lits: &[i32]) -> Clause {
    let mut set = distinct(lits, |lit| lit);
    set.sort_unstable();
    set
}

/// The clauses that are live in a text proof just before its last `finals` lines.
fn replay(text: &str, finals: usize) -> Clauses {
    let (lines, mut live) = (text.lines().collect::<Vec<_>>(), Clauses::new());
    for line in &lines[..lines.len() - finals] {
        let numbers: Vec<i64> =
            line[2..].split(' ').map(|word| word.parse().unwrap()).take_while(|&n| n != 0).collect();
        match &line[..1] {
            "o" | "a" => _ = live.insert(numbers[0], numbers[1..].iter().map(|&lit| lit as i32).collect()),
            "d" | "f" => _ = live.remove(&numbers[0]),
            _ => {
                let moved: Vec<_> = numbers.chunks(2).map(|pair| (pair[1], live.remove(&pair[0]).unwrap())).collect();
                live.extend(moved);
            }
        }
    }
    live
}

#[test]
fn the_writer_behaves_like_the_model() {
    let (folder, mut outcomes) = (Folder::in_memory(), BTreeMap::new());
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let (tracks, check) = (rng.u8(..4) > 0, ["off", "sync", "background"][rng.usize(..3)]);
        let [format, compress] = [["text", "binary"], ["none", "zstd"]].map(|values| values[rng.usize(..2)]);
        let threaded = rng.bool();
        let settings = format!("track={tracks} check={check} proof-format={format} compress={compress} rup-only");
        let settings = options(&format!("{settings} background={threaded}"));
        let mut writer = Writer::open(Some(&folder.write("p", "")), &settings).unwrap();

        let (mut live, mut steps, mut expected, mut noticed) = (Clauses::new(), 0, None, false);
        let mut calls = Vec::new();
        while expected.is_none() && calls.len() < 16 {
            let call = Call::random(&mut rng, &live);
            steps += u64::from(!matches!(call, Call::Flush));
            let fault = if call.is_misuse(tracks) { Err(Misuse) } else { call.apply(&mut live, check != "off") };
            expected = fault.err().map(|status| (status, Some(Place::Step(steps))));
            noticed = tracks || check != "off" || fault == Err(Misuse);
            let outcome = call.make(&mut writer);
            calls.push(call);
            let at_once = fault == Err(Misuse) || fault.is_err() && check == "sync";
            assert_eq!(outcome.is_err(), at_once, "seed {seed}: {calls:?}");
        }
        let closed = writer.close().err().map(|error| (error.status(), error.place()));
        assert_eq!(closed, expected.filter(|_| noticed), "seed {seed}: {calls:?}");
        *outcomes.entry(closed.map(|closed| closed.0.name())).or_insert(0) += 1;

        if expected.is_none() {
            frat::cat(&folder.path("p"), &folder.path("text"), &options("proof-format=text")).unwrap();
            let sets = |live: Clauses| live.into_iter().map(|(id, lits)| (id, as_set(&lits))).collect::<Clauses>();
            assert!(!tracks || replay(&folder.read("text"), 0).is_empty(), "seed {seed}");
            assert_eq!(sets(replay(&folder.read("text"), if tracks { live.len() } else { 0 })), sets(live));
        }
    }
    assert!(outcomes.len() == 4 && outcomes.values().all(|&count| count > 100), "{outcomes:?}");
}
