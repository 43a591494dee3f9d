//! What the system says of the memory that is left. Only Linux tells.

use std::fs::read_to_string;

/// A thread's 2 MiB stack, and the 64 MiB that glibc sets aside for its allocations.
const THREAD_BYTES: usize = 66 << 20;
/// glibc maps twice that at first, to align it.
const SPARE_BYTES: usize = 64 << 20;

/// Free memory and swap.
pub fn available_bytes() -> Option<usize> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let kibibytes = number_after(&info, "MemAvailable:")?.saturating_add(number_after(&info, "SwapFree:").unwrap_or(0));
    Some(kibibytes.saturating_mul(1024))
}

/// How many new threads fit under the process's memory limits, if it has any.
///
/// Trying is not safe: a thread that gets its stack and nothing more aborts the process as it starts.
pub fn room_for_threads() -> Option<usize> {
    let limits = read_to_string("/proc/self/limits").ok()?;
    let bytes = room_under(&limits, || read_to_string("/proc/self/status").ok())?;
    Some(bytes.saturating_sub(SPARE_BYTES) / THREAD_BYTES)
}

/// The bytes left under `ulimit -v` and `ulimit -d`, if either is set.
fn room_under(limits: &str, status: impl Fn() -> Option<String>) -> Option<usize> {
    let room = |(limit, used): (&str, &str)| {
        Some(number_after(limits, limit)?.saturating_sub(number_after(&status()?, used)?.saturating_mul(1024)))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(room).min()
}

fn number_after(text: &str, key: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_soft_limit_sets_the_room() {
        let room = |data: &str, space: &str| {
            let limits =
                format!("Max data size  {data}  unlimited  bytes\nMax address space  {space}  9999999  bytes\n");
            room_under(&limits, || Some("VmSize:\t  100 kB\nVmData:\t  10 kB\n".into()))
        };
        assert_eq!(room("unlimited", "unlimited"), None);
        assert_eq!(room("unlimited", "103400"), Some(1000));
        assert_eq!(room("10340", "103400"), Some(100));
        assert_eq!(room("unlimited", "5"), Some(0));
    }
}
