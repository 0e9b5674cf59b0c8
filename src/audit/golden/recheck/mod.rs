//! Holding a stored result against a second opinion.

mod bounds;
mod certificate;
mod rows;

pub(crate) use bounds::confirm_bounds;
pub(crate) use certificate::confirm_certificate;
pub(crate) use rows::{StoredRow, recheck_rows};

use crate::accuracy::deviation::all_hold;
use crate::models::{Query, Reading};

/// Something in a stored file that is wrong, or that could not be confirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Discrepancy {
    /// The row, or the path of the key.
    pub place: String,
    /// What the file says, and what was found.
    pub message: String,
    /// False if the file may be right, and the matter is undecided.
    pub is_certain: bool,
}

impl Discrepancy {
    pub(crate) fn new(place: &str, message: impl Into<String>, is_certain: bool) -> Self {
        Self { place: place.to_owned(), message: message.into(), is_certain }
    }
}

/// The result of rechecking a golden file or a certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recheck {
    /// The name of the file.
    pub file: String,
    /// "golden file" or "certificate".
    pub kind: &'static str,
    /// The name of its model.
    pub model: String,
    /// Its reading.
    pub reading: Reading,
    /// Each route by which values were computed again, with their number.
    pub routes: Vec<(String, usize)>,
    /// What is wrong or unconfirmed, in the file's order.
    pub discrepancies: Vec<Discrepancy>,
    /// Remarks for the user.
    pub notes: Vec<String>,
}

impl Recheck {
    pub(crate) fn new(file: &str, kind: &'static str, query: &Query) -> Self {
        Self {
            file: file.to_owned(),
            kind,
            model: query.model().spec().name.clone(),
            reading: query.reading(),
            routes: Vec::new(),
            discrepancies: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn count_route(&mut self, route: &str, values: usize) {
        match self.routes.iter_mut().find(|(known, _)| known == route) {
            Some((_, count)) => *count += values,
            None => self.routes.push((route.to_owned(), values)),
        }
    }

    /// Whether all that the file says was confirmed; `None` if nothing is known to be wrong and
    /// something is undecided.
    pub fn passes(&self) -> Option<bool> {
        all_hold(self.discrepancies.iter().map(|found| found.is_certain.then_some(false)))
    }
}
