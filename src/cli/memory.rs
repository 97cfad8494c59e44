//! The resident memory of a process, where Linux's /proc tells it.

use super::console::tell;

const LABEL: &str = "peak memory in MB: ";

/// Megabytes, for a running process.
pub(super) fn peak_of(process: u32) -> Option<f64> {
    megabytes(process, "VmHWM:")
}

/// The megabytes that this process has now.
pub(super) fn resident() -> Option<f64> {
    megabytes(std::process::id(), "VmRSS:")
}

fn megabytes(process: u32, key: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let value = status.lines().find_map(|line| line.strip_prefix(key))?;
    let kibibytes: f64 = value.trim().strip_suffix("kB")?.trim().parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

/// Prints this process's peak to standard error.
pub(super) fn print_own_peak() {
    if let Some(megabytes) = peak_of(std::process::id()) {
        tell(format!("{LABEL}{megabytes}"));
    }
}

/// The peak that [`print_own_peak`] printed.
pub(super) fn printed_peak(standard_error: &str) -> Option<f64> {
    standard_error.lines().find_map(|line| line.strip_prefix(LABEL)?.parse().ok())
}
