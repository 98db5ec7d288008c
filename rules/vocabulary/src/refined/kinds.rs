//! Sets of the kinds of value, as bits. Tag tests, null tests and truthiness are all tests of these.

pub const INTEGER: u32 = 1;
pub const FRACTION: u32 = 1 << 1;
pub const NAN: u32 = 1 << 2;
pub const STRING: u32 = 1 << 3;
pub const TRUE: u32 = 1 << 4;
pub const FALSE: u32 = 1 << 5;
pub const NULL: u32 = 1 << 6;
pub const UNDEFINED: u32 = 1 << 7;
pub const FUNCTION: u32 = 1 << 8;
pub const REFERENCE: u32 = 1 << 9;
pub const DICTIONARY: u32 = 1 << 10;
pub const ARRAY: u32 = 1 << 11;
/// The dissertation's `bot`: what selecting a missing key gives. No program has it as a value.
pub const ABSENT: u32 = 1 << 12;

pub const NUMBER: u32 = INTEGER | FRACTION | NAN;
pub const BOOLEAN: u32 = TRUE | FALSE;
pub const PRIMITIVE: u32 = NUMBER | STRING | BOOLEAN | NULL | UNDEFINED;
pub const PRESENT: u32 = ABSENT - 1;
pub const ALL: u32 = PRESENT | ABSENT;
/// The kinds that have one value.
pub const SINGLE: u32 = NAN | BOOLEAN | NULL | UNDEFINED | ABSENT;

pub const TAGS: [(&str, u32); 9] = [
    ("number", NUMBER),
    ("string", STRING),
    ("boolean", BOOLEAN),
    ("undefined", UNDEFINED),
    ("function", FUNCTION),
    ("object", NULL | REFERENCE),
    ("Dict", DICTIONARY),
    ("Arr", ARRAY),
    ("bot", ABSENT),
];

pub fn within(some: u32, all: u32) -> bool {
    some & !all == 0
}

pub fn is_single(kinds: u32) -> bool {
    kinds.is_power_of_two() && within(kinds, SINGLE)
}
