//! Refusing YAML that would cost the parser too much before it could be stopped.
//!
//! The parser holds all values in memory at once, takes quadratic time on deep brackets, and reads
//! a number anew for each alias of it.

use crate::formats::FormatError;
use crate::formats::text::Source;
use crate::model::MAX_ROBOTS;

/// The most keys and values in a file, with every use of an alias counted in full.
pub(super) const MAX_VALUES: usize = 600_000;
const MAX_DEPTH: usize = 32;
const LONGEST_WORD: usize = 500;

pub(super) fn too_many_values() -> String {
    format!(
        "the file is over the limit of {MAX_VALUES} keys and values, with aliases expanded (a fleet \
         may have {MAX_ROBOTS} robots)"
    )
}

pub(super) fn check(source: &Source) -> Result<(), FormatError> {
    let (mut values, mut depth) = (0, 0);
    for (number, line) in source.lines() {
        values += count_values(line.as_bytes());
        let mut words = line.as_bytes().split(|byte| b" \t,/".contains(byte));
        let problem = if values > MAX_VALUES {
            too_many_values()
        } else if deepest_bracket(line, &mut depth) > MAX_DEPTH {
            format!("over {MAX_DEPTH} brackets are open; is a ] or }} missing?")
        } else if words.any(|word| word.len() > LONGEST_WORD) {
            format!("a word or number is over the limit of {LONGEST_WORD} bytes")
        } else {
            continue;
        };
        return Err(source.error(number, problem));
    }
    Ok(())
}

/// An estimate from the punctuation alone. Quotes and comments count too: telling them apart
/// takes a parser, and a mistake here would let any amount through.
fn count_values(line: &[u8]) -> usize {
    let weights = line.iter().enumerate().map(|(index, byte)| match byte {
        b':' | b'?' | b'&' => 2,
        b',' | b'[' | b'{' => 1,
        b'-' => usize::from(!line.get(index + 1).is_some_and(u8::is_ascii_graphic)),
        _ => 0,
    });
    weights.sum()
}

/// Follows `depth` through the brackets of a line that are outside its quotes and its comment.
fn deepest_bracket(line: &str, depth: &mut usize) -> usize {
    let (mut quote, mut previous, mut value_may_start, mut deepest) = (None, b' ', true, 0);
    for byte in line.bytes() {
        match (quote, byte) {
            (Some(open), _) if byte == open && previous != b'\\' => quote = None,
            (Some(_), _) => {}
            (None, b'#') if previous.is_ascii_whitespace() => break,
            (None, b'"' | b'\'') if value_may_start => quote = Some(byte),
            (None, b'[' | b'{') => *depth += 1,
            (None, b']' | b'}') => *depth = depth.saturating_sub(1),
            _ => {}
        }
        if !byte.is_ascii_whitespace() {
            value_may_start = b"[{,:-".contains(&byte);
        }
        (previous, deepest) = (byte, deepest.max(*depth));
    }
    deepest
}
