//! The largest instances that are accepted. A release may raise a limit, but never lowers one.

/// Most jobs.
pub const MAX_JOBS: usize = 20_000_000;
/// Most machines, over all types.
pub const MAX_MACHINES: usize = 1_000_000;
/// Most machine types, K.
pub const MAX_TYPES: usize = 1024;
/// Most dimensions, D.
pub const MAX_DIMENSIONS: usize = 128;
/// Most cost entries: jobs × K × D.
pub const MAX_COST_ENTRIES: usize = 250_000_000;
/// Most load entries: machines × D.
pub const MAX_LOAD_ENTRIES: usize = 16_000_000;
/// Most that the jobs' largest costs may add up to, in ticks. Every load is then exact both as an
/// integer and as an `f64`.
pub const MAX_TOTAL_COST: u64 = 1 << 53;
/// Largest instance or solution file, in bytes.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
/// Longest line of a CSV file, in bytes.
pub const MAX_CSV_LINE_BYTES: usize = 8 << 20;
