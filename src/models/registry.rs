//! The built-in models.

use std::sync::LazyLock;

use super::{Model, classic, markov, mpls, ngreen, ops, pon, survivability};
use crate::error::{Error, Result};

/// Each family's models, in the order in which they are listed.
const FAMILIES: &[fn() -> Vec<Model>] = &[
    ops::models,
    mpls::models,
    pon::models,
    survivability::models,
    ngreen::models,
    classic::models,
    markov::models,
];

static BUILTINS: LazyLock<Vec<Model>> =
    LazyLock::new(|| FAMILIES.iter().flat_map(|family| family()).collect());

impl Model {
    /// Every built-in model.
    pub fn builtins() -> &'static [Model] {
        &BUILTINS
    }

    /// The built-in model with this name.
    pub fn builtin(name: &str) -> Result<Self> {
        let found = BUILTINS.iter().find(|model| model.spec().name == name);
        found.cloned().ok_or_else(|| {
            Error::unknown_name("model", name, BUILTINS.iter().map(|model| &model.spec().name))
        })
    }
}
