//! What Inlay refuses to read. Each limit is far above what ordinary files hold.

pub const COLUMNS: usize = 16_384;

/// The most that one row, and so one cell, may hold.
pub const ROW_BYTES: usize = 64 << 20;

/// Levels of JSON arrays and objects within a record.
pub const NESTING: usize = 100;

/// What a gzipped file may unpack to.
pub const GZIP_BYTES: u64 = 64 << 30;

/// What a workbook may unpack to. Unlike other files, a sheet is held in memory.
pub const WORKBOOK_BYTES: u64 = 2 << 30;

/// The most rows that an Excel sheet holds below its header.
pub const SHEET_ROWS: usize = 1_048_575;

/// The most UTF-16 units that an Excel cell holds.
pub const SHEET_CELL_CHARACTERS: usize = 32_767;

/// What packed bytes may unpack to. Real tables pack to between a third and a hundredth of their size, and only a
/// bomb nears deflate's utmost of a thousandth.
pub fn unpacked_bytes(packed: u64, most: u64) -> u64 {
    packed.saturating_mul(300).clamp(128 << 20, most)
}
