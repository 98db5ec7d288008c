//! The one record type that the dataflow's operators are compiled for, in a few widths.

use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::SerializeTuple;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use timely::order::Product;

use crate::plan::EXACT_KEY;
use crate::store::{Value, mix};

/// One for each set of changes.
pub(super) type Epoch = u32;
/// One for each pass through the loop.
pub(super) type Round = u32;
pub(super) type Time = Product<Epoch, Round>;
pub(super) type Diff = i32;
pub(super) type Update<const N: usize> = (Row<N>, Time, Diff);

/// A tag that names a table or an index, then the columns, then zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Row<const N: usize>([Value; N]);

impl<const N: usize> Row<N> {
    #[inline]
    pub fn new(tag: usize, columns: impl IntoIterator<Item = Value>) -> Self {
        let mut words = [0; N];
        words[0] = tag as Value;
        words[1..].iter_mut().zip(columns).for_each(|(word, column)| *word = column);
        Self(words)
    }

    #[inline]
    pub fn tag(&self) -> usize {
        self.0[0] as usize
    }

    #[inline]
    pub fn with_tag(mut self, tag: usize) -> Self {
        self.0[0] = tag as Value;
        self
    }

    #[inline]
    pub fn columns(&self) -> &[Value] {
        &self.0[1..]
    }

    #[inline]
    pub fn set(&mut self, column: usize, value: Value) {
        self.0[column + 1] = value;
    }

    /// A row of zeros, but for what its [`Row::key`] tells exactly.
    #[inline]
    pub fn with_key(columns: &[usize], key: u64) -> Self {
        let mut row = Self([0; N]);
        if columns.len() <= EXACT_KEY {
            let values = [(key >> 32) as Value, (key as Value).wrapping_sub(1)];
            columns.iter().zip(values).for_each(|(&column, value)| row.set(column, value));
        }
        row
    }

    /// Up to two columns exactly. Of more it has the first and a hash.
    #[inline]
    pub fn key(&self, columns: &[usize]) -> u64 {
        let column = |index: usize| u64::from(self.columns()[index]);
        match *columns {
            [a] => column(a) << 32,
            [a, b] => column(a) << 32 | column(b).wrapping_add(1) & u64::from(u32::MAX),
            [a, ref others @ ..] => {
                column(a) << 32 | others.iter().fold(0, |hash, &index| mix(hash ^ column(index))) >> 32
            }
            [] => 0,
        }
    }
}

// Timely asks these of all exchanged data, and serde has none for arrays of a generic length.
impl<const N: usize> Serialize for Row<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tuple = serializer.serialize_tuple(N)?;
        self.0.iter().try_for_each(|word| tuple.serialize_element(word))?;
        tuple.end()
    }
}

impl<'de, const N: usize> Deserialize<'de> for Row<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple(N, Row([0; N]))
    }
}

impl<'de, const N: usize> Visitor<'de> for Row<N> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{N} words")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut words: A) -> Result<Self, A::Error> {
        for index in 0..N {
            self.0[index] = words.next_element()?.ok_or_else(|| A::Error::invalid_length(index, &self))?;
        }
        Ok(self)
    }
}
