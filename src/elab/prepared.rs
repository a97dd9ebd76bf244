//! A proof with ids that can be read in both directions. DRAT is converted into a spool.

use super::spool::{self, Spool};
use crate::batch::Batch;
use crate::cnf::Cnf;
use crate::convert::Ledger;
use crate::error::{Place, Result};
use crate::format::files::ProofFile;
use crate::format::{BackwardReader, Reader, Syntax};
use crate::io::{Fill, Stored};
use crate::monitor::Monitor;
use crate::options::{Dialect, Encoding, Options};
use crate::report::Report;
use crate::step::Step;

#[derive(Clone)]
pub(crate) struct Prepared {
    pub stored: Stored,
    /// Of FRAT. A spool has none.
    encoding: Option<Encoding>,
    /// Whether a ledger gave the ids. Then a lemma and its deletion are the same set, and have no repeats.
    pub(super) is_balanced: bool,
}

impl Prepared {
    pub fn of_frat(file: ProofFile, options: &Options, monitor: &Monitor) -> Result<Self> {
        Ok(Self { encoding: Some(file.encoding), stored: file.store(options, monitor)?, is_balanced: false })
    }

    pub(super) fn of_spool(stored: Stored) -> Self {
        Self { stored, encoding: None, is_balanced: false }
    }

    /// `report` gets the counts of the DRAT's own steps.
    pub fn of_drat(
        file: ProofFile,
        cnf: &Cnf,
        options: &Options,
        monitor: &Monitor,
        report: &mut Report,
    ) -> Result<Self> {
        let (name, threaded) = (file.name(), options.threads() > 1);
        let (mut ledger, mut spool) = (Ledger::default(), Spool::new(options, threaded)?);
        ledger.begin(cnf, &options.assumptions, &mut spool)?;
        file.reader().batches(threaded, (monitor, "reading"), |batch| {
            (0..batch.len()).for_each(|index| report.count(&batch.step(index)));
            ledger.take_all(batch, &mut spool).map(|()| true)
        })?;
        ledger.finish(report, &mut spool)?;
        Ok(Self { is_balanced: true, ..spool.finish(&name)? })
    }

    pub(super) fn is_converted(&self) -> bool {
        self.encoding.is_none()
    }

    /// Reads backward, from before the steps of a batch whose `progress` was `done`.
    pub(super) fn backward(&self, done: u64) -> Fill<Batch> {
        let Some(encoding) = self.encoding else { return Box::new(spool::reader(&self.stored, true, done)) };
        let mut reader = BackwardReader::new(&self.stored, encoding).resumed(done);
        Box::new(move |batch| reader.fill(batch))
    }

    /// Hands `take` each step and its place in the user's file, until it returns false.
    pub(super) fn scan(&self, monitor: &Monitor, mut take: impl FnMut(Step, Place) -> Result<bool>) -> Result<()> {
        let mut take_all = |batch: &Batch| {
            for index in 0..batch.len() {
                let place = if self.is_converted() { spool::origin(batch, index) } else { batch.place(index) };
                if !take(batch.step(index), place).map_err(|error| error.at(place).in_file(&self.stored.name))? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        if let Some(encoding) = self.encoding {
            let reader = Reader::new(self.stored.forward(&monitor.cancel)?, Syntax::Proof(Dialect::Frat), encoding);
            return reader.batches(false, (monitor, "checking"), take_all);
        }
        let (mut fill, mut batch) = (spool::reader(&self.stored, false, 0), Batch::default());
        while fill(&mut batch)? && take_all(&batch)? {
            monitor.tick("checking", batch.progress, self.stored.len())?;
        }
        Ok(())
    }
}
