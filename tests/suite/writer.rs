//! The writer: what it puts in its file, and what it refuses.

use std::io::Read;
use std::os::fd::AsRawFd;

use frat::{Place, Status, Writer};

use crate::support::{FIGURE_CNF, FIGURE_DRAT, Folder, certify, log_contradiction, options};

fn written(settings: &str, log: impl FnOnce(&mut Writer) -> frat::Result<()>) -> Vec<u8> {
    let folder = Folder::new();
    let mut writer = Writer::open(Some(&folder.path("p")), &options(settings)).unwrap();
    log(&mut writer).and_then(|()| writer.close()).unwrap();
    folder.bytes("p")
}

fn every_step(writer: &mut Writer) -> frat::Result<()> {
    writer.original(1, &[1, -2])?;
    writer.comment("why")?;
    writer.tag(7)?;
    writer.add(200, &[3, 1, 3], &[1, -1])?;
    writer.add_pr(3, &[4], &[-1, 4], &[])?;
    writer.reloc(&[[1, 3], [3, 1]])?;
    writer.delete(1, &[4])?;
    writer.finalize(3, &[1, -2])
}

#[test]
fn each_format_has_its_bytes() {
    let binary = b"o\x01\x02\x05\0cwhy\0t\x07\0a\xc8\x01\x06\x02\0l\x02\x03\0a\x03\x08\x08\x03\0\
                   r\x01\x03\x03\x01\0d\x01\x08\0f\x03\x02\x05\0";
    let text = "o 1 1 -2 0\nc why.\nt 7 0\na 200 3 1 0 l 1 -1 0\na 3 4 4 -1 0\nr 1 3 3 1 0\nd 1 4 0\nf 3 1 -2 0\n";
    assert_eq!(written("", every_step), binary);
    assert_eq!(written("background=false", every_step), binary);
    assert_eq!(written("proof-format=text", every_step), text.as_bytes());
    assert_eq!(written("proof-format=drat", every_step), b"a\x06\x02\0a\x08\x08\x03\0d\x08\0");
    assert_eq!(written("proof-format=drat-text", every_step), b"c why\n3 1 0\n4 4 -1 0\nd 4 0\n");
    assert_eq!(zstd::decode_all(&written("compress=zstd", every_step)[..]).unwrap(), binary);
}

#[test]
fn tracking_spells_out_deletions_replacements_and_the_end() {
    let text = written("track proof-format=text", |writer| {
        writer.original(1, &[1, 2])?;
        writer.original(2, &[-2])?;
        writer.replace(1, &[1], &[2, 1])?;
        writer.delete_id(2)
    });
    let spare = i64::MAX;
    let expected = format!("o 1 1 2 0\no 2 -2 0\na {spare} 1 0 l 2 1 0\nd 1 1 2 0\nr {spare} 1 0\nd 2 -2 0\nf 1 1 0\n");
    assert_eq!(String::from_utf8(text).unwrap(), expected);
}

#[test]
fn a_solver_without_ids_is_verified() {
    let folder = Folder::new();
    let cnf = folder.write("f.cnf", FIGURE_CNF);
    for settings in ["", "proof-format=drat", "check=sync", "check=background proof-format=none"] {
        let mut writer = Writer::open(None, &options(settings).with("cnf", &cnf).unwrap()).unwrap();
        writer.delete_lits(&[1, 2, 3, 4]).unwrap();
        for line in FIGURE_DRAT.lines() {
            let lits: Vec<i32> = line.split(' ').map(|word| word.parse().unwrap()).collect();
            writer.add_lits(&lits[..lits.len() - 1]).unwrap();
        }
        assert_eq!(writer.close_and_elaborate(None, None, None).unwrap().verified, 1, "{settings}");
    }
}

#[test]
fn a_solver_without_ids_must_give_its_formula() {
    let mut writer = Writer::open(None, &options("")).unwrap();
    let error = writer.add_lits(&[1]).and_then(|()| writer.close()).unwrap_err();
    assert!(error.status() == Status::Misuse && error.to_string().contains("the option `cnf`"), "{error}");
}

#[test]
fn steps_larger_than_a_block_are_read_back() {
    let (folder, count) = (Folder::new(), 200_000);
    let (wide, units): (Vec<i32>, String) = (1..=count).map(|lit| (lit, format!("-{lit} 0\n"))).unzip();
    folder.write("f.cnf", format!("p cnf {count} {}\n{units}{}0\n", count + 1, crate::support::words(&wide)));
    for name in ["p.frat", "p.frat.zst"] {
        let mut writer = Writer::open(Some(&folder.path(name)), &options("track")).unwrap();
        wide.iter().for_each(|&lit| writer.original(lit as u64, &[-lit]).unwrap());
        writer.original(count as u64 + 1, &wide).unwrap();
        writer.reloc(&(1..=count as u64 + 1).map(|id| [id, id + 1]).collect::<Vec<_>>()).unwrap();
        writer.add(1, &[], &(2..=i64::from(count) + 2).collect::<Vec<_>>()).unwrap();
        writer.close().unwrap();
        assert_eq!(certify(&folder, name, &options("strict=2")).unwrap().core_clauses, count as u64 + 1);
    }
    assert_eq!(zstd::decode_all(&folder.bytes("p.frat.zst")[..]).unwrap(), folder.bytes("p.frat"));
}

#[test]
fn misuse_is_sticky_and_names_its_step() {
    type Call = fn(&mut Writer) -> frat::Result<()>;
    let calls: [(Call, &str); 12] = [
        (|writer| writer.add(2, &[1, 0], &[]), "the literal 0"),
        (|writer| writer.delete(1, &[i32::MIN]), "the literal -2147483648"),
        (|writer| writer.add(2, &[1], &[0]), "the hint 0"),
        (|writer| writer.add(2, &[1], &[i64::MIN]), "the hint -9223372036854775808"),
        (|writer| writer.original(0, &[1]), "not 0"),
        (|writer| writer.finalize(1 << 63, &[1]), "not 9223372036854775808"),
        (|writer| writer.reloc(&[[1, 0]]), "not 0"),
        (|writer| writer.add_pr(2, &[1], &[2], &[]), "first literal"),
        (|writer| writer.comment("two\nlines"), "line break"),
        (|writer| writer.delete_id(1), "`track`"),
        (|writer| writer.replace(1, &[], &[]), "`track`"),
        (|writer| writer.add_lits(&[1]), "cannot be mixed"),
    ];
    let folder = Folder::new();
    for (call, words) in calls {
        let mut writer = Writer::open(Some(&folder.path("p")), &options("proof-format=text")).unwrap();
        writer.original(1, &[1]).unwrap();
        for error in [call(&mut writer), writer.original(5, &[2]), writer.flush(), writer.close()] {
            let error = error.unwrap_err();
            assert_eq!((error.status(), error.place()), (Status::Misuse, Some(Place::Step(2))));
            assert!(error.to_string().contains(words), "{error}");
        }
        assert_eq!(folder.read("p"), "o 1 1 0\n");
    }
}

#[test]
fn flushing_reaches_a_pipe_that_stays_the_callers() {
    let (mut reader, end) = std::io::pipe().unwrap();
    let mut writer = Writer::open_fd(end.as_raw_fd(), &options("proof-format=text")).unwrap();
    writer.original(1, &[1]).and_then(|()| writer.flush()).unwrap();
    let mut line = [0; 8];
    reader.read_exact(&mut line).unwrap();
    assert_eq!(&line, b"o 1 1 0\n");
    assert_eq!(writer.close_and_elaborate(None, None, None).unwrap_err().status(), Status::Misuse);
    std::io::Write::write_all(&mut &end, b"x").unwrap();
}

#[test]
fn a_checked_proof_is_held_against_the_cnf_that_is_asked_about() {
    let folder = Folder::new();
    let (right, wrong) = (folder.write("f.cnf", "p cnf 1 2\n1 0\n-1 0\n"), folder.write("g.cnf", "p cnf 1 1\n1 0\n"));
    for own in [None, Some(&right)] {
        let settings = own.iter().fold(options("check=background track"), |all, cnf| all.with("cnf", cnf).unwrap());
        let mut writer = Writer::open(None, &settings).unwrap();
        log_contradiction(&mut writer).unwrap();
        assert_eq!(writer.close_and_elaborate(Some(&wrong), None, None).unwrap_err().status(), Status::InvalidProof);
    }
}

#[test]
fn tags_are_ranked_by_missing_hints_and_by_work() {
    let folder = crate::support::figure();
    let mut writer = Writer::open(Some(&folder.path("p.frat")), &options("track")).unwrap();
    for (id, line) in (1..).zip(FIGURE_CNF.lines().skip(1)) {
        writer.original(id, &line.split(' ').take(3).map(|word| word.parse().unwrap()).collect::<Vec<_>>()).unwrap();
    }
    writer.comment("analyze").and_then(|()| writer.add(9, &[-3, -4], &[5, 1, 8])).unwrap();
    writer.tag(4).and_then(|()| writer.add(10, &[-4], &[])).unwrap();
    writer.comment("probe").and_then(|()| writer.add(11, &[3], &[])).and_then(|()| writer.add(12, &[], &[])).unwrap();
    writer.close().unwrap();
    let stat = frat::stat(&folder.path("p.frat"), &options("")).unwrap().ranking;
    let rows: Vec<_> = stat.iter().map(|row| (&row.tag[..], row.unhinted, row.lemmas)).collect();
    assert_eq!(rows, [("c probe", 2, 2), ("t 4", 1, 1), ("c analyze", 0, 1)]);
    let ranked = certify(&folder, "p.frat", &options("rank")).unwrap().ranking;
    assert!(ranked[0].work > 0 && ranked[2].tag == "c analyze" && ranked[2].work == 0, "{ranked:?}");
}

#[test]
fn a_deletion_of_an_absent_clause_is_counted_or_under_strict_refused() {
    for format in ["binary", "drat"] {
        let log = |strict: u8| {
            let mut writer =
                Writer::open(None, &options(&format!("strict={strict} proof-format={format} check=sync")))?;
            writer.original_lits(&[1, 2])?;
            writer.delete_lits(&[1])?;
            writer.original_lits(&[])?;
            writer.close_and_elaborate(None, None, None)
        };
        let (report, error) = (log(0).unwrap(), log(1).unwrap_err());
        assert!(report.absent_deletions == 1 && report.warnings[0].contains("the first at step 2"), "{report:?}");
        assert_eq!((error.status(), error.place()), (Status::Malformed, Some(Place::Step(2))));
    }
}
