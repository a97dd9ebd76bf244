//! DIMACS: a formula that is read is written tidily, and then reads as the same.
#![no_main]

use frat_fuzz::{Bytes, accepted, options};

fn tidy(cnf: &Bytes) -> Option<Bytes> {
    let [nothing, originals, out] = ["", "", ""].map(Bytes::new);
    accepted(frat::from_drat(&cnf.path, &nothing.path, &originals.path, &options(&[])))?;
    frat::to_cnf(&originals.path, &out.path, &options(&[])).unwrap();
    Some(out)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some(once) = tidy(&Bytes::new(data)) {
        assert_eq!(tidy(&once).unwrap().read(), once.read());
    }
});
