//! The sizes past which a formula is refused.

/// The longest formula or query, in bytes.
pub const MAX_SOURCE_BYTES: usize = 4 << 20;

/// The most levels of nesting. Each link of `a + b + c` is a level; `AND`, `OR`, `CASE` and `IN` are flat.
pub const MAX_DEPTH: usize = 2_000;

/// The longest text that a function may make for one row, in bytes.
pub const MAX_TEXT_BYTES: usize = 16 << 20;

/// The most text that a function may make for one batch of rows, in bytes.
pub const MAX_BATCH_TEXT_BYTES: usize = 512 << 20;

/// A thread stack that is enough for any formula within the limits, in an unoptimised build too.
pub const STACK_BYTES: usize = 64 << 20;
