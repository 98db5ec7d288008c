//! Programs that make a value of a random type, pass it through steps that may be wrong, and use all that its last
//! type promises. A third of them then have a word changed.

use fastrand::Rng;

/// Patterns that do not overlap, each with some of its strings, and whether those are all.
const KEYS: [(&str, &[&str], bool); 6] = [
    (r#""a""#, &["a"], true),
    (r#""b""#, &["b"], true),
    (r#""c" | "d""#, &["c", "d"], true),
    ("/w.*/", &["w", "wa"], false),
    (r#"(Str + "_") & ~/w.*/"#, &["_", "a_"], false),
    (r#""parent""#, &["parent"], true),
];
const PARENT: usize = 5;

/// A mutation puts a word for another of its group.
const WORDS: [&[&str]; 6] = [
    &["!:", "?:", "^:"],
    &["Num", "Bool", "Top", "Str", "{}"],
    &[r#""a""#, r#""b""#, r#""c""#, r#""w""#, r#""wa""#, r#""a_""#, r#""parent""#],
    &["/w.*/", "/w./", "Str", "/[abw].*/"],
    &["true", "false", "7", "{}"],
    &["v0", "v1", "v2", "v3", "k", "o"],
];

#[derive(Clone)]
enum Type {
    Simple(&'static str),
    Keys(usize),
    Function(Box<[Type; 2]>),
    Ref(Box<Type>),
    Object(Vec<Entry>, Absent),
    /// `mu X. { "head"!: T, "tail"!: Top -> X }`
    Stream(Box<Type>),
}

#[derive(Clone)]
struct Entry {
    keys: usize,
    presence: char,
    ty: Type,
}

#[derive(Clone, Copy)]
enum Absent {
    None,
    Keys(usize),
    Others,
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Type::Simple(name) => write!(out, "{name}"),
            Type::Keys(keys) => write!(out, "( {} )", KEYS[*keys].0),
            Type::Function(sides) => write!(out, "( {} -> {} )", sides[0], sides[1]),
            Type::Ref(content) => write!(out, "( Ref {content} )"),
            Type::Stream(head) => write!(out, r#"( mu X. {{ "head" !: {head} , "tail" !: Top -> X }} )"#),
            Type::Object(entries, absent) => {
                let entries = entries.iter().map(|it| format!("{} {}: {}", KEYS[it.keys].0, it.presence, it.ty));
                let absent = match absent {
                    Absent::None => None,
                    Absent::Keys(keys) => Some(format!("{} : abs", KEYS[*keys].0)),
                    Absent::Others => Some("* : abs".to_owned()),
                };
                write!(out, "{{ {} }}", Vec::from_iter(entries.chain(absent)).join(" , "))
            }
        }
    }
}

pub struct Generator(Rng);

impl Generator {
    pub fn new(seed: u64) -> Self {
        Generator(Rng::with_seed(seed))
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())].clone()
    }

    fn key(&mut self, keys: usize) -> String {
        format!("\"{}\"", self.pick(KEYS[keys].1))
    }

    pub fn program(&mut self) -> String {
        let mut ty = if self.0.u8(..4) == 0 { self.ty(2) } else { self.object(2) };
        let mut text = format!("let v0 : {ty} = {} in\n", self.value(&ty, 2));
        let steps = self.0.usize(1..4);
        for step in 1..=steps {
            let (value, is_written) = self.step(&format!("v{}", step - 1), &mut ty);
            text +=
                &format!("let v{step} {} = {value} in\n", if is_written { format!(": {ty}") } else { String::new() });
        }
        text += &format!("let _ = {} in\n", self.consume(&format!("v{steps}"), &ty));
        let mut words = Vec::from_iter(text.split(' '));
        let changeable =
            Vec::from_iter((0..words.len()).filter(|&at| WORDS.iter().any(|group| group.contains(&words[at]))));
        if self.0.u8(..3) == 0 {
            let at = self.pick(&changeable);
            words[at] = self.pick(WORDS.iter().find(|group| group.contains(&words[at])).unwrap());
        }
        words.join(" ") + "0"
    }

    fn ty(&mut self, depth: usize) -> Type {
        match self.0.u8(..if depth == 0 { 5 } else { 11 }) {
            0..4 => Type::Simple(self.pick(&["Num", "Num", "Bool", "Str", "Top"])),
            4 => Type::Keys(self.0.usize(..PARENT)),
            5 => Type::Function([self.ty(depth - 1), self.ty(depth - 1)].into()),
            6 => Type::Ref(self.ty(depth - 1).into()),
            7 => Type::Stream(self.ty(depth - 1).into()),
            _ => self.object(depth - 1),
        }
    }

    fn object(&mut self, depth: usize) -> Type {
        let (mut entries, mut absent) = (Vec::new(), self.pick(&[Absent::None, Absent::None, Absent::Others]));
        for (keys, (_, _, is_finite)) in KEYS.into_iter().enumerate() {
            match self.0.u8(..7) {
                0..4 if keys == PARENT => {
                    let ty = if depth == 0 { Type::Object(Vec::new(), Absent::None) } else { self.object(depth - 1) };
                    entries.push(Entry { keys, presence: self.pick(&['!', '!', '!', '?']), ty });
                }
                0..3 => {
                    let presence = if is_finite { self.pick(&['!', '?', '^']) } else { '?' };
                    entries.push(Entry { keys, presence, ty: self.ty(depth.min(1)) });
                }
                3 if matches!(absent, Absent::None) => absent = Absent::Keys(keys),
                _ => {}
            }
        }
        Type::Object(entries, absent)
    }

    /// A type near this one, which may be a supertype or not.
    fn near(&mut self, ty: &Type) -> Type {
        match ty.clone() {
            Type::Object(mut entries, mut absent) if !entries.is_empty() => {
                let at = self.0.usize(..entries.len());
                match (self.0.u8(..6), absent) {
                    (0, _) => (_, absent) = (entries.remove(at), self.pick(&[absent, Absent::None])),
                    (1, _) => entries[at].presence = self.pick(&['!', '?', '?', '^']),
                    (2, _) => entries[at].ty = self.near(&entries[at].ty),
                    (3, _) => absent = Absent::None,
                    _ => {
                        let (keys, presence) = (self.0.usize(..PARENT), self.pick(&['?', '^']));
                        let inherited = entries.iter().find_map(|it| match &it.ty {
                            Type::Object(theirs, _) if it.keys == PARENT => {
                                theirs.iter().find(|it| it.keys == keys).cloned()
                            }
                            _ => None,
                        });
                        let ty = inherited.map_or_else(|| self.ty(0), |entry| entry.ty);
                        entries.retain(|entry| entry.keys != keys);
                        entries.push(Entry { keys, presence, ty });
                        absent = Absent::None;
                    }
                }
                Type::Object(entries, absent)
            }
            Type::Function(mut sides) => {
                let side = self.0.usize(..2);
                sides[side] = self.near(&sides[side]);
                Type::Function(sides)
            }
            Type::Ref(content) => Type::Ref(self.near(&content).into()),
            Type::Stream(head) => Type::Stream(self.near(&head).into()),
            _ => self.pick(&[Type::Simple("Top"), Type::Simple("Str"), ty.clone()]),
        }
    }

    fn value(&mut self, ty: &Type, depth: usize) -> String {
        if depth > 0 && self.0.u8(..8) == 0 {
            let (inner, truth) = (self.value(ty, depth - 1), self.0.bool());
            return match self.0.u8(..3) {
                0 => format!("( if ( {truth} ) {inner} else {} )", self.value(ty, 0)),
                1 => format!("( tfunc A <: Top . func ( x : A ) . x ) < {ty} > ( {inner} )"),
                _ => format!("( deref ( ref {inner} ) )"),
            };
        }
        match ty {
            Type::Simple("Num") => "7".to_owned(),
            Type::Simple("Bool") => self.0.bool().to_string(),
            Type::Simple("Str") => self.pick(WORDS[2]).to_owned(),
            Type::Simple(_) => self.pick(WORDS[4]).to_owned(),
            Type::Keys(keys) => self.key(*keys),
            Type::Function(sides) => {
                format!(
                    "( func ( p : {} ) . let _ = {} in {} )",
                    sides[0],
                    self.consume("p", &sides[0]),
                    self.value(&sides[1], 0)
                )
            }
            Type::Ref(content) => format!("( let r : {ty} = ref {} in r )", self.value(content, depth)),
            Type::Stream(head) => {
                format!(r#"( fix ( s : {ty} ) . {{ "head" : {} , "tail" : func ( ) . s }} )"#, self.value(head, 0))
            }
            Type::Object(entries, absent) => self.literal(entries, *absent, Vec::new(), depth),
        }
    }

    /// Inherited members may go to the parent, and keys that are not described get values of any type.
    fn literal(
        &mut self,
        entries: &[Entry],
        absent: Absent,
        mut fields: Vec<(&'static str, String)>,
        depth: usize,
    ) -> String {
        let (mut raised, parent) = (Vec::new(), entries.iter().find(|entry| entry.keys == PARENT));
        let can_raise =
            parent.map_or(matches!(absent, Absent::None), |it| matches!(it.ty, Type::Object(_, Absent::None)));
        for (keys, (_, names, _)) in KEYS.into_iter().enumerate().take(PARENT) {
            let is_free = matches!(absent, Absent::None) || matches!(absent, Absent::Keys(other) if other != keys);
            for &name in names {
                match entries.iter().find(|entry| entry.keys == keys) {
                    _ if fields.iter().any(|field| field.0 == name) => {}
                    Some(entry) if entry.presence == '^' && can_raise && self.0.u8(..3) > 0 => {
                        raised.push((name, self.value(&entry.ty, depth)))
                    }
                    Some(entry) if entry.presence != '?' || self.0.bool() => {
                        fields.push((name, self.value(&entry.ty, depth)))
                    }
                    None if is_free && self.0.u8(..4) == 0 => fields.push((name, self.pick(WORDS[4]).to_owned())),
                    _ => {}
                }
            }
        }
        match parent.map(|entry| (&entry.ty, entry.presence == '?' && raised.is_empty() && self.0.bool())) {
            Some((Type::Object(theirs, absent), false)) => {
                fields.push(("parent", self.literal(theirs, *absent, raised, depth)))
            }
            None if !raised.is_empty() => fields.push(("parent", self.literal(&[], Absent::None, raised, depth))),
            _ => {}
        }
        format!(
            "{{ {} }}",
            Vec::from_iter(fields.iter().map(|(name, value)| format!("\"{name}\" : {value}"))).join(" , ")
        )
    }

    /// The next value, and whether its type is written. That type takes the place of `ty`.
    fn step(&mut self, last: &str, ty: &mut Type) -> (String, bool) {
        let entries = if let Type::Object(entries, _) = ty { entries.clone() } else { Vec::new() };
        let (choice, truth) = (self.0.u8(..if entries.is_empty() { 4 } else { 10 }), self.0.bool());
        if choice < 4 {
            let near = self.near(ty);
            return match choice {
                0 => (format!("if ( {truth} ) {last} else ( let o : {near} = {} in o )", self.value(&near, 1)), false),
                1 => (
                    format!(
                        "( tfunc A <: {near} . func ( x : A ) . let _ = {} in x ) < {ty} > ( {last} )",
                        self.consume("x", &near)
                    ),
                    false,
                ),
                // What is written through the new type is then read through the old one.
                _ => (
                    format!(
                        "let o : {near} = {last} in let _ = {} in let _ = {} in o",
                        self.consume("o", &near),
                        self.consume(last, &std::mem::replace(ty, near.clone()))
                    ),
                    true,
                ),
            };
        }
        let entry = if self.0.u8(..3) == 0 { entries[entries.len() - 1].clone() } else { self.pick(&entries) };
        let stored = if self.0.u8(..4) == 0 { self.near(&entry.ty) } else { entry.ty.clone() };
        let (key, value) = (self.key(entry.keys), self.value(&stored, 1));
        let bind = format!("let k : {} = {key} in", KEYS[entry.keys].0);
        match choice {
            4 | 5 => (format!("{last} [ {key} = {value} ]"), truth),
            6 => (format!("{bind} {last} [ k = {value} ]"), truth),
            7 => (format!("delete {last} [ {key} ]"), truth),
            8 => (format!("{bind} if ( {last} hasfield k ) {last} [ k = {value} ] else {last}"), truth),
            _ => (format!("{bind} if ( {last} hasfield k ) delete {last} [ k ] else {last}"), truth),
        }
    }

    /// An expression that gets stuck unless `value` has the type.
    fn consume(&mut self, value: &str, ty: &Type) -> String {
        match ty {
            Type::Simple("Num") => format!("( {value} * 2 )"),
            Type::Simple("Bool") => format!("( if ( {value} ) 1 else 2 )"),
            Type::Simple("Top") => value.to_owned(),
            Type::Keys(keys) if KEYS[*keys].2 => {
                format!(
                    "{{ {} }} [ {value} ]",
                    Vec::from_iter(KEYS[*keys].1.iter().map(|it| format!("\"{it}\" : 1"))).join(" , ")
                )
            }
            Type::Simple(_) | Type::Keys(_) => format!("( {value} + \"!\" )"),
            Type::Function(sides) => {
                let call = format!("{value} ( {} )", self.value(&sides[0], 0));
                self.consume(&call, &sides[1])
            }
            Type::Ref(content) => {
                format!(
                    "( let _ = {} in {value} := {} )",
                    self.consume(&format!("( deref {value} )"), content),
                    self.value(content, 0)
                )
            }
            Type::Stream(head) => self.consume(&format!(r#"{value} [ "tail" ] ( ) [ "head" ]"#), head),
            Type::Object(entries, _) => {
                let uses = String::from_iter(entries.iter().map(|entry| format!("let _ = {} in ", self.member(entry))));
                format!("( let o = {value} in {uses}0 )")
            }
        }
    }

    /// A use of a member of `o`.
    fn member(&mut self, entry: &Entry) -> String {
        let (pattern, key, used) = (KEYS[entry.keys].0, self.key(entry.keys), self.consume("o [ k ]", &entry.ty));
        match self.0.u8(..12) {
            _ if entry.presence != '?' => format!("let k : {pattern} = {key} in {used}"),
            0 => format!("let k = {key} in {used}"),
            1..4 => format!("let k = {key} in if ( o hasfield k ) {used} else 0"),
            4..8 => format!("let k : {pattern} = {key} in if ( o hasfield k ) {used} else 0"),
            _ => {
                let any = if self.0.bool() { &key } else { self.pick(WORDS[2]) };
                format!(
                    "let k : Str = {any} in if ( k matches ( {pattern} ) ) if ( o hasfield k ) {used} else 0 else 0"
                )
            }
        }
    }
}
