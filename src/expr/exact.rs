//! Exact evaluation of an expression, within the size budget.

use rug::Rational;

use super::arithmetic;
use super::parser::parse_expression;
use super::syntax::{Expr, Node, Operator};
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::scalar::spell;

/// Gives the value of a name, or of an element such as `rates.2`.
pub(crate) type Constant<'a> = &'a dyn Fn(&str, &[u64]) -> Result<Rational>;

const FUNCTIONS: [&str; 8] =
    ["min", "max", "abs", "floor", "ceil", "round", "factorial", "binomial"];

/// The exact value of `expr`, which was parsed from `source`.
pub(crate) fn evaluate(
    expr: &Expr,
    source: &Source,
    constant: Constant<'_>,
    limits: &Limits,
) -> Result<Rational> {
    Evaluator { source, constant, limits }.value(expr)
}

/// The exact value of a text that holds one expression without names.
pub(crate) fn constant(source: &Source, limits: &Limits) -> Result<Rational> {
    let expr = parse_expression(source, 0..source.text().len(), limits)?;
    let no_names =
        |name: &str, _: &[u64]| Err(Error::malformed(format!("expected a number, found `{name}`")));
    evaluate(&expr, source, &no_names, limits)
}

pub(super) struct Evaluator<'a> {
    pub source: &'a Source,
    pub constant: Constant<'a>,
    pub limits: &'a Limits,
}

impl Evaluator<'_> {
    pub fn value(&self, expr: &Expr) -> Result<Rational> {
        self.node(&expr.node).map_err(|error| error.at(self.source, expr.span.clone()))
    }

    fn node(&self, node: &Node) -> Result<Rational> {
        match node {
            Node::Number(number) => arithmetic::number(number, self.limits),
            Node::Fraction(fraction) => Ok(Rational::clone(fraction)),
            Node::Name(name, positions) => (self.constant)(name, positions),
            Node::Element(name, indices) => self.element(name, indices),
            Node::Negate(inner) => self.value(inner).map(|value| -value),
            Node::Percent(inner) => self.value(inner).map(|value| value / 100),
            Node::Arithmetic(first, rest) => self.arithmetic(first, rest),
            Node::Power(base, exponent) => {
                arithmetic::power(&self.value(base)?, &self.value(exponent)?, self.limits)
            }
            Node::Call(function, arguments) => self.call(function, arguments),
            _ => Err(Error::malformed("conditions, sums and products belong in a formula")
                .with_help("a value is plain arithmetic")),
        }
    }

    fn element(&self, name: &str, indices: &[Expr]) -> Result<Rational> {
        let position = |index| {
            let index = self.value(index)?;
            let absent = || Error::domain(format!("`{name}` has no element {}", spell(&index)));
            index.numer().to_u64().filter(|_| index.is_integer()).ok_or_else(absent)
        };
        (self.constant)(name, &indices.iter().map(position).collect::<Result<Vec<_>>>()?)
    }

    fn arithmetic(&self, first: &Expr, rest: &[(Operator, Expr)]) -> Result<Rational> {
        let mut value = self.value(first)?;
        for (operator, operand) in rest {
            value = arithmetic::binary(*operator, value, &self.value(operand)?, self.limits)
                .map_err(|error| error.at(self.source, first.span.start..operand.span.end))?;
        }
        Ok(value)
    }

    fn call(&self, function: &str, arguments: &[Expr]) -> Result<Rational> {
        if !FUNCTIONS.contains(&function) {
            let known = FUNCTIONS.join(", ");
            return Err(Error::unknown_name("function", function, FUNCTIONS)
                .with_help(format!("a value must be exact, so its functions are {known}")));
        }
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.value(argument)?);
        }
        self.apply(function, &values)
    }

    pub fn apply(&self, function: &str, values: &[Rational]) -> Result<Rational> {
        let value = match (function, values) {
            ("min", _) => values.iter().min().cloned(),
            ("max", _) => values.iter().max().cloned(),
            ("abs", [x]) => Some(x.clone().abs()),
            ("floor", [x]) => Some(x.clone().floor()),
            ("ceil", [x]) => Some(x.clone().ceil()),
            ("round", [x]) => Some(x.clone().round()),
            ("factorial", [n]) => Some(arithmetic::factorial(n, self.limits)?.into()),
            ("binomial", [n, k]) => Some(arithmetic::binomial(n, k, self.limits)?.into()),
            _ => None,
        };
        let count = if function == "binomial" { "two arguments" } else { "one argument" };
        value.ok_or_else(|| Error::malformed(format!("`{function}` takes {count}")))
    }
}
