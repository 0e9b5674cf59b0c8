//! Readings choose the mathematics; forms choose the order of operations.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// Which mathematics a model follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reading {
    /// The equations with their errata applied.
    #[default]
    Corrected,
    /// The paper's equations, misprints included.
    Printed,
    /// Whatever reproduces the paper's printed cells.
    Tables,
}

impl Reading {
    /// The name used in flags and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Corrected => "corrected",
            Self::Printed => "printed",
            Self::Tables => "tables",
        }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Reading {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [Self::Corrected, Self::Printed, Self::Tables];
        let found = all.into_iter().find(|reading| reading.name() == text);
        found.ok_or_else(|| Error::unknown_name("reading", text, all.map(Self::name)))
    }
}

/// An order of operations. All forms of one reading are equal in exact arithmetic wherever they
/// are defined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The one that we recommend for floating point.
    Stable,
    /// As the paper or the textbook writes it.
    Literal,
    /// Any other. Make it with `Form::from`.
    #[non_exhaustive]
    Named(String),
}

impl Form {
    /// The name used in flags and files.
    pub fn name(&self) -> &str {
        match self {
            Self::Stable => "stable",
            Self::Literal => "literal",
            Self::Named(name) => name,
        }
    }
}

impl From<&str> for Form {
    fn from(name: &str) -> Self {
        match name {
            "stable" => Self::Stable,
            "literal" => Self::Literal,
            _ => Self::Named(name.to_owned()),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
