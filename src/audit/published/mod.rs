//! The audit of the published tables, errata and claims that the crate holds.
//!
//! The data lives in `golden/` and is embedded in the binary. Every verdict is computed, and then
//! compared with the one on record.

mod cells;
mod embedded;
mod findings;
pub(crate) mod record;
mod results;

use rayon::prelude::*;

pub use results::{
    Audit, Claim, Erratum, Finding, PaperAudit, PublishedCell, TableAudit, TableKind, WithErrata,
};

use crate::error::{Error, Result};
use crate::limits::Limits;
use record::Paper;

/// The short name of each paper, as [`verify`] takes it.
pub fn papers() -> impl Iterator<Item = &'static str> {
    embedded::PAPERS.iter().map(|paper| paper.name)
}

/// The record of the paper with this short name.
pub(crate) fn paper(name: &str) -> Result<Paper> {
    let found = embedded::PAPERS.iter().find(|paper| paper.name == name);
    let files = found.ok_or_else(|| Error::unknown_name("paper", name, papers()))?;
    Paper::read(name, &|file| files.get(file).map(str::to_owned))
}

/// Audits one paper, or all of them.
///
/// ```
/// use exactq::audit::cell::CellVerdict;
/// use exactq::audit::published::verify;
///
/// let audit = verify(Some("ops"), &exactq::Limits::default())?;
/// assert!(audit.is_as_recorded());
/// let misprint = &audit.papers[0].tables[0].cells[1];
/// assert_eq!(misprint.printed, "0.04858");
/// assert_eq!(misprint.verdict, CellVerdict::Differs);
/// # Ok::<(), exactq::Error>(())
/// ```
pub fn verify(only: Option<&str>, limits: &Limits) -> Result<Audit> {
    let names: Vec<&str> = only.map_or_else(|| papers().collect(), |name| vec![name]);
    let papers =
        names.par_iter().map(|name| audit(&paper(name)?, limits)).collect::<Result<_>>()?;
    Ok(Audit { papers })
}

fn audit(paper: &Paper, limits: &Limits) -> Result<PaperAudit> {
    let tables = cells::audit_tables(paper, limits)?;
    Ok(PaperAudit {
        name: paper.name.clone(),
        title: paper.title.clone(),
        source: paper.source.clone(),
        errata: paper
            .errata
            .par_iter()
            .map(|e| findings::erratum(paper, e, &tables, limits))
            .collect::<Result<_>>()?,
        claims: paper
            .claims
            .par_iter()
            .map(|claim| findings::claim(paper, claim, limits))
            .collect::<Result<_>>()?,
        tables,
    })
}

#[cfg(test)]
mod tests;
