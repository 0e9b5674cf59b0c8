//! Parameter files: TOML with one key for each parameter.

use std::path::Path;

use rug::Integer;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::text;
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::models::Inputs;

/// Reads a parameter file. Numbers are taken from their digits, never through a float.
///
/// ```toml
/// service_rate = "250000/3"       # a string holds anything that the command line accepts
/// rates = [1000, 1.5e3]
/// loads = [[0.1, 0.2], 0.3]       # a list of lists; a bare number is a list of one
/// drop.1 = "5%"                   # one element
/// ```
pub fn read_params(path: &Path, limits: &Limits) -> Result<Inputs> {
    parse_params(&text::read(path, limits)?)
}

pub(crate) fn parse_params(source: &Source) -> Result<Inputs> {
    let mut inputs = Inputs::new();
    collect(parse_toml(source)?.get_ref(), "", source, &mut inputs)?;
    if inputs.iter().next().is_none() {
        return Err(Error::malformed(format!("{} sets no parameter", source.name())));
    }
    Ok(inputs)
}

/// Parses TOML, keeping the text and the place of every value.
pub(crate) fn parse_toml(source: &Source) -> Result<Spanned<DeTable<'_>>> {
    DeTable::parse(source.text()).map_err(|cause| {
        let (text, span) = (source.text(), cause.span().unwrap_or(0..0));
        let line_start =
            text[..text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |end| end + 1);
        Error::malformed(format!("this is not valid TOML: {}", cause.message().trim_end()))
            .at(source, span)
            .with_help(advice(text[line_start..].lines().next().unwrap_or_default()))
    })
}

/// The likeliest cure for a line that TOML refuses.
fn advice(line: &str) -> &'static str {
    if line.trim_start().starts_with("```") {
        "remove the Markdown fences around the text"
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "this line has a no-break or other special space: type a plain one"
    } else if line.contains(['“', '”', '‘', '’']) {
        "this line has curly quotes: type straight ones"
    } else {
        "write decimals with a point, and put an expression in quotes, as in load = \"9/100\""
    }
}

fn collect(table: &DeTable<'_>, prefix: &str, source: &Source, inputs: &mut Inputs) -> Result<()> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    for (key, value) in entries {
        let name = format!("{prefix}{}", key.get_ref());
        match value.get_ref() {
            DeValue::Table(elements) => collect(elements, &format!("{name}."), source, inputs)?,
            _ => inputs.set_from(source.name(), &name, &value_text(value, source)?),
        }
    }
    Ok(())
}

/// A TOML value as the command line would have it.
pub(crate) fn value_text(value: &Spanned<DeValue<'_>>, source: &Source) -> Result<String> {
    let list = |items: &[Spanned<DeValue<'_>>],
                each: &dyn Fn(&Spanned<DeValue<'_>>) -> Result<String>| {
        Ok(items.iter().map(each).collect::<Result<Vec<_>>>()?.join(","))
    };
    let element = |item: &Spanned<DeValue<'_>>| element_text(item, source);
    let group = |item: &Spanned<DeValue<'_>>| match item.get_ref() {
        DeValue::Array(items) => Ok(format!("[{}]", list(items, &element)?)),
        _ => Ok(format!("[{}]", element(item)?)),
    };
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Array(items) if items.iter().any(|item| item.get_ref().is_array()) => {
            list(items, &group)
        }
        DeValue::Array(items) => list(items, &element),
        _ => element(value),
    }
}

fn element_text(value: &Spanned<DeValue<'_>>, source: &Source) -> Result<String> {
    let text = match value.get_ref() {
        // A decimal comma would turn one element into two.
        DeValue::String(text) if text.contains(',') && !text.contains('(') => None,
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(integer) => {
            Integer::from_str_radix(integer.as_str(), integer.radix() as i32)
                .ok()
                .map(|n| n.to_string())
        }
        DeValue::Float(float) if !float.as_str().contains(['n', 'i']) => {
            Some(float.as_str().replace('_', ""))
        }
        DeValue::Boolean(flag) => Some(flag.to_string()),
        _ => None,
    };
    text.ok_or_else(|| {
        Error::malformed("expected one finite number, or one expression in quotes")
            .at(source, value.span())
    })
}

#[cfg(test)]
mod tests {
    use super::parse_params;
    use crate::Source;

    fn parse(text: &str) -> crate::Result<Vec<String>> {
        let inputs = parse_params(&Source::new("p.toml", text))?;
        Ok(inputs.iter().map(|(name, value)| format!("{name}={value}")).collect())
    }

    #[test]
    fn values_keep_their_digits_and_their_order() {
        let text = "z = 0.100000000000000000000001\na = [1_000, 1e-400, '1/3']\nb = [[1, 2], 3]\nc.2 = 0x10";
        let expected =
            ["z=0.100000000000000000000001", "a=1000,1e-400,1/3", "b=[1,2],[3]", "c.2=16"];
        assert_eq!(parse(text).unwrap(), expected);
    }

    #[test]
    fn pasted_text_gets_advice_that_names_the_cause() {
        for (text, cause) in
            [("a\u{a0}= 1", "no-break"), ("```toml\na = 1", "fences"), ("a = “1/3”", "curly")]
        {
            assert!(parse(text).unwrap_err().help().unwrap().contains(cause), "{text}");
        }
        assert_eq!(parse("# nothing\n").unwrap_err().to_string(), "p.toml sets no parameter");
    }

    #[test]
    fn what_is_not_one_number_is_refused() {
        for text in
            ["a = nan", "a = -inf", "a = 2024-01-02", "a = ['0,5']", "a = 0,5", "a = [[[1]]]"]
        {
            assert!(parse(text).unwrap_err().place().is_some(), "{text}");
        }
    }
}
