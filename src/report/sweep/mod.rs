//! The rows of `sweep`: writing them as they come, and reading them back.

mod columns;
mod json;
mod records;
mod region;
mod replay;
mod saved;
mod writer;

pub(crate) use columns::varies;
pub(crate) use region::{heading, place, region_json, settings, unit_of};
pub(crate) use replay::Replay;
#[cfg(feature = "cli")]
pub(crate) use saved::options_of_saved;

use std::io::Write;
use std::path::PathBuf;

use super::Format;
use crate::accuracy::sweep::{Row, Sweep, Tally};
use crate::error::Result;
use writer::{Renderer, Writer};

impl Sweep {
    /// Computes the rows and writes them as they come. `each` gets every row once it is written.
    ///
    /// ```
    /// use exactq::accuracy::sweep::{Sweep, SweepOptions};
    /// use exactq::report::Format;
    /// use exactq::{Model, Query};
    ///
    /// let query = Query::new(&Model::builtin("erlang-b")?);
    /// let region = query.region(&"servers=1..3 load=1".parse()?)?;
    /// let mut csv = Vec::new();
    /// Sweep::new(&query, &region, &SweepOptions::default())?.write(Format::Csv, &mut csv, drop)?;
    /// assert!(csv.starts_with(b"servers,load,output,value,status,note\n1,1,blocking,0.5000"));
    /// # Ok::<(), exactq::Error>(())
    /// ```
    pub fn write(
        &self,
        format: Format,
        out: &mut dyn Write,
        mut each: impl FnMut(Row),
    ) -> Result<Tally> {
        let renderer = Renderer::new(self, format);
        let mut writer = Writer::start(&renderer, out)?;
        self.run_in_batches(
            |row| (renderer.render(&row), row),
            |batch| {
                for (rendered, row) in batch {
                    writer.push(&row, rendered)?;
                    each(row);
                }
                writer.flush()
            },
        )?;
        writer.finish()
    }

    /// As [`Sweep::write`], with the rows read from the CSV that this sweep or its shards wrote.
    ///
    /// The files may come in any order. It fails if a point is missing or repeated, or if the last
    /// point of a file comes out differently when it is computed again.
    pub fn write_saved(
        &self,
        files: &[PathBuf],
        format: Format,
        out: &mut dyn Write,
        mut each: impl FnMut(Row),
    ) -> Result<Tally> {
        let renderer = Renderer::new(self, format);
        let mut writer = Writer::start(&renderer, out)?;
        saved::read(self, files, |row| {
            writer.push(&row, renderer.render(&row)).map(|()| each(row))
        })?;
        writer.finish()
    }
}
