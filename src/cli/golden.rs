//! `exactq golden`

use super::Exit;
use super::common::Globals;
use crate::error::{Error, Result};

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Args {}

impl Args {
    pub fn run(self, _globals: &Globals) -> Result<Exit> {
        Err(Error::unsupported("`golden` is not built yet"))
    }
}
