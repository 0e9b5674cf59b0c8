//! Not built yet.

pub(crate) type Symbolic = super::Machine;
