//! A round's updates, in pieces of one size. One vector would be copied as it grows, and hold its memory to the end.

use super::row::Update;

/// Few enough that a piece, and what is made of it, stay in the cache.
const LENGTH: usize = 1024;

#[derive(Default)]
pub(super) struct Chunks<const N: usize> {
    full: Vec<Vec<Update<N>>>,
    open: Vec<Update<N>>,
}

impl<const N: usize> Chunks<N> {
    #[inline]
    pub fn push(&mut self, update: Update<N>) {
        self.make_room();
        self.open.push(update);
    }

    pub fn extend(&mut self, mut updates: &[Update<N>]) {
        while !updates.is_empty() {
            self.make_room();
            let fitting;
            (fitting, updates) = updates.split_at(updates.len().min(LENGTH - self.open.len()));
            self.open.extend_from_slice(fitting);
        }
    }

    #[inline]
    fn make_room(&mut self) {
        if self.open.len() == LENGTH {
            self.full.push(std::mem::replace(&mut self.open, Vec::with_capacity(LENGTH)));
        }
    }

    pub fn len(&self) -> usize {
        self.full.len() * LENGTH + self.open.len()
    }

    #[inline]
    pub fn get(&self, place: usize) -> &Update<N> {
        &self.full.get(place / LENGTH).unwrap_or(&self.open)[place % LENGTH]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Update<N>> {
        self.full.iter().flatten().chain(&self.open)
    }

    /// None of them is empty.
    pub fn into_pieces(mut self) -> Vec<Vec<Update<N>>> {
        self.full.extend((!self.open.is_empty()).then_some(self.open));
        self.full
    }
}
