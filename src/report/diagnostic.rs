//! The one place where an error becomes text.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term::{Config, emit_into_string};

use crate::error::{Error, Place};

/// The most bytes of a line that are shown on each side of a place, and of the place itself.
const CONTEXT: usize = 160;

/// The message, the line at fault with the place underlined, and the advice.
///
/// ```
/// let error = exactq::Model::builtin("ops-plane").unwrap_err();
/// let text = exactq::report::describe_error(&error);
/// assert_eq!(text, "error: unknown model `ops-plane`\n = help: did you mean `ops-plain`?\n");
/// ```
pub fn describe_error(error: &Error) -> String {
    let mut diagnostic = Diagnostic::error().with_message(shortened(&error.to_string()));
    diagnostic.notes.extend(error.help().map(|help| format!("help: {help}")));
    let (text, span) = error.place().map(excerpt).unwrap_or_default();
    diagnostic.labels.extend(error.place().map(|_| Label::primary((), span)));
    let file = SimpleFile::new(error.place().map_or("", |place| place.source.name()), text);
    let rendered = emit_into_string(&Config::default(), &file, &diagnostic)
        .unwrap_or_else(|_| format!("error: {error}"));
    format!("{}\n", rendered.trim_end())
}

/// The message without its middle, if it quotes something very long.
fn shortened(message: &str) -> String {
    if message.len() <= 5 * CONTEXT {
        return message.to_owned();
    }
    let (head, tail) = (
        message.floor_char_boundary(2 * CONTEXT),
        message.ceil_char_boundary(message.len() - CONTEXT),
    );
    format!("{}…{}", &message[..head], &message[tail..])
}

/// The text around a place, with the line numbers kept, and the place's span in it.
fn excerpt(Place { source, span }: &Place) -> (String, Range<usize>) {
    let text = source.text();
    let start = text.floor_char_boundary(span.start);
    let end = text.ceil_char_boundary(span.end.clamp(start, start + CONTEXT));
    let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let shown = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
    let mut excerpt = "\n".repeat(text[..line_start].matches('\n').count());
    if shown > line_start {
        excerpt.push('…');
    }
    let offset = excerpt.len();
    excerpt.push_str(&text[shown..text.ceil_char_boundary(end + CONTEXT)]);
    (excerpt, offset + start - shown..offset + end - shown)
}
