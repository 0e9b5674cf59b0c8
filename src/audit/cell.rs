//! One printed or computed number, judged against the true value.

use std::fmt;

use crate::accuracy::reference::Truth;
use crate::accuracy::{Answer, Deviation};
use crate::models::Point;
use crate::scalar::{Decimal, Precision, Rounding};

/// How a cell stands to the true value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CellVerdict {
    /// It is the true value rounded to its last digit. A tie may go either way.
    Rounded,
    /// It is the true value cut off after its last digit.
    Truncated,
    /// It is within the stated tolerance.
    Within,
    /// It comes from a simulation, so only its deviation can be given.
    Statistical,
    /// It is none of these.
    Differs,
    /// The true value is not known well enough to tell.
    Undecided,
}

impl fmt::Display for CellVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rounded => "rounded",
            Self::Truncated => "truncated",
            Self::Within => "within",
            Self::Statistical => "statistical",
            Self::Differs => "differs",
            Self::Undecided => "undecided",
        })
    }
}

/// A number from a table or a program beside the true value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The inputs.
    pub point: Point,
    /// The number as it was given, with any `%`.
    pub printed: String,
    /// The output, and its true value in the model's own unit.
    pub answer: Answer,
    /// How the two stand.
    pub verdict: CellVerdict,
    /// How far apart they are, where the verdict rests on that.
    pub deviation: Option<Deviation>,
}

/// Whether `printed` is `truth` rounded or truncated at its last digit.
pub(crate) fn judge_digits(printed: &Decimal, truth: &Truth) -> CellVerdict {
    use crate::scalar::Comparison::{Equal, Greater, Less};

    // The ends of the interval that rounds to `printed`, both included.
    let halfway = |side: i32| {
        let tenfold = printed.significand().clone() * 10 + 5 * side;
        truth.compare(&Decimal::new(tenfold, printed.exponent() - 1).to_rational())
    };
    match (halfway(-1), halfway(1)) {
        (Greater | Equal, Less | Equal) => CellVerdict::Rounded,
        (Less, _) | (_, Greater) => {
            match truth.round(Precision::LastPlace(printed.exponent()), Rounding::TowardZero) {
                Some(truncated) if truncated == *printed => CellVerdict::Truncated,
                Some(_) => CellVerdict::Differs,
                None if is_beyond_a_unit(printed, truth) => CellVerdict::Differs,
                None => CellVerdict::Undecided,
            }
        }
        _ => CellVerdict::Undecided,
    }
}

fn is_beyond_a_unit(printed: &Decimal, truth: &Truth) -> bool {
    let neighbour = |side: i32| {
        let value = Decimal::new(printed.significand().clone() + side, printed.exponent());
        truth.compare(&value.to_rational()).decided()
    };
    neighbour(-1).is_ok_and(|order| order.is_lt()) || neighbour(1).is_ok_and(|order| order.is_gt())
}
