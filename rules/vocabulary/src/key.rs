//! Property keys and sets of them, after the string patterns of Fluid Object Types.
//!
//! A key is a symbol. A plain name is its own text; all other forms start with a NUL.

const MARK: char = '\0';

/// The positions of an array that are kept apart. Later ones share the key [`Key::Index`].
pub const POSITIONS: u32 = 8;

/// Longer strings are taken for data, not for keys.
const MAX_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key<'a> {
    Name(&'a str),
    /// Some array index.
    Index,
    /// Some string with this prefix and this suffix.
    Pattern(&'a str, &'a str),
    Symbol(&'a str),
    /// A private member, or a built-in's internal slot. Nothing enumerates it.
    Hidden(&'a str),
    /// Where the getter of an encoded key is kept.
    Getter(&'a str),
    Setter(&'a str),
}

impl<'a> Key<'a> {
    pub const ANY: Key<'static> = Key::Pattern("", "");

    /// The key that a string literal is when used as one.
    pub fn name(text: &'a str) -> Key<'a> {
        if text.contains(MARK) { Key::ANY } else { Key::Name(text) }
    }

    pub fn encode(self) -> String {
        match self {
            Key::Name(name) => name.to_owned(),
            Key::Index => format!("{MARK}i"),
            Key::Pattern(prefix, suffix) => format!("{MARK}*{prefix}{MARK}{suffix}"),
            Key::Symbol(name) => format!("{MARK}y{name}"),
            Key::Hidden(name) => format!("{MARK}h{name}"),
            Key::Getter(key) => format!("{MARK}g{key}"),
            Key::Setter(key) => format!("{MARK}s{key}"),
        }
    }

    pub fn decode(text: &'a str) -> Key<'a> {
        match text.strip_prefix(MARK).and_then(|rest| rest.split_at_checked(1)) {
            Some(("i", _)) => Key::Index,
            Some(("*", rest)) => {
                rest.split_once(MARK).map_or(Key::ANY, |(prefix, suffix)| Key::Pattern(prefix, suffix))
            }
            Some(("y", name)) => Key::Symbol(name),
            Some(("h", name)) => Key::Hidden(name),
            Some(("g", key)) => Key::Getter(key),
            Some(("s", key)) => Key::Setter(key),
            _ => Key::Name(text),
        }
    }

    /// How it is shown to people: `name`, `visit*`, `[index]`, `[Symbol.iterator]`. A built-in's slot is not.
    pub fn text(self) -> Option<String> {
        match self {
            Key::Name(name) => Some(name.to_owned()),
            Key::Index => Some("[index]".to_owned()),
            Key::Pattern(prefix, suffix) => Some(format!("{prefix}*{suffix}")),
            Key::Symbol(name) => Some(format!("[Symbol.{name}]")),
            Key::Hidden(name) => (!name.starts_with('$')).then(|| format!("#{name}")),
            Key::Getter(key) | Key::Setter(key) => Key::decode(key).text(),
        }
    }

    /// Whether a string is worth following to where it may be used as a key.
    pub fn is_plausible(text: &str) -> bool {
        text.len() <= MAX_NAME && !text.contains([' ', '\n', '\t', MARK])
    }

    pub fn is_index(self) -> bool {
        match self {
            Key::Name(name) => !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit()),
            other => other == Key::Index,
        }
    }

    /// Whether some property could be named by both.
    pub fn overlaps(self, other: Key) -> bool {
        match (self, other) {
            (Key::Pattern(p, s), Key::Pattern(q, t)) => {
                (p.starts_with(q) || q.starts_with(p)) && (s.ends_with(t) || t.ends_with(s))
            }
            (Key::Pattern(prefix, suffix), Key::Name(name)) | (Key::Name(name), Key::Pattern(prefix, suffix)) => {
                name.strip_prefix(prefix).is_some_and(|rest| rest.ends_with(suffix))
            }
            (Key::ANY, Key::Index) | (Key::Index, Key::ANY) => true,
            (Key::Index, key) | (key, Key::Index) => key.is_index(),
            (a, b) => a == b,
        }
    }

    /// The encoded key of `self + other`. Text with punctuation is output or a path more often than a key, and is not followed.
    pub fn concat(self, other: Key) -> String {
        if self.is_index() && other.is_index() {
            return Key::Index.encode();
        }
        let is_word = |text: &str| text.chars().all(|letter| letter.is_alphanumeric() || "_$:-".contains(letter));
        if ![self.ends(), other.ends()].into_iter().all(|(start, end)| is_word(start) && is_word(end)) {
            return Key::ANY.encode();
        }
        let (prefix, suffix) = match (self, other) {
            (Key::Name(a), Key::Name(b)) if a.len() + b.len() <= MAX_NAME => return format!("{a}{b}"),
            (Key::Name(a), Key::Pattern(prefix, suffix)) => (format!("{a}{prefix}"), suffix.to_owned()),
            (Key::Pattern(prefix, suffix), Key::Name(b)) => (prefix.to_owned(), format!("{suffix}{b}")),
            (Key::Name(_), Key::Name(_)) => Default::default(),
            _ => (self.ends().0.to_owned(), other.ends().1.to_owned()),
        };
        if prefix.len() + suffix.len() > MAX_NAME { Key::ANY.encode() } else { Key::Pattern(&prefix, &suffix).encode() }
    }

    /// The encoded key after `toLowerCase` (`"lower"`), `toUpperCase` (`"upper"`), or either on the
    /// first letter alone (`"capital"`, `"uncapital"`).
    pub fn recase(self, case: &str) -> String {
        let convert =
            |text: &str| if matches!(case, "lower" | "uncapital") { text.to_lowercase() } else { text.to_uppercase() };
        let whole = matches!(case, "lower" | "upper");
        let start = |text: &str| {
            let (changed, kept) = text.split_at(if whole { text.len() } else { text.ceil_char_boundary(1) });
            convert(changed) + kept
        };
        match self {
            Key::Name(name) => start(name),
            Key::Pattern(prefix, suffix) if whole => Key::Pattern(&start(prefix), &convert(suffix)).encode(),
            Key::Pattern(prefix, suffix) => Key::Pattern(&start(prefix), suffix).encode(),
            _ => Key::ANY.encode(),
        }
    }

    fn ends(self) -> (&'a str, &'a str) {
        match self {
            Key::Name(name) => (name, name),
            Key::Pattern(prefix, suffix) => (prefix, suffix),
            _ => ("", ""),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Key::{self, *};

    #[test]
    fn keys_survive_encoding() {
        for key in
            [Name("a"), Name(""), Index, Key::ANY, Pattern("on", "ed"), Symbol("s"), Hidden("#x"), Getter("\0ys")]
        {
            assert_eq!(Key::decode(&key.encode()), key);
        }
    }

    #[test]
    fn patterns_overlap_where_a_string_fits_both() {
        assert!(Pattern("visit", "").overlaps(Name("visitCall")));
        assert!(!Pattern("visit", "").overlaps(Name("leave")));
        assert!(!Pattern("ab", "ba").overlaps(Name("aba")));
        assert!(Pattern("a", "").overlaps(Pattern("ab", "z")));
        assert!(!Pattern("", "x").overlaps(Pattern("", "y")));
        assert!(Index.overlaps(Name("12")) && !Index.overlaps(Name("length")));
        assert!(!Key::ANY.overlaps(Hidden("#x")));
    }

    #[test]
    fn concatenation_keeps_what_is_known_of_each_end() {
        assert_eq!(Name("on").concat(Name("Load")), "onLoad");
        assert_eq!(Name("on").concat(Key::ANY), Pattern("on", "").encode());
        assert_eq!(Pattern("a", "b").concat(Name("c")), Pattern("a", "bc").encode());
        assert_eq!(Name("h").concat(Index), Pattern("h", "").encode());
        assert_eq!(Index.concat(Name("1")), Index.encode());
    }

    #[test]
    fn case_changes() {
        assert_eq!(Name("éa").recase("capital"), "Éa");
        assert_eq!(Name("").recase("capital"), "");
        assert_eq!(Pattern("GET", "X").recase("lower"), Pattern("get", "x").encode());
    }
}
