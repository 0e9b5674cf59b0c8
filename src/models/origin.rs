//! The text that a model was made from, kept so that a stored result can carry it along.

use super::Inputs;
use crate::error::Source;

/// Which reader makes the model from its text. The names are stored in files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OriginKind {
    Formula,
    ModelFile,
    Chain,
}

/// All that is needed to make a model again.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub kind: OriginKind,
    /// The formula or the main file, then any side files.
    pub sources: Vec<Source>,
    /// The inputs that the reader saw.
    pub inputs: Inputs,
}

impl Origin {
    pub fn new(kind: OriginKind, sources: Vec<Source>, inputs: &Inputs) -> Self {
        Self { kind, sources, inputs: inputs.clone() }
    }
}
