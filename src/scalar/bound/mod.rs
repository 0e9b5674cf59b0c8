//! Not built yet.

pub(crate) type ErrorBound = super::Machine;
