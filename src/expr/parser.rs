//! Tokens to syntax trees, by recursive descent.
//!
//! ```text
//! value   = sum ".." sum [":" sum [":" "log"]] | list | "[" list "]" {"," "[" list "]"}
//! list    = sum {"," sum}
//! sum     = term {("+" | "-") term}
//! term    = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | operand ["^" signed]
//! operand = (number | name | name "(" list ")" | "(" sum ")") ["%"]
//! ```

use std::ops::Range;

use super::lexer::{Lexer, Token};
use super::syntax::{Expr, Node, Operator, Sampling, ValueSyntax};
use crate::error::{Error, Result, Source};
use crate::limits::{Limit, Limits};

/// Parses `span` of `source` as the value of a parameter.
pub(crate) fn parse_value(
    source: &Source,
    span: Range<usize>,
    limits: &Limits,
) -> Result<ValueSyntax> {
    let mut parser = Parser::new(source, span, limits)?;
    let value = parser.value()?;
    parser.finish()?;
    Ok(value)
}

/// Parses `span` of `source` as one expression.
pub(crate) fn parse_expression(
    source: &Source,
    span: Range<usize>,
    limits: &Limits,
) -> Result<Expr> {
    let mut parser = Parser::new(source, span, limits)?;
    let expr = parser.sum()?;
    parser.finish()?;
    Ok(expr)
}

struct Parser<'a> {
    source: &'a Source,
    limits: &'a Limits,
    lexer: Lexer<'a>,
    token: Token,
    span: Range<usize>,
    /// Where the last token that was consumed ends.
    consumed: usize,
    nesting: u64,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, span: Range<usize>, limits: &'a Limits) -> Result<Self> {
        let consumed = span.start;
        let mut lexer = Lexer::new(source, span);
        let (token, span) = lexer.next()?;
        Ok(Self { source, limits, lexer, token, span, consumed, nesting: 0 })
    }

    fn advance(&mut self) -> Result<Token> {
        let (token, span) = self.lexer.next()?;
        self.consumed = std::mem::replace(&mut self.span, span).end;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn eat(&mut self, symbol: &'static str) -> Result<bool> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, symbol: &'static str) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn finish(&self) -> Result<()> {
        match self.token {
            Token::End => Ok(()),
            Token::Name(..) | Token::Symbol("(") => Err(self
                .expected("an operator")
                .with_help("write a product with `*`; a value takes no unit")),
            _ => Err(self.expected("an operator")),
        }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::End => "nothing".to_owned(),
            _ => format!("`{}`", &self.source.text()[self.span.clone()]),
        };
        Error::malformed(format!("expected {what}, found {found}"))
            .at(self.source, self.span.clone())
    }

    fn check_depth(&self, depth: u64) -> Result<()> {
        if depth <= self.limits.get(Limit::Depth) {
            return Ok(());
        }
        Err(self.limits.exceeded(Limit::Depth, "the expression").at(self.source, self.span.clone()))
    }

    /// Finishes a node that began at `start`.
    fn build(&self, node: Node, start: usize) -> Result<Expr> {
        let mut expr = Expr { node, span: start..self.consumed, depth: 0 };
        expr.depth = 1 + expr.children().iter().map(|child| child.depth).max().unwrap_or(0);
        self.check_depth(expr.depth)?;
        Ok(expr)
    }

    fn value(&mut self) -> Result<ValueSyntax> {
        if self.token == Token::Symbol("[") {
            return self.separated(Self::bracketed_list).map(ValueSyntax::Groups);
        }
        let mut items = self.separated(Self::sum)?;
        if self.token != Token::Symbol("..") {
            return Ok(ValueSyntax::List(items));
        }
        match items.pop() {
            Some(from) if items.is_empty() => self.range(from),
            _ => Err(self.range_in_list()),
        }
    }

    fn range_in_list(&self) -> Error {
        Error::malformed("a range cannot stand in a list")
            .at(self.source, self.span.clone())
            .with_help("give the range to one element, as in `rates.1=500..2000:7`")
    }

    fn range(&mut self, from: Expr) -> Result<ValueSyntax> {
        self.expect("..")?;
        let to = self.sum()?;
        let count = if self.eat(":")? { Some(self.sum()?.into()) } else { None };
        let mut sampling = Sampling::Linear;
        if self.eat(":")? {
            if self.token != Token::Name("log".to_owned(), Vec::new()) {
                return Err(self.expected("`log`"));
            }
            self.advance()?;
            sampling = Sampling::Logarithmic;
        }
        if self.token == Token::Symbol(",") {
            return Err(self.range_in_list());
        }
        Ok(ValueSyntax::Range { from, to, count, sampling })
    }

    fn separated<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",")? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bracketed_list(&mut self) -> Result<Vec<Expr>> {
        self.expect("[")?;
        let items = self.separated(Self::sum)?;
        self.expect("]")?;
        Ok(items)
    }

    fn sum(&mut self) -> Result<Expr> {
        self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::term)
    }

    fn term(&mut self) -> Result<Expr> {
        self.chain(&[("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    /// Operands with any of `operators` between them, grouped from the left.
    fn chain(
        &mut self,
        operators: &[(&'static str, Operator)],
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let start = self.span.start;
        let mut left = operand(self)?;
        while let Some(&(_, operator)) =
            operators.iter().find(|&&(symbol, _)| self.token == Token::Symbol(symbol))
        {
            self.advance()?;
            let right = operand(self)?;
            left = self.build(Node::Binary(operator, left.into(), right.into()), start)?;
        }
        Ok(left)
    }

    /// Every recursion of the grammar passes through here, so this is where its depth is counted.
    fn signed(&mut self) -> Result<Expr> {
        self.nesting += 1;
        self.check_depth(self.nesting)?;
        let start = self.span.start;
        let expr = if self.eat("+")? {
            self.signed()?
        } else if self.eat("-")? {
            let inner = self.signed()?;
            self.build(Node::Negate(inner.into()), start)?
        } else {
            self.power()?
        };
        self.nesting -= 1;
        Ok(expr)
    }

    fn power(&mut self) -> Result<Expr> {
        let start = self.span.start;
        let mut base = self.operand()?;
        if self.eat("%")? {
            base = self.build(Node::Percent(base.into()), start)?;
        }
        if !self.eat("^")? {
            return Ok(base);
        }
        let exponent = self.signed()?;
        self.build(Node::Binary(Operator::Power, base.into(), exponent.into()), start)
    }

    fn operand(&mut self) -> Result<Expr> {
        if !matches!(self.token, Token::Number(_) | Token::Name(..) | Token::Symbol("(")) {
            return Err(self.expected("a number, a name or `(`"));
        }
        let start = self.span.start;
        let node = match self.advance()? {
            Token::Number(number) => Node::Number(number),
            Token::Name(name, positions) if positions.is_empty() && self.eat("(")? => {
                let arguments = self.separated(Self::sum)?;
                self.expect(")")?;
                Node::Call(name, arguments)
            }
            Token::Name(name, positions) => Node::Name(name, positions),
            _ => {
                let inner = self.sum()?;
                self.expect(")")?;
                inner.node
            }
        };
        self.build(node, start)
    }
}
