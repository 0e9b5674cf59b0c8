//! `exactq models`

use super::Exit;
use super::common::Globals;
use crate::error::Result;
use crate::formats::open_model;
use crate::models::{Inputs, Model};
use crate::report::Catalogue;

/// List the models, or describe one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  exactq models ops-plain")]
pub(super) struct Args {
    /// A built-in model or the path of a model file
    model: Option<String>,
}

impl Args {
    pub fn run(self, globals: &Globals) -> Result<Exit> {
        match self.model {
            Some(name) => {
                globals.output.emit(open_model(&name, &Inputs::new(), &globals.limits)?.spec())?
            }
            None => globals.output.emit(&Catalogue(Model::builtins()))?,
        }
        Ok(Exit::Done)
    }
}
