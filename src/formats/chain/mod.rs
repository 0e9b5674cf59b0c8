//! Not built yet.

use crate::{Inputs, Limits, Model, Result};

/// The `chain` model for the file that `inputs` name.
pub(super) fn open(_inputs: &Inputs, _limits: &Limits) -> Result<Model> {
    Model::builtin("chain")
}
