//! The largest inputs that are accepted, and the memory that there is.

/// Runs in one experiment, and about what each takes while the report is made.
pub const RUNS: f64 = 1e6;
pub const BYTES_PER_RUN: f64 = 3_500.0;
pub const DIMENSION: usize = 10_000_000;
/// The memory of one instance: a dense Q with n = 20,000.
pub const INSTANCE_BYTES: f64 = 3.3e9;
pub const ATOMS: usize = 10_000;
/// The factors of a low-rank Q.
pub const RANK: usize = 1_000;
pub const SPEC_BYTES: usize = 128 << 20;
pub const FIGURES: usize = 100;
pub const CLAIMS: usize = 100;
pub const SHARDS: usize = 1_000;

/// A size in bytes, for a message.
pub fn memory(bytes: f64) -> String {
    let units = ["MiB", "GiB", "TiB", "PiB", "EiB"];
    let sizes = std::iter::successors(Some(bytes / 1_048_576.0), |size| Some(size / 1024.0)).zip(units);
    let fitting = sizes.clone().find(|(size, _)| *size < 1024.0).or(sizes.last());
    fitting.map_or_else(String::new, |(size, unit)| {
        if size < 1e4 { format!("{size:.1} {unit}") } else { format!("{size:.1e} {unit}") }
    })
}

/// The memory that this process may still take: what Linux says is available, within any cgroup limit.
pub fn available_bytes() -> f64 {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let field = |text: &str, prefix: &str| text.lines().find_map(|line| line.strip_prefix(prefix).map(str::to_owned));
    let free = field(&read("/proc/meminfo"), "MemAvailable:")
        .and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
    let group = std::path::PathBuf::from(field(&read("/proc/self/cgroup"), "0::").unwrap_or_default());
    let caps = group
        .ancestors()
        .filter_map(|group| read(&format!("/sys/fs/cgroup{}/memory.max", group.display())).trim().parse().ok());
    caps.fold(free.map_or(8e9, |kib| kib * 1024.0), f64::min)
}
