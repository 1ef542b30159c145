//! Suggestions for misspelled names.

/// Longer names are not typed by hand, and comparing them is slow.
const MAX_NAME_BYTES: usize = 64;

/// A suggestion may differ by one edit for every so many characters, up to [`MAX_EDITS`].
const CHARS_PER_EDIT: usize = 4;
const MAX_EDITS: usize = 3;

/// Words the hint for a misspelled name.
pub fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// Finds the candidate that is spelled most like `name`, if one is close enough to be a typo.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let folded = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(CHARS_PER_EDIT).min(MAX_EDITS);
    let close = (candidates.into_iter())
        .filter(|&other| other != name && name.len().max(other.len()) <= MAX_NAME_BYTES)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len());
    close.min().map(|(_, best)| best)
}
