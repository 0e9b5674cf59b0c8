//! Not built yet.

use std::path::Path;

use crate::{Error, Inputs, Limits, Model, Result, Source};

/// The model in a TOML or FPCore file.
pub(super) fn open(path: &Path, inputs: &Inputs, limits: &Limits) -> Result<Model> {
    from_source(&super::text::read(path, limits)?, inputs, limits)
}

/// The model in the text of a TOML or FPCore file. It takes the source's name.
pub(crate) fn from_source(_source: &Source, _inputs: &Inputs, _limits: &Limits) -> Result<Model> {
    Err(Error::unsupported("model files are not built yet"))
}

/// The model that a one-line formula makes.
pub(crate) fn from_formula(_formula: &str, _inputs: &Inputs, _limits: &Limits) -> Result<Model> {
    Err(Error::unsupported("formulas are not built yet"))
}
