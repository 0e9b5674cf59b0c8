//! The values that a numeric parameter may take.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use rug::Rational;

use crate::scalar::spell;

/// An interval of the real line; either end may be open, closed or absent.
///
/// ```
/// use exactq::models::Domain;
///
/// assert_eq!(Domain::above(0).and_at_most(1).to_string(), "> 0 and ≤ 1");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain {
    lower: Bound<Rational>,
    upper: Bound<Rational>,
}

impl Domain {
    /// Every number.
    pub fn any() -> Self {
        Self { lower: Bound::Unbounded, upper: Bound::Unbounded }
    }

    /// The numbers ≥ `least`.
    pub fn at_least(least: impl Into<Rational>) -> Self {
        Self { lower: Bound::Included(least.into()), ..Self::any() }
    }

    /// The numbers > `bound`.
    pub fn above(bound: impl Into<Rational>) -> Self {
        Self { lower: Bound::Excluded(bound.into()), ..Self::any() }
    }

    /// The numbers from 0 to 1, both included.
    pub fn probability() -> Self {
        Self::at_least(0).and_at_most(1)
    }

    /// This domain, ending at `most`.
    #[must_use]
    pub fn and_at_most(self, most: impl Into<Rational>) -> Self {
        Self { upper: Bound::Included(most.into()), ..self }
    }

    /// This domain, ending just before `bound`.
    #[must_use]
    pub fn and_below(self, bound: impl Into<Rational>) -> Self {
        Self { upper: Bound::Excluded(bound.into()), ..self }
    }
}

impl RangeBounds<Rational> for Domain {
    fn start_bound(&self) -> Bound<&Rational> {
        self.lower.as_ref()
    }

    fn end_bound(&self) -> Bound<&Rational> {
        self.upper.as_ref()
    }
}

/// Prints nothing for the whole line.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Bound::Included(least), Bound::Included(most)) = (&self.lower, &self.upper) {
            return write!(f, "from {} to {}", spell(least), spell(most));
        }
        let side = |bound: &Bound<Rational>, closed, open| match bound {
            Bound::Included(value) => Some(format!("{closed} {}", spell(value))),
            Bound::Excluded(value) => Some(format!("{open} {}", spell(value))),
            Bound::Unbounded => None,
        };
        let sides = [side(&self.lower, "≥", ">"), side(&self.upper, "≤", "<")];
        f.write_str(&sides.into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
