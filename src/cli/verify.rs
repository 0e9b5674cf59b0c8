//! `exactq verify`

use std::path::Path;

use super::Exit;
use super::common::Globals;
use crate::audit::published::verify;
use crate::error::Result;
use crate::report::{Summary, recheck};

/// Audit the published tables, or recheck a golden file or a certificate
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  exactq verify\n  exactq verify ops")]
pub(super) struct Args {
    /// A paper (ops, mpls, pon, survivability, ngreen) or a file [default: every paper]
    #[arg(value_name = "PAPER|FILE")]
    target: Option<String>,
    /// Show each cell, erratum and claim, as naming a paper does
    #[arg(long)]
    cells: bool,
    #[command(flatten)]
    pictures: super::sweep::Pictures,
}

/// A bare word is a paper, unless a file has that name.
fn is_file(target: &str) -> bool {
    target.contains(['.', '/', '\\']) || Path::new(target).is_file()
}

impl Args {
    pub fn run(self, globals: &Globals) -> Result<Exit> {
        if let Some(path) = self.target.as_deref().filter(|target| is_file(target)) {
            let recheck = recheck(Path::new(path), &globals.limits)?;
            globals.output.emit(&recheck)?;
            self.pictures.save(&recheck)?;
            return Ok(recheck.passes().into());
        }
        let audit = verify(self.target.as_deref(), &globals.limits)?;
        if self.cells || self.target.is_some() {
            globals.output.emit(&audit)?;
        } else {
            globals.output.emit(&Summary(&audit))?;
        }
        self.pictures.save(&audit)?;
        Ok(Some(audit.is_as_recorded()).into())
    }
}
