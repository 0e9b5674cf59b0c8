//! The one expression language: parameter values, ranges and users' formulas.

mod exact;
mod lexer;
mod parser;
mod syntax;

pub(crate) use exact::{constant, evaluate};
pub(crate) use parser::parse_value;
pub use syntax::Sampling;
pub(crate) use syntax::{Expr, ValueSyntax};
