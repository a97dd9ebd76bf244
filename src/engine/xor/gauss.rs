//! Gaussian elimination over a set of XORs, to find a subset that adds up to a wanted XOR.
//!
//! The XORs are kept in echelon form, with sparse rows. Column 0 is the right-hand side, and each other column is a
//! variable. Each row is one XOR plus some earlier rows, and remembers which earlier rows those are. So one walk from
//! the last row to the first turns a sum of rows into a sum of XORs. An XOR that is linearly dependent on the earlier
//! rows gets no row.
//!
//! Each operation takes time in proportion to the rows that it touches, and not to all rows or all variables.
//!
//! Invariant: the first column of a row is its largest, and no two rows have the same first column.

use super::XorRef;
use super::sum::Equation;
use crate::base::Buf;
use crate::engine::lit::Lit;

/// A set of small numbers that are taken out from the largest down.
#[derive(Clone, Default)]
struct DescendingSet {
    bits: Buf<u64>,
    /// One bit for each word of `bits`. The bit is set if the word is not zero, and may stay set after the word has
    /// become zero.
    summary: Buf<u64>,
    /// All words of `summary` outside the range `floor..ceiling` are zero.
    ceiling: usize,
    floor: usize,
}

impl DescendingSet {
    /// Makes room for the numbers below `end`.
    fn fit(&mut self, end: usize) {
        self.bits.pad(end.div_ceil(64), 0);
        self.summary.pad(end.div_ceil(4096), 0);
    }

    /// Inserts each number that is not in the set, and removes each number that is.
    #[inline]
    fn flip(&mut self, numbers: impl IntoIterator<Item = u32>) {
        let (mut floor, mut ceiling) =
            if self.floor < self.ceiling { (self.floor, self.ceiling) } else { (usize::MAX, 0) };
        for number in numbers.into_iter().map(|number| number as usize) {
            self.bits[number / 64] ^= 1 << (number % 64);
            self.summary[number / 4096] |= 1 << (number / 64 % 64);
            (floor, ceiling) = (floor.min(number / 4096), ceiling.max(number / 4096 + 1));
        }
        (self.floor, self.ceiling) = (floor, ceiling);
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        while self.floor < self.ceiling {
            let top = self.ceiling - 1;
            let Some(word) = self.summary[top].checked_ilog2().map(|bit| 64 * top + bit as usize) else {
                self.ceiling = top;
                continue;
            };
            match self.bits[word].checked_ilog2() {
                Some(bit) => {
                    self.bits[word] ^= 1 << bit;
                    return Some(64 * word as u32 + bit);
                }
                None => self.summary[top] ^= 1 << (word % 64),
            }
        }
        None
    }
}

#[derive(Clone, Default)]
struct Row {
    /// The columns in which the row has a 1, in descending order.
    columns: Buf<u32>,
    /// The XOR from which the row was made, or `None` if it was made from a unit literal.
    source: Option<XorRef>,
    /// The indices of the earlier rows that were added to the source to reduce it.
    added: Buf<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Basis {
    rows: Buf<Row>,
    /// By column: one plus the index of the row that begins with the column, or 0 if no row does.
    row_of: Buf<u32>,
    /// Working space, which is empty between calls. It holds the columns of the row that is being reduced, or the
    /// indices of the rows that `solve` still has to turn into XORs.
    in_hand: DescendingSet,
    /// How many entries of rows have been touched so far.
    pub work: u64,
}

impl Basis {
    /// Makes room for this many variables. It must be called before an equation or a unit with a new variable is used.
    pub fn fit(&mut self, variables: usize) {
        self.row_of.pad(variables, 0);
        // No two rows begin with the same column, so there are no more rows than columns.
        self.in_hand.fit(variables);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Returns whether the XOR is independent of the rows so far, and so gets a row of its own.
    pub fn insert(&mut self, xor: XorRef, equation: &Equation) -> bool {
        self.push(columns_of(equation), Some(xor))
    }

    /// Looks for XORs whose sum is `wanted`, after the literals `units` have cancelled any of their variables. Returns
    /// whether there are such XORs, and overwrites `summands` with them.
    pub fn solve(&mut self, wanted: &Equation, units: &[Lit], summands: &mut Buf<XorRef>) -> bool {
        let own_rows = self.rows.len();
        for lit in units {
            self.push([lit.variable() as u32].into_iter().chain(lit.is_positive().then_some(0)), None);
        }
        let Row { columns: remainder, added, .. } = self.reduce(columns_of(wanted));
        summands.clear();
        if remainder.is_empty() {
            self.in_hand.flip(added.iter().copied());
            while let Some(index) = self.in_hand.pop() {
                let row = &self.rows[index as usize];
                summands.extend(row.source.into_iter());
                self.in_hand.flip(row.added.iter().copied());
                self.work += row.added.len() as u64;
            }
        }
        self.truncate(own_rows);
        remainder.is_empty()
    }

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

    /// Reduces an equation by adding rows to it, until no row begins with its largest remaining column. The smaller
    /// columns are not reduced, because that would make the rows of a sparse system dense.
    fn reduce(&mut self, columns: impl Iterator<Item = u32>) -> Row {
        let mut row = Row::default();
        self.in_hand.flip(columns);
        while let Some(column) = self.in_hand.pop() {
            self.work += 1;
            match self.row_of[column as usize].checked_sub(1).filter(|_| row.columns.is_empty()) {
                Some(index) => {
                    let others = &self.rows[index as usize].columns[1..];
                    self.in_hand.flip(others.iter().copied());
                    self.work += others.len() as u64;
                    row.added.push(index);
                }
                None => row.columns.push(column),
            }
        }
        row
    }
}

fn columns_of(equation: &Equation) -> impl Iterator<Item = u32> {
    equation.variables.iter().copied().chain(equation.is_odd.then_some(0))
}
