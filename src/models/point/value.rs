//! The exact value of one parameter, and the address of one number in it.

use std::fmt;

use rug::Rational;

use crate::error::{Error, Result};
use crate::models::Parameter;
use crate::scalar::push_spelling;

/// The value of a parameter. `Display` gives text that reads back as the same value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// One number, or a list.
    Numbers(Vec<Rational>),
    /// A list of lists.
    Groups {
        /// The lists, end to end.
        numbers: Vec<Rational>,
        /// The length of each list.
        lengths: Vec<usize>,
    },
    /// A choice or a path.
    Word(String),
}

impl Value {
    /// All its numbers, in order.
    pub fn numbers(&self) -> &[Rational] {
        match self {
            Self::Numbers(numbers) | Self::Groups { numbers, .. } => numbers,
            Self::Word(_) => &[],
        }
    }

    pub(super) fn numbers_mut(&mut self) -> &mut [Rational] {
        match self {
            Self::Numbers(numbers) | Self::Groups { numbers, .. } => numbers,
            Self::Word(_) => &mut [],
        }
    }

    /// How many numbers each element holds: all 1 for a plain list.
    pub fn group_lengths(&self) -> Vec<usize> {
        match self {
            Self::Groups { lengths, .. } => lengths.clone(),
            _ => vec![1; self.numbers().len()],
        }
    }

    /// The text with every number as an integer or `p/q`, as JSON output has it.
    pub fn as_fractions(&self) -> String {
        let mut text = String::new();
        self.push_with(|number, out| out.push_str(&number.to_string()), &mut text);
        text
    }

    /// Appends the text that `Display` gives.
    pub(crate) fn push_to(&self, out: &mut String) {
        self.push_with(push_spelling, out);
    }

    fn push_with(&self, push_number: fn(&Rational, &mut String), out: &mut String) {
        let push_list = |numbers: &[Rational], out: &mut String| {
            for (index, number) in numbers.iter().enumerate() {
                out.push_str(if index == 0 { "" } else { "," });
                push_number(number, out);
            }
        };
        match self {
            Self::Word(word) => out.push_str(word),
            Self::Numbers(numbers) => push_list(numbers, out),
            Self::Groups { numbers, lengths } => {
                for (index, group) in split(numbers, lengths).into_iter().enumerate() {
                    out.push_str(if index == 0 { "[" } else { ",[" });
                    push_list(group, out);
                    out.push(']');
                }
            }
        }
    }

    /// The offset in [`Value::numbers`] of the element that `positions` names.
    pub(super) fn offset(&self, parameter: &Parameter, positions: &[u64]) -> Result<usize> {
        let first = parameter.first_position;
        let within = |position: u64, length: usize| {
            usize::try_from(position.checked_sub(first)?).ok().filter(|&index| index < length)
        };
        let offset = match (self, positions) {
            (_, []) => (self.numbers().len() == 1).then_some(0),
            (Self::Groups { lengths, .. }, [group, rest @ ..]) => within(*group, lengths.len())
                .and_then(|group| {
                    let inner = match *rest {
                        [] => (lengths[group] == 1).then_some(0),
                        [position] => within(position, lengths[group]),
                        _ => None,
                    };
                    Some(lengths[..group].iter().sum::<usize>() + inner?)
                }),
            (_, &[position]) => within(position, self.numbers().len()),
            _ => None,
        };
        offset.ok_or_else(|| {
            let name = &parameter.name;
            let path: String = positions.iter().map(|position| format!(".{position}")).collect();
            let error = Error::domain(format!("`{name}{path}` does not name one number"));
            match self.numbers().len() {
                0 => error,
                count => error.with_help(format!(
                    "`{name}` holds {count}, from `{}` to `{}`",
                    self.element_name(parameter, 0),
                    self.element_name(parameter, count - 1),
                )),
            }
        })
    }

    /// The name of the number at `offset`: `load`, `rates.2` or `loads.3.1`.
    pub(super) fn element_name(&self, parameter: &Parameter, mut offset: usize) -> String {
        let (name, first) = (&parameter.name, parameter.first_position as usize);
        if let Self::Groups { lengths, .. } = self {
            for (group, &length) in lengths.iter().enumerate() {
                if offset < length {
                    return format!("{name}.{}.{}", group + first, offset + first);
                }
                offset -= length;
            }
        }
        match parameter.shape {
            crate::models::Shape::Single => name.clone(),
            _ => format!("{name}.{}", offset + first),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.push_to(&mut text);
        f.pad(&text)
    }
}

/// Cuts `items` into consecutive slices of the given lengths.
pub(in crate::models) fn split<'a, T>(mut items: &'a [T], lengths: &[usize]) -> Vec<&'a [T]> {
    lengths.iter().map_while(|&length| items.split_off(..length)).collect()
}

/// The address of one number among a point's inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Slot {
    /// The parameter's position in the model's declaration.
    pub parameter: usize,
    /// The number's position in [`Value::numbers`].
    pub offset: usize,
}
