//! The values of flags that are counts, times and sizes.

use std::num::NonZeroUsize;
use std::time::Duration;

/// More threads than this only wait for each other, and each pair of them costs memory.
const MAX_WORKERS: usize = 256;

pub(super) fn workers(text: &str) -> Result<NonZeroUsize, String> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MAX_WORKERS);
    count.ok_or_else(|| format!("expected a number from 1 to {MAX_WORKERS}"))
}

/// A bare number is seconds.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let time = match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(&format!("0{}", text.trim().to_lowercase()))
            .ok()
            .filter(|_| text.contains(|it: char| it.is_ascii_digit())),
    };
    time.filter(|time| !time.is_zero()).ok_or("expected a time such as 90, 500ms or 10m")
}

/// A bare number is MiB, and all units are powers of 1024.
pub(super) fn bytes(text: &str) -> Result<u64, &'static str> {
    let written = text.trim().to_uppercase() + if text.contains(char::is_alphabetic) { "" } else { "M" };
    let size = format!("{}iB", written.strip_suffix("IB").or(written.strip_suffix('B')).unwrap_or(&written));
    let bytes = size.parse().ok().map(|bytesize::ByteSize(bytes)| bytes);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size such as 512 or 8G")
}

pub(super) fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts.filter(|&(index, count)| count > 0 && index <= count).ok_or("expected I/N, such as 1/8, with I at most N")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_sizes_are_read_as_people_write_them() {
        for (text, millis) in [
            ("90", 90_000),
            (".5", 500),
            (".5s", 500),
            ("500ms", 500),
            ("1.5 M", 90_000),
            ("2min", 120_000),
            ("1h", 3_600_000),
        ] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
        for (text, kibibytes) in
            [("512", 512 << 10), ("0.5", 512), (".5g", 512 << 10), ("8G", 8 << 20), ("2 MB", 2048), ("64KiB", 64)]
        {
            assert_eq!(bytes(text), Ok(kibibytes << 10), "{text}");
        }
        for text in ["", "0", "-1", "s", "lots", "5 parsecs", "inf", "5B"] {
            assert!(duration(text).is_err() && bytes(text).is_err(), "{text}");
        }
    }
}
