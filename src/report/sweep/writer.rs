//! Streaming a sweep's rows as text, JSON or CSV.

use std::io::Write;

use super::columns::Columns;
use super::{heading, json};
use crate::accuracy::sweep::{Row, Shard, Sweep, Tally};
use crate::error::Result;
use crate::formats::write::write_error;
use crate::report::Format;
use crate::report::table::{Table, csv_line};

/// Text is aligned, and its header repeated, in pages of about this many lines.
const PAGE_LINES: usize = 500;

/// A row, set in type.
pub(super) enum Rendered {
    Lines(String),
    Cells(Vec<Vec<String>>),
}

/// Sets rows in type. All threads share it.
pub(super) struct Renderer<'a> {
    sweep: &'a Sweep,
    format: Format,
    columns: Columns,
}

impl<'a> Renderer<'a> {
    pub fn new(sweep: &'a Sweep, format: Format) -> Self {
        let columns = Columns::new(sweep);
        let columns = if format == Format::Text { columns.varying() } else { columns };
        Self { sweep, format, columns }
    }

    pub fn render(&self, row: &Row) -> Rendered {
        if self.format == Format::Json {
            return Rendered::Lines(json::point(self.sweep, row));
        }
        let mut inputs = self.columns.input_cells(&row.coordinates, row.point.as_ref());
        let results = self.columns.result_cells(row).into_iter();
        if self.format == Format::Csv {
            return Rendered::Lines(results.map(|r| csv_line(inputs.iter().chain(&r))).collect());
        }
        let line = |results| {
            let blank = vec![String::new(); inputs.len()];
            [std::mem::replace(&mut inputs, blank), results].concat()
        };
        Rendered::Cells(results.map(line).collect())
    }

    fn opening(&self) -> String {
        let (sweep, options) = (self.sweep, self.sweep.options());
        match self.format {
            Format::Csv => csv_line(self.columns.header()),
            Format::Json => json::opening(sweep),
            Format::Text => {
                let mut details = format!("{} reading", sweep.query().reading());
                details.extend(options.errors.map(|format| format!(", testing {format}")));
                if options.shard != Shard::default() {
                    details += &format!(", shard {}", options.shard);
                }
                heading(sweep.region(), sweep.example(), true, &details)
            }
        }
    }
}

/// Writes rows in the order given, and counts them.
pub(super) struct Writer<'a> {
    renderer: &'a Renderer<'a>,
    out: &'a mut dyn Write,
    page: Vec<Vec<String>>,
    tally: Tally,
}

impl<'a> Writer<'a> {
    pub fn start(renderer: &'a Renderer<'a>, out: &'a mut dyn Write) -> Result<Self> {
        let mut writer = Self { renderer, out, page: Vec::new(), tally: Tally::default() };
        writer.put(&renderer.opening()).map(|()| writer)
    }

    fn put(&mut self, text: &str) -> Result<()> {
        self.out.write_all(text.as_bytes()).map_err(write_error)
    }

    pub fn push(&mut self, row: &Row, rendered: Rendered) -> Result<()> {
        self.tally.add(row);
        match rendered {
            Rendered::Lines(lines) => self.put(&lines),
            Rendered::Cells(cells) => {
                self.page.extend(cells);
                if self.page.len() < PAGE_LINES { Ok(()) } else { self.turn_page() }
            }
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.out.flush().map_err(write_error)
    }

    fn turn_page(&mut self) -> Result<()> {
        let mut table = Table::new(self.renderer.columns.header());
        table.extend(self.page.drain(..));
        if table.is_empty() { Ok(()) } else { self.put(&format!("\n{}", table.text(""))) }
    }

    pub fn finish(mut self) -> Result<Tally> {
        self.turn_page()?;
        match self.renderer.format {
            Format::Text => self.put(&format!("\n{}\n", self.tally))?,
            Format::Json => self.put(json::CLOSING)?,
            Format::Csv => {}
        }
        Ok(self.tally)
    }
}
