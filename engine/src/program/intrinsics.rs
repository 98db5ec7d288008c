//! The functors that every program has: their types and what they compute.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use regex_lite::Regex;
use rustc_hash::FxHashMap;

use super::notation::{float, parse_number};
use super::{Arithmetic, Kind};
use crate::functor::Function;
use crate::store::{Store, Value};

const MAX_COMPLAINTS: usize = 10;

/// A set of kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kinds(u8);

impl Kinds {
    pub const NUMBER: Kinds = Kinds::of(Kind::Number);
    pub const SYMBOL: Kinds = Kinds::of(Kind::Symbol);
    pub const INTEGER: Kinds = Kinds::NUMBER.or(Kind::Unsigned);
    pub const SIGNED: Kinds = Kinds::NUMBER.or(Kind::Float);
    pub const NUMERIC: Kinds = Kinds::INTEGER.or(Kind::Float);
    pub const PRIMITIVE: Kinds = Kinds::NUMERIC.or(Kind::Symbol);
    pub const ANY: Kinds = Kinds::PRIMITIVE.or(Kind::Term).or(Kind::Opaque);

    pub const fn of(kind: Kind) -> Kinds {
        Kinds(1 << kind as u8)
    }

    const fn or(self, kind: Kind) -> Kinds {
        Kinds(self.0 | Kinds::of(kind).0)
    }

    pub fn has(self, kind: Kind) -> bool {
        self.0 & Kinds::of(kind).0 != 0
    }

    /// `None` if they have no kind in common.
    pub fn and(self, other: Kinds) -> Option<Kinds> {
        Some(Kinds(self.0 & other.0)).filter(|both| both.0 != 0)
    }
}

#[derive(Debug)]
pub(crate) struct Intrinsic {
    pub name: &'static str,
    pub arity: RangeInclusive<usize>,
    /// The last stands for all further ones.
    pub operands: &'static [Kinds],
    /// With `None`, the operands and the result are all of one kind.
    pub result: Option<Kind>,
}

const fn uniform(name: &'static str, arity: RangeInclusive<usize>, operands: &'static [Kinds]) -> Intrinsic {
    Intrinsic { name, arity, operands, result: None }
}

const fn fixed(name: &'static str, operands: &'static [Kinds], result: Kind) -> Intrinsic {
    Intrinsic { name, arity: operands.len()..=operands.len(), operands, result: Some(result) }
}

static PREFIX: [Intrinsic; 3] = [
    uniform("bnot", 1..=1, &[Kinds::INTEGER]),
    uniform("lnot", 1..=1, &[Kinds::INTEGER]),
    uniform("unary -", 1..=1, &[Kinds::SIGNED]),
];

static TESTS: [Intrinsic; 2] =
    [fixed("contains", &[Kinds::SYMBOL; 2], Kind::Number), fixed("match", &[Kinds::SYMBOL; 2], Kind::Number)];

static NAMED: [Intrinsic; 26] = [
    uniform("+", 2..=2, &[Kinds::PRIMITIVE]),
    uniform("-", 2..=2, &[Kinds::NUMERIC]),
    uniform("*", 2..=2, &[Kinds::NUMERIC]),
    uniform("/", 2..=2, &[Kinds::NUMERIC]),
    uniform("^", 2..=2, &[Kinds::NUMERIC]),
    uniform("%", 2..=2, &[Kinds::INTEGER]),
    uniform("band", 2..=2, &[Kinds::INTEGER]),
    uniform("bor", 2..=2, &[Kinds::INTEGER]),
    uniform("bxor", 2..=2, &[Kinds::INTEGER]),
    uniform("bshl", 2..=2, &[Kinds::INTEGER]),
    uniform("bshr", 2..=2, &[Kinds::INTEGER]),
    uniform("bshru", 2..=2, &[Kinds::INTEGER]),
    uniform("land", 2..=2, &[Kinds::INTEGER]),
    uniform("lor", 2..=2, &[Kinds::INTEGER]),
    uniform("lxor", 2..=2, &[Kinds::INTEGER]),
    uniform("min", 2..=usize::MAX, &[Kinds::PRIMITIVE]),
    uniform("max", 2..=usize::MAX, &[Kinds::PRIMITIVE]),
    uniform("range", 2..=3, &[Kinds::NUMERIC]),
    uniform("cat", 1..=usize::MAX, &[Kinds::SYMBOL]),
    fixed("ord", &[Kinds::ANY], Kind::Number),
    fixed("strlen", &[Kinds::SYMBOL], Kind::Number),
    fixed("substr", &[Kinds::SYMBOL, Kinds::NUMBER, Kinds::NUMBER], Kind::Symbol),
    fixed("to_number", &[Kinds::PRIMITIVE], Kind::Number),
    fixed("to_unsigned", &[Kinds::PRIMITIVE], Kind::Unsigned),
    fixed("to_float", &[Kinds::PRIMITIVE], Kind::Float),
    fixed("to_string", &[Kinds::PRIMITIVE], Kind::Symbol),
];

/// What functors and readers have found wrong with their input. It keeps the first few in order, whichever came first.
#[derive(Default)]
pub(crate) struct Complaints(Mutex<BTreeSet<String>>);

impl Complaints {
    pub fn add(&self, complaint: String) {
        let mut complaints = self.0.lock().unwrap_or_else(|poison| poison.into_inner());
        complaints.insert(complaint);
        if complaints.len() > MAX_COMPLAINTS {
            complaints.pop_last();
        }
    }

    pub fn list(&self) -> Vec<String> {
        self.0.lock().map(|complaints| complaints.iter().cloned().collect()).unwrap_or_default()
    }
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<&'static Intrinsic> {
        NAMED.iter().find(|intrinsic| intrinsic.name == name)
    }

    pub fn prefix(word: &str) -> &'static Intrinsic {
        PREFIX.iter().find(|intrinsic| intrinsic.name == word).unwrap_or(&PREFIX[2])
    }

    /// One that is written like an atom. It gives 1 or 0.
    pub fn test(name: &str) -> Option<&'static Intrinsic> {
        TESTS.iter().find(|intrinsic| intrinsic.name == name)
    }

    /// `kind` is that of its first operand, here and below.
    pub fn arithmetic(&self, kind: Kind) -> Option<Arithmetic> {
        Some(match self.name {
            _ if !Kinds::INTEGER.has(kind) => return None,
            "+" => Arithmetic::Add,
            "-" => Arithmetic::Subtract,
            "*" => Arithmetic::Multiply,
            "band" => Arithmetic::BitAnd,
            "bor" => Arithmetic::BitOr,
            "bxor" => Arithmetic::BitXor,
            _ => return None,
        })
    }

    /// For all but `range` and the arithmetic ones.
    pub fn body(&self, kind: Kind, store: Arc<Store>, complaints: Arc<Complaints>) -> Function {
        let name = self.name;
        match (name, kind) {
            ("ord", _) => Arc::new(|a| Some(a[0])),
            ("min", _) => Arc::new(move |a| a.iter().copied().min_by(|&a, &b| kind.compare(a, b, &store))),
            ("max", _) => Arc::new(move |a| a.iter().copied().max_by(|&a, &b| kind.compare(a, b, &store))),
            ("to_string", Kind::Float) => Arc::new(move |a| Some(store.symbol(&format!("{:.6}", kind.to_f64(a[0]))))),
            ("to_string", Kind::Symbol) => Arc::new(|a| Some(a[0])),
            ("to_string", _) => Arc::new(move |a| Some(store.symbol(&kind.to_f64(a[0]).to_string()))),
            ("to_number" | "to_unsigned" | "to_float", _) => {
                let to = self.result.unwrap_or(kind);
                Arc::new(move |a| match (kind, to) {
                    (Kind::Symbol, _) => leading_number(to, store.text(a[0])).or_else(|| {
                        complaints.add(format!("`{name}` cannot read {:?}", excerpt(store.text(a[0]))));
                        None
                    }),
                    (_, Kind::Float) => Some((kind.to_f64(a[0]) as f32).to_bits()),
                    _ => Some(kind.to_f64(a[0]) as i64 as Value),
                })
            }
            (_, Kind::Symbol) => on_text(name, store, complaints),
            (_, Kind::Float) => on_floats(name),
            _ => on_integers(name, kind == Kind::Number, complaints),
        }
    }
}

fn on_integers(name: &str, is_signed: bool, complaints: Arc<Complaints>) -> Function {
    let widen = move |value: Value| if is_signed { i64::from(value as i32) } else { i64::from(value) };
    let operation: fn(i64, i64) -> Option<i64> = match name {
        "unary -" => |a, _| Some(-a),
        "bnot" => |a, _| Some(!a),
        "lnot" => |a, _| Some((a == 0).into()),
        "/" => i64::checked_div,
        "%" => i64::checked_rem,
        "^" => |a, b| match u32::try_from(b) {
            Ok(exponent) => Some(a.wrapping_pow(exponent)),
            Err(_) => 1i64.checked_div(a).map(|inverse| inverse.pow(2 - (b & 1) as u32)),
        },
        "bshl" => |a, b| Some(a << (b & 31)),
        "bshr" => |a, b| Some(a >> (b & 31)),
        "bshru" => |a, b| Some((a as u32 >> (b & 31)).into()),
        "land" => |a, b| Some((a != 0 && b != 0).into()),
        "lor" => |a, b| Some((a != 0 || b != 0).into()),
        "lxor" => |a, b| Some(((a != 0) != (b != 0)).into()),
        other => unreachable!("`{other}` is no operation on integers"),
    };
    Arc::new(move |a| {
        let result = operation(widen(a[0]), widen(a[a.len() - 1]));
        if result.is_none() {
            complaints.add("a division by zero derived nothing".to_owned());
        }
        result.map(|result| result as Value)
    })
}

fn on_floats(name: &str) -> Function {
    let operation: fn(f32, f32) -> f32 = match name {
        "unary -" => |a, _| -a,
        "+" => |a, b| a + b,
        "-" => |a, b| a - b,
        "*" => |a, b| a * b,
        "/" => |a, b| a / b,
        "^" => f32::powf,
        other => unreachable!("`{other}` is no operation on floats"),
    };
    Arc::new(move |a| Some(float(operation(f32::from_bits(a[0]), f32::from_bits(a[a.len() - 1])))))
}

fn on_text(name: &str, store: Arc<Store>, complaints: Arc<Complaints>) -> Function {
    match name {
        "+" | "cat" => {
            Arc::new(move |a| Some(store.symbol(&a.iter().map(|&part| store.text(part)).collect::<String>())))
        }
        "strlen" => Arc::new(move |a| Some(store.text(a[0]).len() as Value)),
        "contains" => Arc::new(move |a| Some(store.text(a[1]).contains(store.text(a[0])).into())),
        "substr" => Arc::new(move |a| {
            let text = store.text(a[0]);
            let rest = text.as_bytes().get(a[1] as usize..).unwrap_or_else(|| {
                complaints.add(format!("`substr` starts at {}, outside {:?}", a[1] as i32, excerpt(text)));
                &[]
            });
            Some(store.symbol(&String::from_utf8_lossy(&rest[..rest.len().min(a[2] as usize)])))
        }),
        "match" => Arc::new(move |a| {
            let pattern = store.text(a[0]);
            let complain = |cause| complaints.add(format!("`match` cannot use {:?}: {cause}", excerpt(pattern)));
            matches(pattern, store.text(a[1])).map_err(complain).ok().map(Value::from)
        }),
        other => unreachable!("`{other}` is no operation on symbols"),
    }
}

/// Whether the whole of `text` fits.
fn matches(pattern: &str, text: &str) -> Result<bool, regex_lite::Error> {
    const KEPT: usize = 1024;
    thread_local! {
        static COMPILED: RefCell<FxHashMap<String, Result<Regex, regex_lite::Error>>> = RefCell::default();
    }
    COMPILED.with_borrow_mut(|compiled| {
        if !compiled.contains_key(pattern) {
            if compiled.len() == KEPT {
                compiled.clear();
            }
            let whole = Regex::new(pattern).and_then(|_| Regex::new(&format!("^(?:{pattern})$")));
            compiled.insert(pattern.to_owned(), whole);
        }
        compiled[pattern].as_ref().map(|regex| regex.is_match(text)).map_err(Clone::clone)
    })
}

/// Like C's conversions, it ignores what follows the number.
fn leading_number(kind: Kind, text: &str) -> Option<Value> {
    let text = text.trim_start();
    let is_cut_short = |end: usize| text.as_bytes().get(end).is_some_and(u8::is_ascii_digit);
    (1..=text.len().min(64))
        .rev()
        .filter(|&end| !is_cut_short(end))
        .find_map(|end| parse_number(kind, text.get(..end)?))
}

fn excerpt(text: &str) -> &str {
    &text[..text.floor_char_boundary(60)]
}
