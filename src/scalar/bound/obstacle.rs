//! Why a bound could not be proved.

use std::fmt;

use crate::scalar::shadow::Site;

/// What an operation may do that a bound cannot allow for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Risk {
    /// Its result may be too large for the format.
    Overflow,
    /// Its result may be too small for the format.
    Underflow,
    /// It may cancel, or magnify an error, until no digit is right.
    NoDigits,
    /// It may divide by zero, or take a root or logarithm out of range.
    Undefined,
    /// It chooses between operations, and the choice may not be the same throughout.
    Branch,
    /// The library function or search behind it has no proved error bound.
    Unproved,
}

/// What stands in the way of a bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// One operation.
    Operation(Site, Risk),
    /// The formula uses the exact value of this parameter, as a count or for a choice, and the
    /// parameter could not be held at one value.
    ExactInput(String),
    /// Something else, in words.
    Other(String),
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Operation(site, risk) => {
                let what = match risk {
                    Risk::Overflow => "may overflow",
                    Risk::Underflow => "may underflow",
                    Risk::NoDigits => "may lose every digit",
                    Risk::Undefined => "may have no value",
                    Risk::Branch => "may go either way",
                    Risk::Unproved => "has no proved error bound",
                };
                write!(f, "{site}{} {what}", if site.index.is_some() { "," } else { "" })
            }
            Self::ExactInput(name) => {
                write!(
                    f,
                    "the formula's course depends on the exact value of `{name}`, which varies"
                )
            }
            Self::Other(reason) => f.write_str(reason),
        }
    }
}
