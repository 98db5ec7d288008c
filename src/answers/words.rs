//! Phrases that many messages share.

/// A note lists so many names.
pub(crate) const MAX_NAMES: usize = 6;
const MAX_EXCERPT: usize = 60;

/// Source text on one line, and short.
pub(crate) fn excerpt(source: &str) -> String {
    let text = source[..source.ceil_char_boundary(8 * MAX_EXCERPT)]
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace(" .", ".");
    match text.char_indices().nth(MAX_EXCERPT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// ``; did you mean `open`?``, if `name` is likely a misspelling of one of the others.
pub(crate) fn did_you_mean<'a>(name: &str, others: impl IntoIterator<Item = &'a str>) -> String {
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let nearest = others.into_iter().filter(|other| *other != name).min_by_key(|other| (distance(other), *other));
    let near = nearest.filter(|nearest| distance(nearest) <= (name.chars().count() / 3).max(1));
    near.map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}

/// `a, b, c and 4 more`
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>, most: usize) -> String {
    let names = Vec::from_iter(names.into_iter().map(|name| name.as_ref().to_owned()));
    let (shown, rest) = names.split_at(names.len().min(most));
    shown.join(", ") + &if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) }
}

/// A message that ends in a suggestion, without it, and the name that it suggests.
pub(crate) fn suggested(message: &str) -> Option<(&str, &str)> {
    message.strip_suffix("`?")?.rsplit_once("; did you mean `")
}
