//! A pivot, a witness or a substitution, as a map of literals.

use super::clauses::{Clauses, Lit};
use crate::base::{Buf, IdMap};

/// The images that are no literals. Each is the other's negation.
const TRUE: Lit = Lit::MAX - 1;
const FALSE: Lit = Lit::MAX;

pub(super) struct Witness {
    images: IdMap<Lit>,
    /// The literals that may turn from true to false. A clause without one stays true.
    changed: Buf<Lit>,
}

impl Witness {
    /// The first true literal is the pivot, which one pair may map anew.
    pub fn new(clauses: &mut Clauses, true_lits: &[i32], pairs: &[[i32; 2]]) -> Result<Self, String> {
        let (mut witness, mut lits) = (Self { images: IdMap::default(), changed: Buf::new() }, Buf::new());
        clauses.translate(true_lits, &mut lits);
        let is_pivot_mapped = pairs.iter().any(|[from, _]| from.abs() == true_lits[0].abs());
        if lits[1..].contains(&(lits[0] ^ 1))
            || !lits[usize::from(is_pivot_mapped)..].iter().all(|&lit| witness.map(lit, TRUE))
        {
            return Err("its witness holds both signs of a variable".to_owned());
        }
        for pair in pairs {
            let [from, to] = pair.map(|number| {
                clauses.translate(&[number], &mut lits);
                lits[0]
            });
            if !witness.map(from, to) {
                return Err(format!("its substitution maps the variable {} twice", pair[0].abs()));
            }
        }
        Ok(witness)
    }

    /// Returns false if the variable has an image already.
    fn map(&mut self, lit: Lit, image: Lit) -> bool {
        match image {
            TRUE => self.changed.push(lit ^ 1),
            _ if image != lit => self.changed.extend_from_slice(&[lit, lit ^ 1]),
            _ => {}
        }
        self.images.insert(lit.into(), image) && self.images.insert((lit ^ 1).into(), image ^ 1)
    }

    pub fn changed(&self) -> impl Iterator<Item = Lit> {
        self.changed.iter().copied()
    }

    /// Fills `image` with what is left of the clause. Returns false if it is satisfied.
    pub fn apply(&self, clause: &[Lit], image: &mut Buf<Lit>) -> bool {
        image.clear();
        image.extend(clause.iter().map(|&lit| self.images.get(lit.into()).unwrap_or(lit)));
        image.retain(|&lit| lit != FALSE);
        !image.contains(&TRUE)
    }
}
