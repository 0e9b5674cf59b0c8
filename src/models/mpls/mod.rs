//! Not built yet.

use super::Model;

pub(super) fn models() -> Vec<Model> {
    Vec::new()
}
