//! Proofs in pieces: axioms, two stages, and three fragments. Nothing refutes a satisfiable formula.
#![no_main]

use std::path::Path;

use frat::{Options, Report};
use frat_fuzz::{Bytes, CLAUSES, accepted, options};

/// Runs a job on the satisfiable and on the unsatisfiable formula. Its LRAT must refute the formula that it writes.
fn expect_sound(job: impl Fn(&Path, &Path, &Options) -> frat::Result<Report>) {
    for count in [7, 8] {
        let [cnf, lrat, axioms, cnf_out] = [&CLAUSES[..count].concat(), "", "", ""].map(Bytes::new);
        let settings = options(&[]).with_axioms(&axioms.path).with_cnf_out(&cnf_out.path);
        if let Some(report) = accepted(job(&cnf.path, &lrat.path, &settings)) {
            assert!(count == CLAUSES.len() || (report.verified == 0 && report.core_axioms > 0));
            frat::check(&cnf_out.path, &lrat.path, &options(&[])).unwrap();
            let checked = frat::check(&cnf.path, &lrat.path, &options(&[]).with_axioms(&axioms.path)).unwrap();
            assert_eq!(checked.verified, report.verified);
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let pieces: Vec<&[u8]> = data.splitn(3, |&byte| byte == b'|').collect();
    let files: Vec<Bytes> = pieces.iter().map(Bytes::new).collect();
    match &files[..] {
        [proof] => {
            expect_sound(|cnf, lrat, settings| frat::elaborate(&proof.path, Some(cnf), Some(lrat), settings));
            let [cnf, axioms] = [&CLAUSES[..7].concat(), ""].map(Bytes::new);
            let linted = frat::lint(&proof.path, Some(&cnf.path), &options(&[]).with_axioms(&axioms.path));
            assert!(accepted(linted).is_none_or(|report| report.verified == 0));
        }
        [first, later_cnf, later] => expect_sound(|cnf, lrat, settings| {
            frat::elaborate_stages(&[(&first.path, cnf), (&later.path, &later_cnf.path)], Some(lrat), settings)
        }),
        _ => {}
    }
    if pieces.len() > 1 {
        let folder = tempfile::tempdir().unwrap();
        for (solver, piece) in pieces.iter().enumerate() {
            let own = folder.path().join(format!("{}/{solver}", solver / 2));
            std::fs::create_dir_all(&own).and_then(|()| std::fs::write(own.join("out.palrup"), piece)).unwrap();
        }
        expect_sound(|cnf, lrat, settings| frat::elaborate(folder.path(), Some(cnf), Some(lrat), settings));
    }
});
