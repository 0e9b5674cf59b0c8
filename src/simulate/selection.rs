//! Which measures are wanted, and so which parts of a plan must run.

use super::system::{Measure, Part};
use crate::error::{Error, Result};
use crate::models::OutputName;

/// A part of the plan with those of its measures that are wanted.
pub(super) struct Selection<'a> {
    /// Its place in the plan, so that its random numbers do not depend on what else is wanted.
    pub stream: usize,
    pub part: &'a Part,
    pub measures: Vec<Measure>,
}

pub(super) fn select<'a>(parts: &'a [Part], chosen: &[OutputName]) -> Result<Vec<Selection<'a>>> {
    let offered: Vec<Vec<Measure>> = parts.iter().map(Part::measures).collect();
    let names = || offered.iter().flatten().map(|measure| &measure.name);
    if let Some(unknown) = chosen.iter().find(|chosen| !names().any(|name| chosen.covers(name))) {
        let is_member = names().any(|name| name.family() == unknown.family());
        let related = names().filter(|name| !is_member || name.family() == unknown.family());
        let mut known: Vec<_> =
            related.map(|name| if is_member { name.as_str() } else { name.family() }).collect();
        known.sort_unstable();
        known.dedup();
        return Err(Error::unknown_name("simulated output", unknown.as_str(), known));
    }
    let is_wanted = |measure: &Measure| match chosen {
        [] => !measure.on_request,
        chosen => chosen.iter().any(|chosen| chosen.covers(&measure.name)),
    };
    let selections = parts.iter().zip(offered).enumerate().map(|(stream, (part, measures))| {
        Selection { stream, part, measures: measures.into_iter().filter(is_wanted).collect() }
    });
    Ok(selections.filter(|selection| !selection.measures.is_empty()).collect())
}
