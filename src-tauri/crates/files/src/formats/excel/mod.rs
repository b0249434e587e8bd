//! The table on one sheet of a workbook.

mod grid;
mod workbook;

use std::{ops::Range, path::Path, sync::Arc};

use self::{
    grid::Grid,
    workbook::{load, unreadable},
};
use super::{Blocks, CellSource, Layout};
use crate::{
    BATCH_ROWS, ReadOptions, Result,
    cells::{BlockBuilder, header},
    error::counted,
    guard::without_panic,
};

pub struct Sheet {
    layout: Layout,
    grid: Grid,
    /// The sheet's columns that hold anything within the table.
    columns: Vec<u32>,
    /// Each row's number on the sheet, from 0, and its cells in the grid.
    rows: Vec<(u32, Range<usize>)>,
}

impl Sheet {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let loaded = without_panic(|| load(path, options));
        let (grid, mut detected, mut warnings) =
            loaded.unwrap_or_else(|| Err(unreadable(path, "it is damaged")))?;
        let skip = options.skip_rows.unwrap_or(0);
        let mut rows = grid.rows();
        rows.retain(|(number, _)| *number >= skip);
        rows.truncate(rows.len().saturating_sub(options.skip_footer.unwrap_or(0) as usize));

        // The header search needs to see where the gaps are, but not how long they are.
        let mut sample: Vec<Option<usize>> = Vec::new();
        for (index, (number, _)) in rows.iter().enumerate().take(header::SAMPLE_ROWS) {
            let gap = number - index.checked_sub(1).map_or(skip, |previous| rows[previous].0 + 1);
            sample.extend(std::iter::repeat_n(None, gap.min(10) as usize).chain([Some(index)]));
        }
        let columns = grid.columns(&rows[..rows.len().min(header::SAMPLE_ROWS)]);
        let texts = |row: &Option<usize>| row.map_or(Vec::new(), |row| grid.texts(&rows[row].1, &columns));
        let start = header::find(&sample.iter().map(texts).collect::<Vec<_>>(), options);
        rows.drain(..sample.get(start.row).copied().flatten().unwrap_or(0));

        let columns = grid.columns(&rows);
        (detected.skip_rows, detected.header) =
            (rows.first().map_or(skip, |(number, _)| *number), start.has_header);
        let names = match start.has_header && !rows.is_empty() {
            true => grid.texts(&rows.remove(0).1, &columns),
            false => vec![String::new(); columns.len()],
        };
        if options.keep_blank_rows.unwrap_or(columns.len() == 1) {
            rows = fill_gaps(rows, detected.skip_rows + u32::from(start.has_header));
        }
        warnings.extend(start.warnings);
        let last = rows.last().and_then(|(_, cells)| grid.placed(cells, &columns).next());
        warnings.extend(last.and_then(|(_, cell)| header::footer_warning(&cell.text, options)));
        if grid.error_count > 0 {
            warnings.push(format!(
                "read {} with an error such as #N/A as null",
                counted(grid.error_count, "cell")
            ));
        }
        let layout =
            Layout { path: path.to_owned(), bytes: grid.text.len() as u64, names, detected, warnings };
        Ok(Self { layout, grid, columns, rows })
    }
}

fn fill_gaps(rows: Vec<(u32, Range<usize>)>, first: u32) -> Vec<(u32, Range<usize>)> {
    let mut filled: Vec<(u32, Range<usize>)> = Vec::new();
    for row in rows {
        let next = filled.last().map_or(first, |(number, _)| number + 1);
        filled.extend((next..row.0).map(|number| (number, 0..0)).chain([row]));
    }
    filled
}

impl CellSource for Sheet {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn chunk_count(&self) -> usize {
        self.rows.len().div_ceil(4 * BATCH_ROWS).max(1)
    }

    fn blocks(self: Arc<Self>, chunk: usize) -> Result<Blocks> {
        let mut rows = chunk * 4 * BATCH_ROWS..self.rows.len().min((chunk + 1) * 4 * BATCH_ROWS);
        Ok(Box::new(std::iter::from_fn(move || {
            let mut builder = (!rows.is_empty()).then(|| BlockBuilder::new(self.columns.len()))?;
            while !builder.is_full()
                && let Some(row) = rows.next()
            {
                let (number, cells) = &self.rows[row];
                builder.push_row((*number).into(), self.grid.placed(cells, &self.columns));
            }
            Some(Ok(builder.finish()))
        })))
    }

    fn place(&self, position: u64) -> String {
        format!("row {}", position + 1)
    }
}
