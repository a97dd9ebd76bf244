//! Finding the XORs that a step is the sum of, by Gaussian elimination.
//!
//! The live XORs are kept in echelon form, with sparse rows. Column 0 is the right-hand side, and each other column is
//! a variable. A row remembers the earlier rows that were added to its XOR, so the summands of any combination of
//! rows are found by one walk from the last row to the first.
//!
//! Nothing is built until a step lacks its hints. An XOR that depends on earlier ones gets no row, so the sums that a
//! solver adds and deletes do not disturb the rows of its originals. The caller checks what is found here.
//!
//! Invariant: each row's first column is its largest, and is first in no other row.

use super::XorRef;
use super::sum::Equation;
use crate::engine::lit::Lit;
use crate::id_map::IdMap;
use crate::memory::Buf;

#[derive(Clone, Default)]
struct Row {
    /// They descend.
    columns: Buf<u32>,
    /// The XOR that it comes from. A row for a unit literal has none.
    source: Option<XorRef>,
    /// The indices of the rows that were added to that.
    added: Buf<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Basis {
    is_built: bool,
    rows: Buf<Row>,
    /// By column: the row that begins with it, counted from 1, or 0.
    row_of: Buf<u32>,
    /// The XORs that have a row, and those that have become live since the rows were made.
    sources: IdMap<()>,
    pending: IdMap<()>,
    /// One bit for each column of the row in hand. It is all zero in between.
    bits: Buf<u64>,
}

impl Basis {
    pub fn add(&mut self, xor: XorRef) {
        if self.is_built {
            self.pending.insert(xor.0.into(), ());
        }
    }

    pub fn remove(&mut self, xor: XorRef) {
        if self.is_built {
            self.pending.remove(xor.0.into());
            self.is_built = self.sources.get(xor.0.into()).is_none();
        }
    }

    /// The XORs that [`Self::insert`] must get before the next search: the new ones, or if a row has lost its
    /// XOR, all that are `live`.
    pub fn take_missing(&mut self, columns: usize, live: impl Iterator<Item = XorRef>) -> Buf<XorRef> {
        self.row_of.pad(columns, 0);
        self.bits.pad(columns.div_ceil(64), 0);
        let pending = std::mem::take(&mut self.pending);
        if std::mem::replace(&mut self.is_built, true) {
            return pending.iter().map(|(index, ())| XorRef(index as u32)).collect();
        }
        self.truncate(0);
        self.sources = IdMap::default();
        live.collect()
    }

    pub fn insert(&mut self, xor: XorRef, equation: &Equation) {
        if self.push(columns_of(equation), Some(xor)) {
            self.sources.insert(xor.0.into(), ());
        }
    }

    /// Looks for XORs whose sum is `wanted`, where the `units` may cancel variables. They are appended to `summands`.
    pub fn solve(&mut self, wanted: &Equation, units: impl Iterator<Item = Lit>, summands: &mut Buf<XorRef>) -> bool {
        let own_rows = self.rows.len();
        for lit in units {
            self.push([lit.variable() as u32].into_iter().chain(lit.is_positive().then_some(0)), None);
        }
        let Row { columns: rest, added, .. } = self.reduce(columns_of(wanted));
        if rest.is_empty() {
            let mut is_used = Buf::new();
            is_used.pad(added.iter().max().map_or(0, |&last| last as usize + 1), false);
            added.iter().for_each(|&index| is_used[index as usize] = true);
            for index in (0..is_used.len()).rev() {
                if is_used[index] {
                    summands.extend(self.rows[index].source.into_iter());
                    self.rows[index].added.iter().for_each(|&earlier| is_used[earlier as usize] ^= true);
                }
            }
        }
        self.truncate(own_rows);
        rest.is_empty()
    }

    /// Returns whether the columns are independent of the rows so far, and so get one of their own.
    fn push(&mut self, columns: impl Iterator<Item = u32>, source: Option<XorRef>) -> bool {
        let row = Row { source, ..self.reduce(columns) };
        let Some(&first) = row.columns.first() else { return false };
        self.rows.push(row);
        self.row_of[first as usize] = self.rows.len() as u32;
        true
    }

    fn truncate(&mut self, len: usize) {
        self.rows[len..].iter().for_each(|row| self.row_of[row.columns[0] as usize] = 0);
        self.rows.truncate(len);
    }

    /// Adds rows until none begins with a column that is left.
    fn reduce(&mut self, columns: impl Iterator<Item = u32>) -> Row {
        let flip = |bits: &mut [u64], column: u32| bits[column as usize / 64] ^= 1 << (column % 64);
        let (mut row, mut largest) = (Row::default(), 0);
        for column in columns {
            flip(&mut self.bits, column);
            largest = largest.max(column);
        }
        for word in (0..=largest / 64).rev() {
            while let Some(bit) = self.bits[word as usize].checked_ilog2() {
                let column = 64 * word + bit;
                match self.row_of[column as usize].checked_sub(1) {
                    Some(index) => {
                        self.rows[index as usize].columns.iter().for_each(|&other| flip(&mut self.bits, other));
                        row.added.push(index);
                    }
                    None => {
                        flip(&mut self.bits, column);
                        row.columns.push(column);
                    }
                }
            }
        }
        row
    }
}

fn columns_of(equation: &Equation) -> impl Iterator<Item = u32> {
    equation.variables.iter().copied().chain(equation.is_odd.then_some(0))
}
