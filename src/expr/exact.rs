//! Exact evaluation of an expression, within the size budget.

use rug::Rational;

use super::parser::parse_expression;
use super::syntax::{Expr, Node, Operator};
use crate::error::{Error, ErrorKind, Result, Source};
use crate::limits::{Limit, Limits};
use crate::scalar::{Exact, Fault, Scalar};

/// Gives the value of a name, or of an element such as `rates.2`.
pub(crate) type Constant<'a> = &'a dyn Fn(&str, &[u64]) -> Result<Rational>;

const FUNCTIONS: [&str; 6] = ["min", "max", "abs", "floor", "ceil", "round"];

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

struct Evaluator<'a> {
    source: &'a Source,
    constant: Constant<'a>,
    limits: &'a Limits,
}

impl Evaluator<'_> {
    fn value(&self, expr: &Expr) -> Result<Rational> {
        self.node(&expr.node).map_err(|error| error.at(self.source, expr.span.clone()))
    }

    fn node(&self, node: &Node) -> Result<Rational> {
        match node {
            Node::Number(number) => {
                self.limits.check(Limit::ExactBits, number.exact_bits(), "the number")?;
                Ok(number.to_rational())
            }
            Node::Name(name, positions) => (self.constant)(name, positions),
            Node::Negate(inner) => Ok(-self.value(inner)?),
            Node::Percent(inner) => Ok(self.value(inner)? / 100),
            Node::Binary(operator, left, right) => {
                self.binary(*operator, &self.value(left)?, &self.value(right)?)
            }
            Node::Call(function, arguments) => self.call(function, arguments),
        }
    }

    fn binary(&self, operator: Operator, left: &Rational, right: &Rational) -> Result<Rational> {
        let budget = &self.limits.get(Limit::ExactBits);
        let (x, y) = (<Exact>::rational(left, budget), <Exact>::rational(right, budget));
        let result = match operator {
            Operator::Add => x + y,
            Operator::Subtract => x - y,
            Operator::Multiply => x * y,
            Operator::Divide => x / y,
            Operator::Power if !right.is_integer() => {
                return Err(Error::domain("an exponent in an exact value must be an integer"));
            }
            Operator::Power => {
                // Only 0 and ±1 survive an exponent past 64 bits, and they need just its parity.
                let huge = u64::MAX - u64::from(right.numer().is_even());
                let power = x.power(right.numer().as_abs().to_u64().unwrap_or(huge), budget);
                if right.is_negative() { Exact::one(budget) / power } else { power }
            }
        };
        result.to_rational().map_err(|fault| match fault {
            Fault::Undefined => Error::new(ErrorKind::Undefined, "division by zero"),
            _ => self.limits.exceeded(Limit::ExactBits, "the value"),
        })
    }

    fn call(&self, function: &str, arguments: &[Expr]) -> Result<Rational> {
        if !FUNCTIONS.contains(&function) {
            let known = FUNCTIONS.join(", ");
            return Err(Error::unknown_name("function", function, FUNCTIONS)
                .with_help(format!("a value must be exact, so its functions are {known}")));
        }
        let values: Vec<Rational> =
            arguments.iter().map(|a| self.value(a)).collect::<Result<_>>()?;
        let value = match (function, values.as_slice()) {
            ("min", _) => values.iter().min().cloned(),
            ("max", _) => values.iter().max().cloned(),
            ("abs", [x]) => Some(x.clone().abs()),
            ("floor", [x]) => Some(x.clone().floor()),
            ("ceil", [x]) => Some(x.clone().ceil()),
            ("round", [x]) => Some(x.clone().round()),
            _ => None,
        };
        value.ok_or_else(|| Error::malformed(format!("`{function}` takes one argument")))
    }
}
