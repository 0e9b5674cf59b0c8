//! Pieces of a text that know where they stand.

use std::fmt::Display;

use crate::error::{Error, Result, Source};
use crate::limits::{Limit, Limits};

/// A line or a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'a> {
    source: &'a Source,
    start: usize,
    pub text: &'a str,
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{200b}'
}

/// Every line, trimmed.
pub(super) fn all(source: &Source) -> impl Iterator<Item = Piece<'_>> + Clone {
    Piece::at(source, 0..source.text().len()).split(|c| c == '\n')
}

/// The lines that are neither empty nor comments.
pub(super) fn statements(source: &Source) -> impl Iterator<Item = Piece<'_>> + Clone {
    let is_comment = |line: &Piece<'_>| line.text.starts_with('#') || line.text.starts_with("//");
    all(source).filter(move |line| !line.text.is_empty() && !is_comment(line))
}

impl<'a> Piece<'a> {
    pub fn at(source: &'a Source, span: std::ops::Range<usize>) -> Self {
        Self { source, start: span.start, text: &source.text()[span] }
    }

    /// The piece for `part`, which must be a slice of this one, without blanks around it.
    fn part(self, part: &'a str) -> Self {
        let text = part.trim_matches(is_blank);
        Self {
            start: self.start + (text.as_ptr().addr() - self.text.as_ptr().addr()),
            text,
            ..self
        }
    }

    pub fn split(self, at: fn(char) -> bool) -> impl Iterator<Item = Self> + Clone {
        self.text.split(at).map(move |part| self.part(part))
    }

    pub fn words(self) -> impl Iterator<Item = Self> + Clone {
        self.split(is_blank).filter(|word| !word.text.is_empty())
    }

    /// What stands before and after the first `separator`.
    pub fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let (before, after) = self.text.split_once(separator)?;
        Some((self.part(before), self.part(after)))
    }

    /// The first word and the rest. Either may be empty.
    pub fn split_word(self) -> (Self, Self) {
        let (word, rest) = self.text.split_at(self.text.find(is_blank).unwrap_or(self.text.len()));
        (self.part(word), self.part(rest))
    }

    pub fn strip_prefix(self, prefix: &str) -> Option<Self> {
        self.text.strip_prefix(prefix).map(|rest| self.part(rest))
    }

    /// Its first `N` words, if it has no fewer, and no more than `N + spare`.
    pub fn fields<const N: usize>(self, spare: usize, layout: &str) -> Result<[Self; N]> {
        let words: Vec<_> = self.words().take(N + spare + 1).collect();
        let fields = words.first_chunk().filter(|_| words.len() <= N + spare);
        fields.copied().ok_or_else(|| self.expected(format_args!("`{layout}`")))
    }

    /// The number of its line, from 1.
    pub fn line(self) -> usize {
        self.source.text()[..self.start].matches('\n').count() + 1
    }

    /// Says that `error` is about this piece.
    pub fn blame(self, error: Error) -> Error {
        let span = self.start..self.start + self.text.len();
        error.about(format_args!("line {}", self.line())).at(self.source, span)
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.blame(Error::malformed(message))
    }

    pub fn expected(self, what: impl Display) -> Error {
        self.error(format!("expected {what}, found {}", quoted(self.text)))
    }

    pub fn is_whole_number(self) -> bool {
        !self.text.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// As a count. One that is too large to hold is `u64::MAX`.
    pub fn count(self) -> Result<u64> {
        let count = self.is_whole_number().then(|| self.text.parse().unwrap_or(u64::MAX));
        count.ok_or_else(|| self.expected("a whole number"))
    }

    /// As a number of states, which is held to the limit before anything is made of that size.
    pub fn state_count(self, limits: &Limits) -> Result<usize> {
        let count = self.count()?;
        limits.check(Limit::States, count, "the chain").map_err(|error| self.blame(error))?;
        if count == 0 { Err(self.error("the chain has no states")) } else { Ok(count as usize) }
    }

    /// As one of `states` states, which the file counts from `first`. The result counts from 0.
    pub fn state(self, first: u64, states: usize) -> Result<usize> {
        let state = self.count()?.checked_sub(first).filter(|&state| state < states as u64);
        state.map(|state| state as usize).ok_or_else(|| {
            self.expected(format_args!("a state from {first} to {}", first + states as u64 - 1))
        })
    }
}

/// Text from a file for a message, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        _ if text.is_empty() => "nothing".to_owned(),
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// Fails unless a file holds as many `things` as its header `claimed`.
pub(super) fn check_count(claimed: Piece<'_>, found: usize, things: &str) -> Result<()> {
    if claimed.count()? == found as u64 {
        return Ok(());
    }
    let message =
        format!("the header announces {} {things}, but the file has {found}", claimed.text);
    Err(claimed.error(message).with_help("the file may have been cut short, or edited by hand"))
}
