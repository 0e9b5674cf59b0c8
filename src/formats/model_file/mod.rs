//! Not built yet.

use std::path::Path;

use crate::{Error, Inputs, Limits, Model, Result};

/// The model in a TOML or FPCore file.
pub(super) fn open(_path: &Path, _inputs: &Inputs, _limits: &Limits) -> Result<Model> {
    Err(Error::unsupported("model files are not built yet"))
}

/// The model that a one-line formula makes.
pub(crate) fn from_formula(_formula: &str, _inputs: &Inputs, _limits: &Limits) -> Result<Model> {
    Err(Error::unsupported("formulas are not built yet"))
}
