//! The flags that save a result as a picture.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::formats::write::{write_error, write_whole};
use crate::report::html::{Illustrate, Page};

#[derive(clap::Args)]
pub(in crate::cli) struct Pictures {
    /// Draw the result as one self-contained page, or with the ending .svg its plots as one image
    /// (repeatable)
    #[arg(long = "report", id = "report", value_name = "FILE.html", help_heading = "Output")]
    #[arg(value_parser = destination)]
    paths: Vec<PathBuf>,
}

/// A missing folder is refused now, and not after an hour's work.
fn destination(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None if has_ending(&path, &["html", "htm", "svg"]) => Ok(path),
        None => Err("the name must end in .html or .svg".to_owned()),
    }
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|found| endings.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

impl Pictures {
    pub fn are_wanted(&self) -> bool {
        !self.paths.is_empty()
    }

    /// Writes each file that was asked for.
    pub fn save(&self, result: &dyn Illustrate) -> Result<()> {
        if !self.are_wanted() {
            return Ok(());
        }
        let page = result.illustrate();
        self.paths.iter().try_for_each(|path| {
            let render = if has_ending(path, &["svg"]) { Page::svg } else { Page::html };
            write_whole(path, |out| out.write_all(render(&page).as_bytes()).map_err(write_error))
        })
    }
}
