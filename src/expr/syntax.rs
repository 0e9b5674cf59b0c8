//! Syntax trees.

use std::ops::Range;

use crate::scalar::Decimal;

/// An expression, and the bytes of its source that it was read from.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub node: Node,
    pub span: Range<usize>,
    /// The levels of the tree below and including this node. It bounds every recursion over it.
    pub depth: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(Decimal),
    /// A name, with the positions of an element as in `rates.2`.
    Name(String, Vec<u64>),
    Negate(Box<Expr>),
    Percent(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Call(String, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// What may follow `name=`.
#[derive(Clone, Debug)]
pub(crate) enum ValueSyntax {
    /// One expression, or several with commas between them.
    List(Vec<Expr>),
    /// Lists in brackets: `[1,2],[3]`.
    Groups(Vec<Vec<Expr>>),
    /// `from..to`, perhaps with `:COUNT` and `:log`.
    Range { from: Expr, to: Expr, count: Option<Box<Expr>>, sampling: Sampling },
}

/// How the points of a range are spaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// Equal differences.
    Linear,
    /// Equal ratios.
    Logarithmic,
}

impl Expr {
    /// The direct sub-expressions.
    pub fn children(&self) -> Vec<&Expr> {
        match &self.node {
            Node::Number(_) | Node::Name(..) => Vec::new(),
            Node::Negate(inner) | Node::Percent(inner) => vec![inner],
            Node::Binary(_, left, right) => vec![left, right],
            Node::Call(_, arguments) => arguments.iter().collect(),
        }
    }

    /// Calls `visit` with each name in the expression and its span.
    pub fn visit_names<'a>(&'a self, visit: &mut impl FnMut(&'a str, &'a Range<usize>)) {
        if let Node::Name(name, _) = &self.node {
            visit(name, &self.span);
        }
        for child in self.children() {
            child.visit_names(visit);
        }
    }
}

impl ValueSyntax {
    /// Every top-level expression.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::List(items) => items.iter().collect(),
            Self::Groups(groups) => groups.iter().flatten().collect(),
            Self::Range { from, to, count, .. } => {
                [from, to].into_iter().chain(count.as_deref()).collect()
            }
        }
    }
}
