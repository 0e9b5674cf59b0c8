//! Finding a table's header, and what each column holds.

use std::str::FromStr;

use rug::Rational;

use super::TableOptions;
use super::header::{Meaning, Role, Vocabulary, is_unit};
use super::number::is_number;
use super::sheet::{Entry, Row, Sheet};
use crate::error::{Error, ErrorKind, Result, Source};
use crate::limits::Limits;
use crate::models::Spec;

/// Says what one column holds: `HEADER=NAME`, `HEADER=NAME%`, `HEADER=NAME*FACTOR` or
/// `HEADER=ignore`. A column's number, from 1, may stand for its header.
///
/// ```
/// use exactq::audit::check::ColumnRule;
///
/// assert!("Mbit/s=throughput*8000/1e6".parse::<ColumnRule>().is_ok());
/// assert!("throughput".parse::<ColumnRule>().is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColumnRule {
    header: String,
    holds: String,
}

impl FromStr for ColumnRule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (header, holds) = text
            .rsplit_once('=')
            .ok_or_else(|| Error::malformed(format!("expected HEADER=NAME, found `{text}`")))?;
        Ok(Self { header: header.trim().to_owned(), holds: holds.trim().to_owned() })
    }
}

impl ColumnRule {
    /// The column that this rule is about, and what it holds. The two sides may be exchanged.
    fn locate(&self, headers: &[String]) -> Option<(usize, &str)> {
        let named = |name: &str| {
            let exact = headers.iter().position(|header| header == name);
            exact.or_else(|| headers.iter().position(|h| h.to_lowercase() == name.to_lowercase()))
        };
        let numbered = || self.header.parse::<usize>().ok()?.checked_sub(1);
        match named(&self.header).or_else(numbered) {
            Some(position) => (position < headers.len()).then_some((position, &self.holds)),
            None => Some((named(&self.holds)?, &self.header)),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub position: usize,
    pub header: String,
    pub meaning: Meaning,
}

/// A table's columns, and the rows that are its header.
#[derive(Debug)]
pub(super) struct Layout {
    pub columns: Vec<Column>,
    /// The headers of the columns that mean nothing to the model.
    pub ignored: Vec<String>,
    pub width: usize,
    /// Positions in [`Sheet::rows`]. The data follow.
    pub header_rows: std::ops::Range<usize>,
}

/// Whether a row is mostly numbers, as no title is.
fn is_numeric(row: &Row) -> bool {
    let numbers = row.filled().filter(|(_, cell)| is_number(&cell.text)).count();
    let filled = row.filled().count();
    !row.is_comment && (numbers == filled || numbers >= 2 && 2 * numbers >= filled)
}

fn texts(row: &Row) -> Vec<String> {
    row.cells.iter().map(|cell| cell.text.clone()).collect()
}

pub(super) struct Finder<'a> {
    pub sheet: &'a Sheet,
    pub spec: &'a Spec,
    pub options: &'a TableOptions,
}

impl Finder<'_> {
    pub fn layout(&self) -> Result<Layout> {
        let rows = &self.sheet.rows;
        if rows.is_empty() {
            return Err(Error::malformed(format!("{} is empty", self.sheet.name)));
        }
        let first_numeric = rows.iter().position(is_numeric).unwrap_or(rows.len());
        for index in 0..rows.len().min(first_numeric + 1) {
            if let Some(layout) = self.grid(index)? {
                return Ok(layout);
            }
        }
        if self.options.grid.is_some() {
            return Err(Error::malformed("no row of numbers heads the columns of a grid"));
        }
        // Of equal rows, the first that is as wide as the data; a repeated header must not win.
        let width = rows.get(first_numeric).map_or(0, |row| row.cells.len());
        let rank = |&index: &usize| {
            let row = &rows[index];
            (self.recognised(&texts(row)), row.cells.len() >= width, std::cmp::Reverse(index))
        };
        let Some(index) = (0..first_numeric).max_by_key(rank) else {
            return self.list(vec![String::new(); width], 0..0);
        };
        let is_wordy = |row: &&Row| {
            let is_subtitle =
                row.cells.len() == 1 && rows[index].cells.len() > 1 && !is_unit(&row.cells[0].text);
            !(row.is_comment || is_subtitle || row.filled().any(|(_, cell)| is_number(&cell.text)))
                && row.cells != rows[index].cells
                && index + 1 < first_numeric
                && first_numeric < rows.len()
        };
        match rows.get(index + 1).filter(is_wordy) {
            Some(lower) => self.list(stacked(&rows[index], lower), index..index + 2),
            None => self.list(texts(&rows[index]), index..index + 1),
        }
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary(self.spec)
    }

    fn recognised(&self, headers: &[String]) -> usize {
        let by_name = self.options.columns.iter().filter(|rule| !is_number(&rule.header));
        let known = |header: &&String| !matches!(self.vocabulary().resolve(header), Ok(None));
        headers.iter().filter(known).count() + by_name.filter_map(|r| r.locate(headers)).count()
    }

    /// The meaning of `NAME`, `NAME%` or `NAME*FACTOR` for the column under `header`.
    fn stated(&self, holds: &str, header: &str) -> Result<Meaning> {
        let (name, factor) = holds.split_once('*').map_or((holds, None), |(n, f)| (n, Some(f)));
        let bare = name.trim().trim_end_matches('%');
        let role = self.vocabulary().indexed(bare)?.ok_or_else(|| {
            let inputs = self.spec.parameters.iter().map(|parameter| &parameter.name);
            let names = inputs.chain(self.spec.outputs.iter().map(|output| &output.name));
            Error::unknown_name(&format!("{} parameter or output", self.spec.name), bare, names)
        })?;
        let meaning = Meaning { is_percent: name.trim().ends_with('%'), ..Meaning::new(role) };
        let Some(factor) = factor else {
            return Ok(self.vocabulary().with_units_of(header, meaning));
        };
        match crate::expr::constant(&Source::new("--column", factor), &Limits::default())? {
            factor if factor > 0 => Ok(Meaning { scale: Rational::recip(factor), ..meaning }),
            _ => Err(Error::domain(format!("the factor in `{holds}` must be above 0"))),
        }
    }

    /// A table with one row for each point.
    fn list(&self, headers: Vec<String>, header_rows: std::ops::Range<usize>) -> Result<Layout> {
        let mut rules = vec![None; headers.len()];
        for rule in &self.options.columns {
            let (position, holds) = rule.locate(&headers).ok_or_else(|| {
                Error::unknown_name(
                    "column",
                    &rule.header,
                    headers.iter().filter(|h| !h.is_empty()),
                )
            })?;
            rules[position] = Some(holds);
        }
        let width = headers.len();
        let mut layout = Layout { columns: Vec::new(), ignored: Vec::new(), width, header_rows };
        let header_row = &self.sheet.rows[layout.header_rows.start];
        for (position, (header, rule)) in headers.into_iter().zip(rules).enumerate() {
            let blame = |error| self.sheet.blame(header_row, Some(position), error);
            let meaning = match rule {
                Some("ignore") => None,
                Some(holds) => Some(self.stated(holds, &header)?),
                None => self.vocabulary().resolve(&header).map_err(blame)?,
            };
            let header =
                if header.is_empty() { format!("column {}", position + 1) } else { header };
            let Some(meaning) = meaning else {
                layout.ignored.push(header);
                continue;
            };
            let same = |column: &&Column| column.meaning.role == meaning.role;
            if let Some(twin) = layout.columns.iter().find(same).filter(|_| !meaning.is_output()) {
                let (twin, role) = (&twin.header, meaning.role.describe());
                let error = Error::malformed(format!("`{twin}` and `{header}` both hold {role}"));
                let help = format!("leave one out with --column {}=ignore", position + 1);
                return Err(blame(error.with_help(help)));
            }
            layout.columns.push(Column { position, header, meaning });
        }
        if layout.columns.iter().any(|column| column.meaning.is_output()) {
            return Ok(layout);
        }
        let outputs: Vec<_> = self.spec.outputs.iter().map(|output| output.pattern()).collect();
        let message = format!("no column is headed by an output of {}", self.spec.name);
        let error = Error::new(ErrorKind::Missing, message).with_help(format!(
            "its outputs are {}; name a column with --column HEADER=NAME, or a two-way grid with \
             --grid DOWN,ACROSS",
            outputs.join(", ")
        ));
        Err(self.sheet.blame(header_row, None, error))
    }

    /// The meaning of a label that names an input or an index.
    fn axis(&self, label: &str) -> Result<Option<Meaning>> {
        let meaning = self.vocabulary().resolve(label)?;
        Ok(meaning.filter(|meaning| matches!(meaning.role, Role::Input(_) | Role::Member)))
    }

    /// What runs down a grid and what runs across it, if its corner or the row above it says.
    fn axes(&self, corner: &str, above: Option<&Row>) -> Result<Option<[Meaning; 2]>> {
        if let Some([down, across]) = &self.options.grid {
            return Ok(Some([self.stated(down, corner)?, self.stated(across, "")?]));
        }
        let mut pairs: Vec<_> = (corner.match_indices(['\\', '/']))
            .map(|(at, _)| (&corner[..at], &corner[at + 1..]))
            .collect();
        if let Some(above) = above {
            let labels: Vec<_> = above.filled().filter(|(column, _)| *column > 0).collect();
            let down = if corner.is_empty() { &above.cells[0].text } else { corner };
            pairs.extend(labels.first().filter(|_| labels.len() == 1).map(|l| (down, &*l.1.text)));
        }
        for (down, across) in pairs {
            let (down, across) = (down.trim(), across.trim());
            if let (Ok(Some(_)), Ok(None)) | (Ok(None), _) = (self.axis(down), self.axis(across)) {
                continue;
            }
            // A cut inside a unit such as `(1/s)` is no cut.
            if down.matches('(').count() == down.matches(')').count() {
                return Ok(self.axis(down)?.zip(self.axis(across)?).map(<[_; 2]>::from));
            }
        }
        Ok(None)
    }

    /// The two-way grid whose columns the row `index` heads, if it heads one.
    fn grid(&self, index: usize) -> Result<Option<Layout>> {
        let (above, row) = (&self.sheet.rows[..index], &self.sheet.rows[index]);
        let corner = &row.cells[0].text;
        let heads = || row.filled().filter(|(column, _)| *column > 0);
        let is_stated = self.options.grid.is_some();
        let numbers = heads().filter(|(_, cell)| is_number(&cell.text)).count();
        // Beside a corner such as `c\a`, a head that is no number is reported later, in its place.
        let has_numbers = (numbers == heads().count() || corner.contains('\\'))
            && numbers > usize::from(is_stated && !is_numeric_below(self.sheet, index));
        if !has_numbers {
            return Ok(None);
        }
        if is_number(corner) {
            let error = Error::malformed(format!("the corner of the grid is a number, `{corner}`"))
                .with_help("put a label before the numbers that head the columns");
            return if is_stated { Err(self.sheet.blame(row, Some(0), error)) } else { Ok(None) };
        }
        let axes = self.axes(corner, above.last());
        let Some([down, across]) = axes.map_err(|error| self.sheet.blame(row, Some(0), error))?
        else {
            return Ok(None);
        };
        if down.is_output() || across.is_output() || down.role == across.role {
            return Err(Error::unsupported("the rows and columns of a grid must be two inputs"));
        }
        let title = |row: &Row| self.vocabulary().resolve(&row.filled().next()?.1.text).ok()?;
        let titled = above.iter().filter_map(title).rfind(Meaning::is_output);
        let cells = titled.unwrap_or(Meaning::new(Role::Output(None)));
        let column = |(position, head): (usize, &Entry)| {
            let mut meaning = cells.clone();
            meaning.settings.push((across.clone(), head.clone()));
            Column { position, header: head.text.clone(), meaning }
        };
        let header = if corner.is_empty() { "column 1" } else { corner }.to_owned();
        let columns = [Column { position: 0, header, meaning: down }].into_iter();
        let headless = (1..row.cells.len()).filter(|&column| row.cell(column).text.is_empty());
        Ok(Some(Layout {
            columns: columns.chain(heads().map(column)).collect(),
            ignored: headless.map(|column| format!("column {}", column + 1)).collect(),
            width: row.cells.len(),
            header_rows: index..index + 1,
        }))
    }
}

/// Whether the row after `index` is data no wider than it, so that `Table,3` is not a header.
fn is_numeric_below(sheet: &Sheet, index: usize) -> bool {
    let fits = |next: &Row| is_numeric(next) && next.cells.len() <= sheet.rows[index].cells.len();
    sheet.rows.get(index + 1).is_some_and(fits)
}

/// Two rows of headers as one. The lower holds units or members, and an upper may span several.
fn stacked(upper: &Row, lower: &Row) -> Vec<String> {
    let mut spanning = "";
    let header = |column| {
        let (own, below) = (upper.cell(column).text.as_str(), lower.cell(column).text.as_str());
        spanning = if own.is_empty() { spanning } else { own };
        if below.is_empty() || below == own {
            own.to_owned()
        } else {
            format!("{spanning} ({below})")
        }
    };
    (0..upper.cells.len().max(lower.cells.len())).map(header).collect()
}
