//! Collects a file's terms as facts, and their places.
//!
//! A term's id is made from its owner, its form and a count among equal forms. So an edit changes only the terms
//! around it, up to their statement.

use isopath_engine::{Changes, Program, Value};
use isopath_vocabulary::fluid::{Form, Type, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Problem, Span};

/// Rows, by the names of their relations.
#[derive(Clone, Default)]
pub struct Facts {
    relations: Vec<(&'static str, usize)>,
    values: Vec<Value>,
}

impl Facts {
    pub fn add(&mut self, relation: &'static str, row: &[Value]) {
        self.values.extend(row);
        self.relations.push((relation, self.values.len()));
    }

    pub fn changes(&self, program: &Program) -> Changes {
        let (mut ids, mut start, mut changes) = (FxHashMap::default(), 0, Changes::default());
        for &(name, end) in &self.relations {
            let find =
                || program.relation(&name.to_lowercase()).unwrap_or_else(|| panic!("the rules declare `{name}`"));
            changes.push(*ids.entry(name).or_insert_with(find), &self.values[start..end], 1);
            start = end;
        }
        changes
    }
}

pub struct Lowered {
    pub facts: Changes,
    /// Each term, and each written type that rules check.
    pub sites: FxHashMap<Value, Span>,
    /// Each after its parts.
    pub terms: Vec<Value>,
    pub places: Vec<Place>,
    pub imports: Vec<Import>,
    /// The names of its types, with the number of their arguments.
    pub type_names: Vec<(String, usize)>,
    /// How many of its terms a rule could refuse.
    pub obligations: usize,
    /// Where the type that a term is expected to have is written.
    pub expectations: FxHashMap<Value, Span>,
    /// The term that each name is bound to.
    pub bound: FxHashMap<Value, Value>,
    /// What it does that may end another file's narrowing: see `threatens` in the rules.
    pub hazards: Vec<Value>,
    /// Where it makes a value that may lack `toString` or `hasOwnProperty`.
    pub oddity: Option<Span>,
}

/// A name that stands for a term.
pub struct Place {
    pub name: Span,
    pub term: Value,
    /// What a variable is bound to, where its type is written.
    pub value: Value,
}

/// A request for another module, whose facts depend on what that is.
pub struct Import {
    pub specifier: String,
    pub is_require: bool,
    /// It stands for all the exports, or for the default one.
    pub term: Value,
    pub is_default: bool,
    /// The variables that it gives values to, each with its path in that term.
    pub bindings: Vec<(Vec<String>, Span)>,
    /// The types that it gives names to: the name here, and that there.
    pub types: Vec<(String, String)>,
}

pub(super) struct Builder<'a> {
    pub types: &'a Types,
    pub module: Value,
    /// The binding or the function that terms are now made in.
    pub owner: Value,
    pub facts: Facts,
    pub places: Vec<Place>,
    pub problems: Vec<Problem>,
    pub expectations: FxHashMap<Value, Span>,
    bound: FxHashMap<Value, Value>,
    sites: FxHashMap<Value, Span>,
    terms: Vec<Value>,
    counts: FxHashMap<[Value; 2], u32>,
    /// The terms that need a hint, in order, and those of them that have none yet.
    sensitive: Vec<Value>,
    unguided: FxHashSet<Value>,
    obligations: usize,
}

impl<'a> Builder<'a> {
    pub fn new(types: &'a Types, module: Value) -> Self {
        let (facts, places, problems, sites, terms, counts, sensitive, unguided, obligations) = Default::default();
        let (owner, (expectations, bound)) = (types.name(module, "", 0), Default::default());
        Builder {
            types,
            module,
            owner,
            facts,
            places,
            problems,
            expectations,
            bound,
            sites,
            terms,
            counts,
            sensitive,
            unguided,
            obligations,
        }
    }

    fn count(&mut self, what: Value) -> u32 {
        let count = self.counts.entry([self.owner, what]).or_default();
        *count += 1;
        *count - 1
    }

    pub fn name(&mut self, spelling: &str) -> Value {
        let ordinal = self.count(self.types.name(0, spelling, 0));
        self.types.name(self.owner, spelling, ordinal)
    }

    /// An id with a place, and no fact.
    pub fn site(&mut self, form: Form, span: Span) -> Value {
        let form = form.intern(self.types.store());
        let ordinal = self.count(form);
        let site = self.types.store().term(&[self.owner, ordinal, form]);
        self.sites.insert(site, span);
        site
    }

    pub fn term(&mut self, form: Form, span: Span) -> Value {
        let (term, store) = (self.site(form, span), self.types.store());
        let (fields, mut row) = (store.fields(store.fields(term)[2]), [term; 5]);
        row[1..fields.len()].copy_from_slice(&fields[1..]);
        self.terms.push(term);
        self.facts.add(Form::NAMES[fields[0] as usize], &row[..fields.len()]);

        // Which of its parts the rules give hints to, and whether it needs one even if they do not.
        let (guided, is_sensitive): (&[Value], _) = match &form {
            Form::Lambda(.., part) | Form::Abstract(_, part) | Form::Cell(part) => (std::slice::from_ref(part), true),
            Form::Declared(part) | Form::Forget(_, part) => (std::slice::from_ref(part), true),
            &Form::If(one, other) => (&[one, other], true),
            Form::Call(.., arguments) | Form::New(_, arguments) => (self.types.items(*arguments), true),
            &(Form::Choice(one, other) | Form::Merge(one, other)) => (&[one, other], false),
            Form::Field(.., part) | Form::Defined(_, _, part, _) | Form::Guarded(_, part) => {
                (std::slice::from_ref(part), false)
            }
            Form::Literal(part) | Form::List(part, _) | Form::Receiver(part) => (std::slice::from_ref(part), true),
            Form::Apply(_, part) | Form::Update(.., part) => {
                self.unguided.remove(part);
                (&[], false)
            }
            _ => (&[], false),
        };
        if guided.iter().filter(|part| self.unguided.remove(part)).count() > 0 || is_sensitive {
            self.sensitive.push(term);
            self.unguided.insert(term);
        }
        self.obligations += usize::from(matches!(
            form,
            Form::Apply(..) | Form::Instantiate(..) | Form::Lookup(..) | Form::Update(..) | Form::Remove(..)
        ));
        self.obligations +=
            usize::from(matches!(form, Form::Call(..) | Form::New(..) | Form::Slot(..) | Form::Method(..)));
        term
    }

    pub fn form(&self, term: Value) -> Form {
        Form::of(self.types.items(term)[2], self.types.store())
    }

    pub fn known(&mut self, ty: Value, span: Span) -> Value {
        self.term(Form::Known(ty), span)
    }

    /// A balanced tree, so that many parts take few rounds.
    pub fn tree(&mut self, parts: &[Value], form: fn(Value, Value) -> Form, span: Span) -> Option<Value> {
        match parts.split_at(parts.len() / 2) {
            ([], only) => only.first().copied(),
            (left, right) => {
                let joined = form(self.tree(left, form, span)?, self.tree(right, form, span)?);
                Some(self.term(joined, span))
            }
        }
    }

    pub fn bind(&mut self, name: Value, term: Value) {
        self.bound.insert(name, term);
        self.facts.add("binds", &[name, term]);
    }

    pub fn is_bound(&self, name: Value) -> bool {
        self.bound.contains_key(&name)
    }

    /// A new name for a term.
    pub fn named(&mut self, spelling: &str, term: Value) -> Value {
        let name = self.name(spelling);
        self.bind(name, term);
        name
    }

    pub fn place(&mut self, name: Span, term: Value, value: Value) {
        self.places.push(Place { name, term, value });
    }

    /// The term must have the type.
    pub fn fits(&mut self, term: Value, ty: Value) {
        self.obligations += 1;
        self.facts.add("fits", &[term, ty]);
    }

    /// The same, and the type guides it.
    pub fn expects(&mut self, term: Value, ty: Value) {
        self.fits(term, ty);
        if self.unguided.remove(&term) {
            self.facts.add("hint", &[term, ty]);
        }
    }

    /// The same, for the type of another term.
    pub fn stores(&mut self, term: Value, target: Value) {
        self.obligations += 1;
        self.unguided.remove(&term);
        self.facts.add("stores", &[term, target]);
    }

    /// How much has been made.
    pub fn extent(&self) -> [usize; 4] {
        [self.terms.len(), self.places.len(), self.problems.len(), self.obligations]
    }

    /// What was made since then repeats other code, and so has no places and no faults of its own.
    pub fn conceal(&mut self, [terms, places, problems, obligations]: [usize; 4]) {
        self.terms.drain(terms..).for_each(|term| _ = self.sites.remove(&term));
        self.places.truncate(places);
        self.problems.truncate(problems);
        self.obligations = obligations;
    }

    pub fn finish(mut self, program: &Program) -> (Lowered, Vec<Problem>) {
        let hole = self.types.make(Type::Hole);
        for term in self.sensitive.iter().filter(|term| self.unguided.contains(term)) {
            self.facts.add("hint", &[*term, hole]);
        }
        let Builder { sites, terms, places, obligations, mut problems, expectations, bound, .. } = self;
        let (facts, (imports, type_names, hazards, oddity)) = (self.facts.changes(program), Default::default());
        // A body is lowered once for each of its signatures.
        problems.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        problems.dedup();
        (
            Lowered {
                facts,
                sites,
                terms,
                places,
                imports,
                type_names,
                obligations,
                expectations,
                bound,
                hazards,
                oddity,
            },
            problems,
        )
    }
}
