//! LRAT by its hints.
mod checking;
mod marking;
pub(crate) use marking::Unchecked;
