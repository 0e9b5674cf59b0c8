//! Golden files, and the rechecking of stored results.

mod certificate;
mod file;
mod recheck;

pub(super) use certificate::stored_settings;
pub use recheck::recheck;
