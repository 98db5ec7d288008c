//! Shows `tracing`'s warnings on stderr, and sums up the time of its spans for `--stats`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use tracing::field::Field;
use tracing::span::{Attributes, Id};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use crate::output::printable;

static TIMES: Mutex<BTreeMap<&str, Duration>> = Mutex::new(BTreeMap::new());

struct Log;

pub(super) fn install() {
    let own = Targets::new().with_target("isopath", Level::INFO);
    _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(own).with(Log));
}

/// That of all the spans with this name that have ended.
pub(super) fn time(name: &str) -> Duration {
    TIMES.lock().ok().and_then(|times| times.get(name).copied()).unwrap_or_default()
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Log {
    fn on_event(&self, event: &Event, _: Context<S>) {
        event.record(&mut |_: &Field, text: &dyn std::fmt::Debug| {
            _ = writeln!(io::stderr(), "warning: {}", printable(&format!("{text:?}")))
        });
    }

    fn on_new_span(&self, _: &Attributes, id: &Id, context: Context<S>) {
        context.span(id).inspect(|span| span.extensions_mut().insert(Instant::now()));
    }

    fn on_close(&self, id: Id, context: Context<S>) {
        if let (Some(span), Ok(mut times)) = (context.span(&id), TIMES.lock()) {
            *times.entry(span.name()).or_default() += span.extensions().get().map_or(Duration::ZERO, Instant::elapsed);
        }
    }
}
