//! A copy of another process's store, so that ids agree across a cluster.
//!
//! The original gives out all ids, and the copy is a prefix of it. A round trip for each new term would be slow, so work
//! is first rehearsed with provisional ids, and all that it lacked is asked for at once.

use std::cell::RefCell;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::{Interner, Store, Value};

/// Marks an id that only a rehearsal has.
const PROVISIONAL: Value = 1 << 31;

/// Each finds the terms that are nested one level deeper. Those that are left are asked for one by one.
const MAX_REHEARSALS: usize = 8;

/// Symbols and terms, in order.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct News {
    symbols: Vec<String>,
    terms: Vec<Vec<Value>>,
}

/// What a copy wants interned, and how many symbols and terms it has.
#[derive(Serialize, Deserialize)]
pub(crate) struct Wishes(News, [usize; 2]);

type Link = Box<dyn FnMut(Wishes) -> News + Send>;

pub(super) struct Upstream {
    link: Mutex<Link>,
    provisional: Store,
}

thread_local! {
    /// What this thread's rehearsal has lacked so far, if it is in one.
    static LACKING: RefCell<Option<News>> = const { RefCell::new(None) };
}

impl Upstream {
    fn exchange(&self, copy: &Store, wanted: News) {
        let mut link = self.link.lock().unwrap_or_else(|poison| poison.into_inner());
        let news = link(Wishes(wanted, [copy.symbols.items.count(), copy.terms.items.count()]));
        news.symbols.iter().for_each(|text| _ = copy.add_symbol(text));
        news.terms.iter().for_each(|fields| _ = copy.terms.intern(&fields[..], || ()));
    }

    /// `wish` adds the item to a list.
    fn intern(&self, copy: &Store, find: impl Fn() -> Option<Value>, wish: impl Fn(&mut News)) -> Option<Value> {
        loop {
            if let Some(id) = find() {
                return Some(id);
            }
            if LACKING.with_borrow_mut(|lacking| lacking.as_mut().map(&wish)).is_some() {
                return None;
            }
            let mut wanted = News::default();
            wish(&mut wanted);
            self.exchange(copy, wanted);
        }
    }

    pub fn symbol(&self, copy: &Store, text: &str) -> Value {
        let id = self.intern(copy, || copy.symbols.find(text), |list| list.symbols.push(text.to_owned()));
        id.unwrap_or_else(|| PROVISIONAL | self.provisional.symbol(text))
    }

    pub fn term(&self, copy: &Store, fields: &[Value]) -> Value {
        // A field may also be a number that looks so, and then the term is only asked for later.
        let most = || self.provisional.terms.items.count().max(self.provisional.symbols.items.count());
        let is_provisional = |&field: &Value| field >= PROVISIONAL && ((field - PROVISIONAL) as usize) <= most() + 1024;
        let is_rehearsal = LACKING.with_borrow(Option::is_some);
        let wish = |list: &mut News| match is_rehearsal && fields.iter().any(is_provisional) {
            true => list.terms.push(Vec::new()),
            false => list.terms.push(fields.to_vec()),
        };
        self.intern(copy, || copy.terms.find(fields), wish)
            .unwrap_or_else(|| PROVISIONAL | self.provisional.term(fields))
    }
}

impl Store {
    /// `link` leads to [`Store::grant`] of the original.
    pub(crate) fn replica(link: impl FnMut(Wishes) -> News + Send + 'static) -> Store {
        let upstream = Upstream { link: Mutex::new(Box::new(link)), provisional: Store::default() };
        Store { upstream: Some(Box::new(upstream)), ..Store::default() }
    }

    pub(crate) fn is_replica(&self) -> bool {
        self.upstream.is_some()
    }

    /// Interns what a copy wants, and tells it all that it lacks.
    pub(crate) fn grant(&self, Wishes(wanted, [symbols, terms]): Wishes) -> News {
        wanted.symbols.iter().for_each(|text| _ = self.symbol(text));
        wanted.terms.iter().for_each(|fields| _ = self.term(fields));
        News {
            symbols: (symbols..).map_while(|id| self.symbols.items.get(id)).map(|text| text.to_string()).collect(),
            terms: (terms..).map_while(|id| self.terms.items.get(id)).map(|fields| fields.to_vec()).collect(),
        }
    }

    /// The item of an id that is provisional, or that came in a row from another process.
    #[cold]
    pub(super) fn fetch<T>(&self, id: Value, part: fn(&Store) -> &Interner<T>) -> &T {
        let upstream = self.upstream.as_ref().unwrap_or_else(|| panic!("the store has no id {id}"));
        if id >= PROVISIONAL {
            return &part(&upstream.provisional).items[(id - PROVISIONAL) as usize];
        }
        loop {
            if let Some(item) = part(self).items.get(id as usize) {
                return item;
            }
            upstream.exchange(self, News::default());
        }
    }

    /// Repeats work that has no effects, until it has met only ids that all processes agree on.
    pub(crate) fn rehearse<T>(&self, mut work: impl FnMut() -> T) -> T {
        let Some(upstream) = &self.upstream else { return work() };
        for _ in 0..MAX_REHEARSALS {
            LACKING.set(Some(News::default()));
            let (result, lacking) = (work(), LACKING.take().unwrap_or_default());
            if lacking.symbols.is_empty() && lacking.terms.is_empty() {
                return result;
            }
            upstream.exchange(self, lacking);
        }
        work()
    }
}
