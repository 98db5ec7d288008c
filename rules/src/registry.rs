use isopath_engine::{Functors, Value};

/// Gathers functors whose bodies work on one kind of terms.
pub(crate) struct Registry<'a, Terms> {
    pub terms: &'a Terms,
    pub functors: Functors,
}

impl<'a, Terms: Clone + Send + Sync + 'static> Registry<'a, Terms> {
    pub fn new(terms: &'a Terms) -> Self {
        Self { terms, functors: Functors::default() }
    }

    /// The body gives a value, or an option of one where it may have no answer.
    pub fn add<const N: usize, Answer: Into<Option<Value>>>(
        &mut self,
        name: &'static str,
        body: impl Fn(&Terms, [Value; N]) -> Answer + Send + Sync + 'static,
    ) {
        let terms = self.terms.clone();
        self.functors.add(name, move |arguments| body(&terms, arguments).into());
    }

    pub fn test<const N: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn(&Terms, [Value; N]) -> bool + Send + Sync + 'static,
    ) {
        self.add(name, move |terms, arguments| Value::from(body(terms, arguments)));
    }
}
