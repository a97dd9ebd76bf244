//! The jobs on readers, writers and clauses in memory, and the typed setters.

use std::io::{self, Read};

use frat::streams::{self, Input, Output};
use frat::{Cancel, Compression, LratFormat, Options, Place, ProofFormat, Status, Strictness, Writer};

use crate::support::Folder;

const FORMULA: [[i32; 2]; 4] = [[1, 2], [1, -2], [-1, 2], [-1, -2]];

fn text(text: &str) -> Input<'_> {
    Input::reader(text.as_bytes())
}

fn formula() -> Input<'static> {
    Input::clauses(FORMULA)
}

fn lrat(proof: Input, options: &Options) -> frat::Result<Vec<u8>> {
    let mut lrat = Vec::new();
    let outcome = streams::elaborate(proof, Some(formula()), Some(Output::writer(&mut lrat)), options);
    assert_eq!(outcome.is_err(), lrat.is_empty());
    outcome.map(|_| lrat)
}

#[test]
fn streams_give_the_bytes_that_files_give() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n");
    folder.write("p.drat", "1 0\n0\n");
    let packed = Options::new().with_compress(Compression::Level(5)).unwrap();
    for (options, flags) in [
        (Options::new(), ""),
        (Options::new().with_in_memory(true).with_lrat_format(LratFormat::Binary), "--binary"),
        (packed.with_tmpdir(folder.root()), "--compress 5"),
    ] {
        folder.run(&format!("frat elab p.drat f.cnf p.lrat {flags}")).verifies();
        for proof in [text("1 0\n0\n"), Input::path(folder.path("p.drat"))] {
            assert_eq!(lrat(proof, &options).unwrap(), folder.bytes("p.lrat"), "{flags}");
        }
        let checked = streams::check(formula(), Input::reader(&folder.bytes("p.lrat")[..]), &options);
        assert_eq!(checked.unwrap().verified, 1);
    }
    assert_eq!(folder.names(), ["f.cnf", "p.drat", "p.lrat"]);
}

#[test]
fn the_other_jobs_take_streams() {
    let options = Options::new().with_proof_format(ProofFormat::FratText);
    let [mut frat, mut hinted, mut stripped, mut cnf] = [const { Vec::new() }; 4];
    streams::from_drat(formula(), text("1 0\n0\n"), Output::writer(&mut frat), &options).unwrap();
    streams::refrat(Input::reader(&frat[..]), Output::writer(&mut hinted), &options).unwrap();
    streams::strip(Input::reader(&hinted[..]), Output::writer(&mut stripped), &options).unwrap();
    let hinted_lemmas = |proof: &[u8]| streams::stat(Input::reader(proof), &options).unwrap().hinted_lemmas;
    assert_eq!([&frat, &hinted, &stripped].map(|proof| hinted_lemmas(proof)), [0, 3, 0]);
    streams::to_cnf(Input::reader(&frat[..]), Output::writer(&mut cnf), &options).unwrap();
    let strict = Options::new().with_strict(Strictness::NoSearch);
    assert_eq!(streams::lint(Input::reader(&hinted[..]), Some(Input::reader(&cnf[..])), &strict).unwrap().verified, 1);
    assert!(streams::check_model(Input::clauses(&FORMULA[..3]), text("v 1 2 0"), &options).is_ok());
    assert_eq!(streams::check_model(formula(), text("v 1 2 0"), &options).unwrap_err().status(), Status::InvalidProof);
    let log = text("p lidrup\ni 1 1 0\nq 0\ns SATISFIABLE\nm 1 0\n");
    assert_eq!(streams::check_queries(log, None, &options).unwrap().sat_answers, 1);
}

#[test]
fn a_writer_is_held_against_clauses_in_memory() {
    let close = |cnf: &[[i32; 1]]| {
        let mut proof = Writer::open(None, &Options::new()).unwrap();
        [[1], [-1]].iter().try_for_each(|clause| proof.original_lits(clause)).unwrap();
        proof.add_lits(&[]).unwrap();
        streams::close_and_elaborate(proof, Some(Input::clauses(cnf)), None, &Options::new())
    };
    assert_eq!(close(&[[2], [1], [-1]]).unwrap().core_ids, [2, 3]);
    assert_eq!(close(&[[2], [1]]).unwrap_err().status(), Status::InvalidProof);
}

#[test]
fn failures_name_the_stream_and_write_nothing() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the cable is out"))
        }
    }
    let options = Options::new();
    let wrong = lrat(text("0\n"), &options).unwrap_err();
    assert_eq!((wrong.file(), wrong.place()), (Some("<proof>"), Some(Place::Line(1))), "{wrong}");
    let broken = lrat(Input::reader(text_then("1 0\n0\n", Broken)), &options).unwrap_err();
    assert_eq!(broken.to_string(), "<proof>: cannot read: the cable is out");
    let faults = streams::lint(text("0\n"), Some(formula()), &options).unwrap_err().report().faults.clone();
    assert_eq!(faults[0].file(), Some("<proof>"));

    let split = streams::elaborate(text("0\n"), Some(Input::clauses([[1, 0, -1]])), None, &options).unwrap_err();
    assert_eq!((split.status(), split.to_string()), (Status::Misuse, "<formula>: clause 1 has the literal 0".into()));
    let full = streams::elaborate(text("1 0\n0\n"), Some(formula()), Some(Output::writer(&mut [0; 3][..])), &options);
    assert_eq!(full.map_err(|error| (error.status(), error.report().verified)).unwrap_err(), (Status::Io, 0));

    let (mut options, cancel) = (Options::new(), Cancel::new());
    options.set_cancel(cancel.clone());
    cancel.request();
    assert_eq!(lrat(Input::reader(io::repeat(b' ')), &options).unwrap_err().status(), Status::Cancelled);
}

fn text_then(start: &str, rest: impl Read) -> impl Read {
    start.as_bytes().chain(rest)
}

#[test]
fn setters_that_check_their_values_refuse_bad_ones() {
    let refusals = [
        Options::new().with_threads(257),
        Options::new().with_assumptions(&[1, -1]),
        Options::new().with_compress(Compression::Level(20)),
    ];
    assert!(refusals.into_iter().all(|outcome| outcome.is_err_and(|error| error.status() == Status::Misuse)));
    let assumed = Options::new().with_assumptions(&[-1]).unwrap();
    assert!(streams::elaborate(text("0\n"), Some(Input::clauses(&FORMULA[..2])), None, &assumed).is_ok());
}

/// The run with the fallbacks takes `select` here, as macOS does.
#[test]
fn the_end_of_a_named_pipe_is_noticed() {
    let folder = crate::support::pigeons(5);
    folder.run("mkfifo pipe; (cat p.drat; sleep 0.3) >pipe & timeout 60 frat elab pipe f.cnf").verifies();
}
