//! Regular expressions of the calculus and of JavaScript, in the syntax of the `regex` crate.

use isopath_vocabulary::fluid::check_regex;

use super::Dialect;

/// A pattern in a type. It matches whole strings, and `.` is any character.
pub(super) fn translate(written: &str, dialect: Dialect) -> Result<String, String> {
    let source = format!("(?s:{})", rewrite(written, dialect, ".")?);
    check_regex(&source).map(|()| source)
}

/// The strings for which a JavaScript literal's `test` is true, if they are a regular language that is known here.
pub(super) fn tested(pattern: &str, flags: &str) -> Option<String> {
    let dot = if flags.contains('s') { "(?s:.)" } else { r"[^\n\r\u2028\u2029]" };
    let source = format!("(?s:.*)(?:{})(?s:.*)", rewrite(pattern, Dialect::Script, dot).ok()?);
    (flags.chars().all(|flag| matches!(flag, 's' | 'u' | 'd')) && check_regex(&source).is_ok()).then_some(source)
}

fn literal(character: char) -> String {
    if character.is_ascii_alphanumeric() { character.into() } else { format!("\\x{{{:x}}}", character as u32) }
}

fn rewrite(written: &str, dialect: Dialect, dot: &str) -> Result<String, String> {
    let (mut source, mut rest, mut class_start, mut groups) = (String::new(), written.chars(), None, 0);
    let (is_script, mut is_after_operand, mut is_after_repeat) = (dialect == Dialect::Script, false, false);
    while let Some(character) = rest.next() {
        let is_repeat = class_start.is_none() && matches!(character, '*' | '+' | '?');
        match (character, class_start) {
            ('\\', _) => source += &escape(&mut rest, is_script)?,
            ('^', Some(start)) if start == source.len() && source.ends_with('[') => {
                source.push('^');
                class_start = Some(source.len());
            }
            (']', Some(start)) if start == source.len() => return Err("a class is empty".to_owned()),
            (']', Some(_)) => (source, class_start) = (source + "]", None),
            ('-', Some(start)) if start < source.len() && !rest.as_str().starts_with(']') => source.push('-'),
            (_, Some(_)) => source += &literal(character),
            ('[', None) => (class_start, source) = (Some(source.len() + 1), source + "["),
            ('.', None) => source += dot,
            ('|' | ')', None) if !is_script && !is_after_operand => return Err("an alternative is empty".to_owned()),
            (')', None) if groups == 0 => return Err("unopened group".to_owned()),
            ('*' | '+' | '?', None) if !is_script && !is_after_operand => {
                return Err(format!("`{character}` has nothing to repeat"));
            }
            // In the calculus, `a+?` is `(a+)?`, which the crate would take for a lazy `a+`.
            ('?', None) if !is_script && is_after_repeat => source += "{0,1}",
            ('(' | ')' | '|' | '*' | '+' | '?', None) => {
                groups += i32::from(character == '(') - i32::from(character == ')');
                source.push(character);
            }
            ('^' | '$' | '{' | '}' | ',' | ':' | '=' | '!' | '<' | '>', None) if is_script => source.push(character),
            _ => source += &literal(character),
        }
        (is_after_operand, is_after_repeat) = (class_start.is_some() || !matches!(character, '(' | '|'), is_repeat);
    }
    match groups {
        0 if is_script || is_after_operand => Ok(source),
        0 => Err("an alternative is empty".to_owned()),
        _ => Err("unclosed group".to_owned()),
    }
}

fn escape(rest: &mut std::str::Chars, is_script: bool) -> Result<String, String> {
    const SPACE: &str = r"\t-\r \xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff";
    let character = rest.next().ok_or("it ends in a backslash")?;
    let negation = if character.is_ascii_uppercase() { "^" } else { "" };
    Ok(match character {
        _ if !is_script || !character.is_ascii_alphanumeric() => literal(character),
        'd' | 'D' => format!("[{negation}0-9]"),
        'w' | 'W' => format!("[{negation}0-9A-Za-z_]"),
        's' | 'S' => format!("[{negation}{SPACE}]"),
        'n' | 'r' | 't' | 'f' | 'v' | 'x' | 'u' => format!("\\{character}"),
        _ => return Err(format!("`\\{character}` is not supported")),
    })
}

/// For each capturing group of a JavaScript literal, whether every match sets it.
pub(super) fn groups(pattern: &str) -> Vec<bool> {
    // For each group that is open: how many came before it, whether it captures, and whether its inner ones may be skipped.
    let (mut all, mut open, mut rest) = (Vec::new(), vec![(0, false, false)], pattern.chars());
    let mut is_in_class = false;
    while let Some(character) = rest.next() {
        let after = rest.as_str();
        match character {
            '\\' => _ = rest.next(),
            '[' | ']' => is_in_class = character == '[',
            _ if is_in_class => {}
            '(' => {
                let is_negative = after.starts_with("?!") || after.starts_with("?<!");
                let captures =
                    !after.starts_with('?') || after.starts_with("?<") && !is_negative && !after.starts_with("?<=");
                open.push((all.len(), captures, is_negative));
                all.extend(captures.then_some(true));
            }
            '|' => open.last_mut().into_iter().for_each(|group| group.2 = true),
            ')' if let Some((first, captures, has_choice)) = open.pop() => {
                let is_optional = after.starts_with(['?', '*']) || after.starts_with("{0");
                if is_optional || has_choice {
                    all[first + usize::from(captures && !is_optional)..].fill(false);
                }
            }
            _ => {}
        }
    }
    if open.first().is_some_and(|whole| whole.2) {
        all.fill(false);
    }
    all
}
