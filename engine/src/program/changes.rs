use super::RelationId;
use crate::store::Value;

/// Rows to add to relations and to take from them, stored flat.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Changes {
    /// For each row: its relation and arity in one word, its count, its columns.
    words: Vec<Value>,
    len: usize,
}

impl Changes {
    /// Adds `row` `count` times. A negative count takes it away.
    pub fn push(&mut self, relation: RelationId, row: &[Value], count: i32) {
        self.words.extend([(relation.0 << 8 | row.len()) as Value, count as Value]);
        self.words.extend_from_slice(row);
        self.len += 1;
    }

    pub fn shrink_to_fit(&mut self) {
        self.words.shrink_to_fit();
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = (RelationId, &[Value], i32)> {
        let mut rest = &self.words[..];
        std::iter::from_fn(move || {
            let (&[header, count], tail) = rest.split_first_chunk()?;
            let row;
            (row, rest) = tail.split_at(header as usize & 0xff);
            Some((RelationId(header as usize >> 8), row, count as i32))
        })
    }

    pub fn followed_by(mut self, other: Changes) -> Changes {
        self.words.extend(other.words);
        Changes { len: self.len + other.len, ..self }
    }

    /// The sum of `changes`, with each row once and none that cancels out.
    pub fn sum<'a>(changes: impl Iterator<Item = (RelationId, &'a [Value], i32)>) -> Changes {
        let mut rows: Vec<_> = changes.map(|(relation, row, count)| ((relation, row), count)).collect();
        differential_dataflow::consolidation::consolidate(&mut rows);
        rows.into_iter().map(|((relation, row), count)| (relation, row, count)).collect()
    }

    /// What turns `old` into `self`.
    pub fn since(&self, old: &Changes) -> Changes {
        // Edits leave long runs of a file's facts as they were, and those need no sorting.
        let [new, old] = [self, old].map(|changes| {
            let mut rows = Vec::with_capacity(changes.len);
            rows.extend(changes.iter());
            rows
        });
        let end = common(new.iter().rev(), old.iter().rev());
        let (mut new, mut old, mut differing) = (&new[..new.len() - end], &old[..old.len() - end], Vec::new());
        while !new.is_empty() || !old.is_empty() {
            let skips = (0..LOOK_AHEAD).flat_map(|both| (0..=both).map(move |in_new| (in_new, both - in_new)));
            let mut meetings =
                skips.filter(|&(in_new, in_old)| new.get(in_new).is_some_and(|row| Some(row) == old.get(in_old)));
            let (in_new, in_old) = meetings.next().unwrap_or((new.len(), old.len()));
            let removed = old[..in_old].iter().map(|&(relation, row, count)| (relation, row, -count));
            differing.extend(new[..in_new].iter().copied().chain(removed));
            let same = common(new[in_new..].iter(), old[in_old..].iter());
            (new, old) = (&new[in_new + same..], &old[in_old + same..]);
        }
        Changes::sum(differing.into_iter())
    }
}

/// How many changed rows in a run [`Changes::since`] passes before it stops looking for unchanged ones.
const LOOK_AHEAD: usize = 64;

fn common<T: PartialEq>(one: impl Iterator<Item = T>, other: impl Iterator<Item = T>) -> usize {
    one.zip(other).take_while(|(one, other)| one == other).count()
}

impl<'a> FromIterator<(RelationId, &'a [Value], i32)> for Changes {
    fn from_iter<I: IntoIterator<Item = (RelationId, &'a [Value], i32)>>(rows: I) -> Self {
        let mut changes = Changes::default();
        rows.into_iter().for_each(|(relation, row, count)| changes.push(relation, row, count));
        changes
    }
}
