//! A proof as FRAT that can be read in both directions. DRAT is converted into temporary storage.

use crate::cnf::Cnf;
use crate::convert::Ledger;
use crate::error::{Error, Place, Result};
use crate::format::files::ProofFile;
use crate::format::{BackwardReader, ProofWriter, Reader, Syntax};
use crate::io::{Output, Stored};
use crate::monitor::Monitor;
use crate::options::{Dialect, Encoding, Format, Options};
use crate::report::Report;
use crate::step::{Sink, Step};

#[derive(Clone)]
pub(crate) struct Prepared {
    pub stored: Stored,
    encoding: Encoding,
    /// For a converted proof: the unit of its source's places. A `t` step gives that of the next step.
    source_unit: Option<Place>,
}

/// Writes steps as FRAT that remembers where they came from.
pub(crate) struct Spool {
    writer: ProofWriter,
    unit: Place,
}

impl Spool {
    pub fn new(options: &Options, threaded: bool) -> Result<Self> {
        let writer = ProofWriter::new(Output::scratch(options, 0)?, Format::default(), threaded)?;
        Ok(Self { writer, unit: Place::NOWHERE })
    }

    pub fn finish(self, name: &str) -> Result<Prepared> {
        let written = self.writer.finish()?.into_written()?;
        let scratch = written.ok_or_else(|| Error::misuse("the converted proof cannot be read back"))?;
        Ok(Prepared { stored: Stored::plain(scratch, name), encoding: Encoding::Binary, source_unit: Some(self.unit) })
    }
}

impl Sink for Spool {
    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if place != Place::NOWHERE && matches!(step, Step::Add(_)) {
            self.unit = place;
            self.writer.write(Step::Tag(place.number()))?;
        }
        self.writer.write(step)
    }
}

impl Prepared {
    pub fn of_frat(file: ProofFile, options: &Options, monitor: &Monitor) -> Result<Self> {
        Ok(Self { encoding: file.encoding, stored: file.store(options, monitor)?, source_unit: None })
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
        let (mut ledger, mut spool) = (Ledger::default(), Spool::new(options, false)?);
        ledger.begin(cnf, &options.assumptions, &mut spool)?;
        file.reader().feed(threaded, monitor, &mut |step: Step, place| {
            report.count(&step);
            ledger.take(step, place, &mut spool)
        })?;
        ledger.finish(report, &mut spool)?;
        spool.finish(&name)
    }

    pub(super) fn is_converted(&self) -> bool {
        self.source_unit.is_some()
    }

    pub(super) fn backward(&self) -> BackwardReader {
        BackwardReader::new(&self.stored, self.encoding)
    }

    /// Hands `take` each step and its place in the user's file, until it returns false.
    pub(super) fn scan(&self, monitor: &Monitor, mut take: impl FnMut(Step, Place) -> Result<bool>) -> Result<()> {
        let reader = Reader::new(self.stored.forward(&monitor.cancel)?, Syntax::Proof(Dialect::Frat), self.encoding);
        let mut tagged = Place::NOWHERE;
        reader.batches(false, (monitor, "checking"), |batch| {
            for index in 0..batch.len() {
                let step = batch.step(index);
                let place = self.source_unit.map_or(batch.place(index), |unit| {
                    std::mem::replace(
                        &mut tagged,
                        if let Step::Tag(number) = step { unit.with(number) } else { Place::NOWHERE },
                    )
                });
                if !take(step, place).map_err(|error| error.at(place))? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}
