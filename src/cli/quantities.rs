//! The values of flags that are counts, times and sizes.

use std::num::NonZeroUsize;
use std::time::Duration;

/// More threads than this only wait for each other, and each pair of them costs memory.
const MAX_WORKERS: usize = 256;

pub(super) fn workers(text: &str) -> Result<NonZeroUsize, String> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MAX_WORKERS);
    count.ok_or_else(|| format!("expected a number from 1 to {MAX_WORKERS}"))
}

/// A positive number, times the factor of its unit.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = units.iter().find(|(names, _)| names.split(' ').any(|name| name.eq_ignore_ascii_case(unit)))?.1;
    Some(number.trim().parse::<f64>().ok()? * factor).filter(|&amount| amount > 0.0)
}

pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = quantity(text, &[(" s", 1.0), ("ms", 0.001), ("m min", 60.0), ("h", 3600.0)]);
    seconds.and_then(|it| Duration::try_from_secs_f64(it).ok()).ok_or("expected a time such as 90, 500ms or 10m")
}

pub(super) fn bytes(text: &str) -> Result<u64, &'static str> {
    let mebibytes = quantity(text, &[(" M MB MiB", 1.0), ("K KB KiB", 1.0 / 1024.0), ("G GB GiB", 1024.0)]);
    mebibytes.map(|it| (it * f64::from(1 << 20)) as u64).ok_or("expected a size such as 512 or 8G")
}

pub(super) fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|&(index, count)| count > 0 && index <= count).ok_or("expected I/N, such as 1/8, with I at most N")
}
