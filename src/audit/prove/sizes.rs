//! The sizes at which a proof is made: those that the user gives, and small ones for the rest.

use std::ops::{Bound, RangeBounds};

use rug::Rational;

use super::guess::{Guesser, simple_values};
use super::symbols::{Choice, can_be_symbol};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::models::{Inputs, Kind, Parameter, Query, Region, Shape};

/// The largest size that is tried when one, two, three or more sizes are open.
const LARGEST: [u32; 4] = [8, 4, 3, 2];

/// One range of sizes that a proof covers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SizeRange {
    /// The integer parameter, or `length(a,b)` for lists that were given no values.
    pub name: String,
    /// The least size.
    pub from: Rational,
    /// The largest size.
    pub to: Rational,
    /// How many sizes there are, where the range has gaps.
    pub count: Option<u64>,
    /// True if the user left the choice to us.
    pub is_default: bool,
}

/// One combination of sizes.
pub(super) struct Case {
    /// The user's inputs, with one value for each range.
    pub inputs: Inputs,
    /// The length of the lists that were given no values.
    pub length: usize,
    /// The sizes that vary between cases.
    pub sizes: Vec<(String, String)>,
}

pub(super) struct Sizes<'a> {
    pub ranges: Vec<SizeRange>,
    region: Region,
    given: &'a Inputs,
    /// The lists that have no values, all of one length.
    lists: Vec<&'a Parameter>,
    lengths: u64,
}

fn small_range(parameter: &Parameter, largest: u32) -> String {
    let least = match parameter.domain.start_bound() {
        Bound::Included(end) => end.clone().ceil(),
        Bound::Excluded(end) => end.clone().floor() + 1_u32,
        Bound::Unbounded => Rational::new(),
    };
    let steps = if least < largest { largest } else { 2 };
    let mut sizes = (0..=steps).map(|step| least.clone() + step);
    let last = sizes.rfind(|size| parameter.admits(size) && (*size <= largest || least >= largest));
    format!("{least}..{}", last.as_ref().unwrap_or(&least))
}

impl<'a> Sizes<'a> {
    pub fn new(query: &'a Query, choice: &Choice<'a>) -> Result<Self> {
        let given = choice.given;
        let open = query.model().spec().parameters.iter().filter(|p| given.get(&p.name).is_none());
        let is_size = |p: &&Parameter| {
            // A list whose default is one number is a size too.
            let is_single = match p.shape {
                Shape::Single => p.is_required() || p.default_text().is_some(),
                _ => p.default_text().is_some_and(|text| !text.contains(',')),
            };
            p.kind == Kind::Integer && !can_be_symbol(p) && is_single
        };
        let is_list =
            |p: &&Parameter| p.is_numeric() && p.shape != Shape::Single && p.is_required();
        let (sizes, lists): (Vec<_>, Vec<_>) =
            (open.clone().filter(is_size).collect(), open.filter(is_list).collect());
        let dimensions = sizes.len() + usize::from(!lists.is_empty());
        let largest = LARGEST[dimensions.clamp(1, LARGEST.len()) - 1];
        // Each element of a list is one more symbol, so lists stay shorter.
        let lengths = if lists.is_empty() { 1 } else { largest.min(LARGEST[1]).into() };

        let with_range =
            |inputs: Inputs, size: &&Parameter| inputs.with(&size.name, small_range(size, largest));
        let inputs =
            with_counts(sizes.iter().fold(given.clone(), with_range), &lists, lengths as usize);
        let inputs = Guesser::new(0).complete(query, &inputs, choice, Some(lengths as usize));
        let region = query.region(&inputs)?;
        if let Some(axis) = region.axes().iter().find(|axis| !axis.integer) {
            return Err(Error::unsupported(format!("`{}` is a range of real numbers", axis.name))
                .with_help("leave it out, and the proof covers every value"));
        }
        let ranges = region.axes().iter().map(|axis| SizeRange {
            name: axis.name.clone(),
            from: axis.from.clone(),
            to: axis.to.clone(),
            count: axis.count.filter(|&count| axis.to.clone() - &axis.from + 1_u32 != count),
            is_default: given.get(&axis.name).is_none(),
        });
        let names: Vec<_> = lists.iter().map(|list| list.name.as_str()).collect();
        let length = (!lists.is_empty()).then(|| SizeRange {
            name: format!("length({})", names.join(",")),
            from: 1.into(),
            to: lengths.into(),
            count: None,
            is_default: true,
        });
        Ok(Self { ranges: ranges.chain(length).collect(), region, given, lists, lengths })
    }

    pub fn count(&self, query: &Query) -> Result<u64> {
        let count = self.region.grid_size()?.saturating_mul(self.lengths);
        query.limits().check(Limit::Points, count, "the proof").map(|()| count)
    }

    pub fn case(&self, index: u64) -> Case {
        let length = index % self.lengths + 1;
        let values =
            self.region.grid_coordinates(index / self.lengths).into_iter().chain([length.into()]);
        let sizes: Vec<_> = self
            .ranges
            .iter()
            .zip(values)
            .map(|(range, size)| (range.name.clone(), size.to_string()))
            .collect();
        let axes = sizes.iter().take(self.region.axes().len());
        let inputs = axes.fold(self.given.clone(), |inputs, (name, size)| inputs.with(name, size));
        let inputs = with_counts(inputs, &self.lists, length as usize);
        let counts = self
            .lists
            .iter()
            .filter_map(|list| Some((list.name.clone(), inputs.get(&list.name)?.to_owned())));
        Case {
            sizes: sizes.iter().cloned().chain(counts).collect(),
            length: length as usize,
            inputs,
        }
    }
}

/// `inputs` with small values for each of the `lists` that holds counts.
fn with_counts(inputs: Inputs, lists: &[&Parameter], length: usize) -> Inputs {
    lists.iter().filter(|list| !can_be_symbol(list)).fold(inputs, |inputs, list| {
        let values = simple_values(list);
        let values: Vec<_> =
            values.iter().take(2).cycle().take(length).map(Rational::to_string).collect();
        inputs.with(&list.name, values.join(","))
    })
}
