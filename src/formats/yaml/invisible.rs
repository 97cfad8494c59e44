//! Characters that an editor does not show as what they are, and that make valid-looking YAML fail.

use crate::formats::text::{NOT_UTF_8, Source, UNREADABLE};

/// The end of a message about `line`: what cannot be seen on it, if anything.
pub(super) fn on_line(source: &Source, line: usize) -> Option<String> {
    let text = without_comment(source.text.lines().nth(line.checked_sub(1)?)?);
    text.chars().find_map(|character| {
        let kind = match character {
            UNREADABLE if source.first_unreadable.is_some() => {
                return Some(format!("; on line {line} {NOT_UTF_8}"));
            }
            '\u{a0}' | '\u{2007}' | '\u{202f}' => "no-break spaces",
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "zero-width characters",
            _ if character.is_whitespace() && !character.is_ascii() => "special spaces",
            _ => return None,
        };
        let code = u32::from(character);
        Some(format!("; line {line} has {kind} (U+{code:04X}), and YAML takes only plain spaces"))
    })
}

/// As [`on_line`], for a syntax error. A key that has lost its space shows at the next key.
pub(super) fn up_to_line(source: &Source, line: usize) -> Option<String> {
    let earlier = source.lines().take_while(|&(number, _)| number < line);
    let before = earlier.filter(|(_, text)| !without_comment(text).is_empty()).last();
    on_line(source, line).or_else(|| on_line(source, before?.0))
}

fn without_comment(line: &str) -> &str {
    let begins_comment = |&at: &usize| at == 0 || line[..at].ends_with([' ', '\t']);
    line.match_indices('#').map(|(at, _)| at).find(begins_comment).map_or(line, |at| &line[..at])
}
