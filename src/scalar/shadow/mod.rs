//! Not built yet.

pub(crate) type Shadow = super::Machine;
