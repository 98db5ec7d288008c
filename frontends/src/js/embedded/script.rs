//! One script that is put together from pieces of a file, with glue between them.

use oxc_span::{SourceType, Span};

use super::markup::Bytes;
use crate::js::parse;
use crate::script::notes::Notes;

/// A part of a statement. `js/lower/glue.rs` has the meanings of the names that start with `$$`.
#[derive(Clone)]
pub(super) enum Piece<'a> {
    Glue(&'a str),
    Source(Bytes),
}

pub(in crate::js) struct Script<'a> {
    pub(super) file: &'a str,
    pub text: String,
    pub source_type: SourceType,
    /// Where in `text` the code of the markup starts. It comes after all scripts.
    pub markup_from: u32,
    /// Where each piece of the file starts in `text`, and where it is in the file.
    pieces: Vec<(u32, Span)>,
}

impl<'a> Script<'a> {
    pub(super) fn new(file: &'a str) -> Self {
        let source_type = SourceType::unambiguous().with_jsx(true);
        Script { file, text: String::new(), source_type, markup_from: u32::MAX, pieces: Vec::new() }
    }

    pub(super) fn add(&mut self, pieces: &[Piece]) {
        for piece in pieces {
            if let Piece::Source(bytes) = piece {
                self.pieces.push((self.text.len() as u32, Span::new(bytes.start as u32, bytes.end as u32)));
            }
            self.text.push_str(self.spell(piece));
        }
        self.text.push_str("\n;");
    }

    /// Adds them only if they can be parsed, and tells whether they can. Markup has syntax of its own that is not known.
    pub(super) fn try_add(&mut self, pieces: &[Piece]) -> bool {
        let text: String = pieces.iter().map(|piece| self.spell(piece)).collect();
        let is_valid = parse::with_syntax(self.source_type, &text, |_| ()).is_ok();
        if is_valid {
            self.add(pieces);
        }
        is_valid
    }

    fn spell<'p>(&self, piece: &Piece<'p>) -> &'p str
    where
        'a: 'p,
    {
        match piece {
            Piece::Glue(text) => text,
            Piece::Source(bytes) => &self.file[bytes.clone()],
        }
    }

    /// What a span of `text` covers in the file, less any glue at its ends. It is empty if that is nothing.
    pub fn in_file(&self, span: Span) -> Span {
        let first = self.pieces.partition_point(|(at, piece)| at + piece.size() <= span.start);
        let last = self.pieces.partition_point(|(at, _)| *at < span.end).checked_sub(1);
        let place = |index: usize, offset: u32| {
            let (at, piece) = self.pieces.get(index)?;
            Some(piece.start + offset.saturating_sub(*at).min(piece.size()))
        };
        let end = last.and_then(|last| place(last, span.end)).unwrap_or(0);
        let start = place(first, span.start).filter(|_| last >= Some(first)).unwrap_or(end);
        Span::new(start.min(end), end)
    }

    /// Moves all that was noted of `text` to its place in the file.
    pub fn relocate(&self, notes: &mut Notes) {
        notes.move_spans(|span| self.in_file(span));
        notes.functions[0].span = Span::new(0, self.file.len() as u32);
    }
}
