//! Telling users what they probably meant.

use crate::model::Drive;
use clap::ValueEnum;

/// Longer words are not compared: no valid one is that long, and comparing costs time.
const LONGEST_WORD: usize = 64;

/// The most unknown names in a format that ignores them.
pub(super) const MAX_UNKNOWN: usize = 50;

pub(super) fn too_many_unknown() -> String {
    format!("over the limit of {MAX_UNKNOWN} unknown names; is this the right file?")
}

/// The valid word nearest to `word`, and whether it is so near that `word` is its misspelling.
pub(super) fn nearest<'a>(word: &str, valid: &[&'a str]) -> Option<(&'a str, bool)> {
    let word: String = word.trim().chars().take(LONGEST_WORD).collect::<String>().to_lowercase();
    let likeness = |known: &str| {
        let part =
            word.len().min(known.len()) >= 4 && (known.contains(&word) || word.contains(known));
        strsim::normalized_damerau_levenshtein(&word, known).max(if part { 0.59 } else { 0.0 })
    };
    let best = valid.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    Some((best, likeness(best) >= 0.6))
}

/// The message for a `kind` of word, such as a key, that is not among the `valid` ones.
pub(crate) fn unknown(kind: &str, word: &str, valid: &[&str]) -> String {
    match nearest(word, valid) {
        Some((nearest, _)) => format!(
            "unknown {kind} {word:?}; the nearest valid one is \"{nearest}\" (valid: {})",
            valid.join(", ")
        ),
        None => format!("unknown {kind} {word:?}; none is expected here"),
    }
}

/// A finite number, or what is wrong with `text`.
pub(super) fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(format!("must be a finite number, not {text}")),
        Err(_) if text.trim().replace(',', ".").parse::<f64>().is_ok() => {
            Err(format!("must be a number with a decimal point and no comma, not {text:?}"))
        }
        Err(_) => Err(format!("must be a number, not {text:?}")),
    }
}

/// A count or an index, which may be written like `3.0`, or what is wrong with `text`.
pub(super) fn whole_number(text: &str) -> Result<usize, String> {
    match number(text) {
        Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => Err(format!("must be a whole number from 0 up, not {text:?}")),
    }
}

/// A whole number of either sign, or what is wrong with `text`.
pub(super) fn integer(text: &str) -> Result<i32, String> {
    match number(text) {
        Ok(value) if value.abs() <= 1e9 && value.fract() == 0.0 => Ok(value as i32),
        _ => Err(format!("must be a whole number between -1e9 and 1e9, not {text:?}")),
    }
}

/// True or false in any of the usual spellings, or what is wrong with `text`.
pub(super) fn flag(text: &str) -> Result<bool, String> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "on" | "1" => Ok(true),
        "false" | "no" | "n" | "off" | "0" => Ok(false),
        _ => Err(format!("must be true or false, not {text:?}")),
    }
}

/// A kind of drive in any letter case, or what is wrong with `text`.
pub(super) fn drive(text: &str) -> Result<Drive, String> {
    Drive::from_str(text.trim(), true).map_err(|_| {
        let names: Vec<_> = Drive::value_variants().iter().map(|drive| drive.name()).collect();
        format!("must be {}, not {text:?}", names.join(" or "))
    })
}
