//! One sheet of a workbook, held sparsely so that a stray cell far away costs nothing.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io::{self, BufReader, Read},
    ops::Range,
    path::Path,
    sync::Arc,
};

use calamine::{Data, DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets};

use super::{Blocks, CellSource, Layout};
use crate::{
    BATCH_ROWS, Detected, Error, FileFormat, ReadOptions, Result,
    cells::{BlockBuilder, Cell, Kind, header},
    error::{counted, quoted},
    limits,
    values::{DAY_MILLISECONDS, write_clock},
};

type Workbook = Sheets<BufReader<File>>;

/// The number format that Excel calls Text.
const TEXT_FORMAT: &str = "@";

pub struct Sheet {
    layout: Layout,
    grid: Grid,
    /// The sheet's columns that hold anything within the table.
    columns: Vec<u32>,
    /// Each row's number on the sheet, from 0, and its cells in the grid.
    rows: Vec<(u32, Range<usize>)>,
}

#[derive(Default)]
struct Grid {
    text: String,
    cells: Vec<GridCell>,
    error_count: usize,
}

struct GridCell {
    row: u32,
    column: u32,
    text: Range<u32>,
    kind: Kind,
}

impl Sheet {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        // The workbook library indexes into what it reads, and so can panic on a damaged file.
        let loaded = std::panic::catch_unwind(|| load(path, options));
        let (grid, mut detected, mut warnings) =
            loaded.unwrap_or_else(|_| Err(unreadable(path, "it is damaged")))?;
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

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::in_file(path, format!("this is not a workbook that can be read: {cause}"))
}

fn load(path: &Path, options: &ReadOptions) -> Result<(Grid, Detected, Vec<String>)> {
    let mut workbook = open_workbook(path)?;
    let sheets: Vec<_> =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let visible: Vec<String> = sheets
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    let listed = |names: &[String]| names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");

    let candidates = match &options.sheet {
        Some(wanted) => {
            let by_name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
            let found = by_name
                .or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?))
                .ok_or_else(|| {
                    Error::in_file(
                        path,
                        format!("it has no sheet {}. Its sheets are {}", quoted(wanted), listed(&names)),
                    )
                })?;
            std::slice::from_ref(found)
        }
        None => &visible[..],
    };
    // An empty sheet or a cover with a few lines of text gives way to the first sheet with a table.
    let (mut sheet, mut grid) = (None, Grid::default());
    for name in candidates {
        let candidate = Grid::read(&mut workbook, name).map_err(|cause| unreadable(path, cause))?;
        let is_table = candidate.is_table();
        if is_table || grid.cells.is_empty() {
            (sheet, grid) = (Some(name.clone()), candidate);
        }
        if is_table {
            break;
        }
    }
    let warning = sheet.as_ref().filter(|_| candidates.len() > 1).map(|sheet| {
        format!(
            "read the sheet {} out of {}. Set the sheet (--sheet) to choose",
            quoted(sheet),
            listed(candidates)
        )
    });
    let detected =
        Detected { format: FileFormat::Excel, sheet, sheets: names.clone(), ..Detected::default() };
    Ok((grid, detected, warning.into_iter().collect()))
}

/// Goes by the content, since the extension is often wrong.
fn open_workbook(path: &Path) -> Result<Workbook> {
    let open = || File::open(path).map(BufReader::new).map_err(|cause| Error::reading(path, cause));
    let mut start = Vec::new();
    open()?.take(2).read_to_end(&mut start).map_err(|cause| Error::reading(path, cause))?;
    if start == [0xD0, 0xCF] {
        return match calamine::Xlsx::new(open()?) {
            Err(calamine::XlsxError::Password) => Err(unreadable(path, "it is protected by a password")),
            _ => calamine::Xls::new(open()?).map(Sheets::Xls).map_err(|cause| unreadable(path, cause)),
        };
    }
    let mut archive = zip::ZipArchive::new(open()?).map_err(|cause| unreadable(path, cause))?;
    check_unpacked_size(path, &mut archive)?;
    let has = |name| archive.index_for_name(name).is_some();
    match (has("xl/workbook.bin"), has("content.xml")) {
        (true, _) => calamine::Xlsb::new(open()?).map(Sheets::Xlsb).map_err(|cause| unreadable(path, cause)),
        (_, true) => calamine::Ods::new(open()?).map(Sheets::Ods).map_err(|cause| unreadable(path, cause)),
        _ => calamine::Xlsx::new(open()?).map(Sheets::Xlsx).map_err(|cause| unreadable(path, cause)),
    }
}

fn check_unpacked_size(path: &Path, archive: &mut zip::ZipArchive<BufReader<File>>) -> Result<()> {
    let packed = fs::metadata(path).map_err(|cause| Error::reading(path, cause))?.len();
    let limit = limits::unpacked_bytes(packed, limits::WORKBOOK_BYTES);
    let mut total = 0u64;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|cause| unreadable(path, cause))?;
        // No real part of a workbook is larger packed than unpacked by much, so such a size is a lie.
        let size = match entry.size().saturating_add(1024) < entry.compressed_size() {
            true => io::copy(&mut entry.take(limit + 1), &mut io::sink())
                .map_err(|cause| unreadable(path, cause))?,
            false => entry.size(),
        };
        total = total.saturating_add(size);
        if total > limit {
            let problem =
                format!("it unpacks to more than the limit of {} MB for a workbook of its size", limit >> 20);
            return Err(Error::in_file(path, problem));
        }
    }
    Ok(())
}

impl Grid {
    fn read(workbook: &mut Workbook, sheet: &str) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let mut grid = Self::default();
        if let Sheets::Xlsx(workbook) = workbook {
            let mut reader = workbook.worksheet_cells_reader(sheet)?;
            let is_text = |style: &calamine::Style| {
                style.number_format.as_ref().is_some_and(|format| format.format_code == TEXT_FORMAT)
            };
            let text_styles: Vec<bool> = reader.styles().iter().map(is_text).collect();
            while let Some((cell, style)) = reader.next_cell_with_style_id()? {
                let is_text = text_styles.get(style) == Some(&true);
                grid.push(cell.get_position(), &Data::from(DataRef::clone(cell.get_value())), is_text)?;
            }
        } else {
            let range = workbook.worksheet_range(sheet)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                grid.push((top + row as u32, left + column as u32), value, false)?;
            }
        }
        grid.cells.sort_by_key(|cell| (cell.row, cell.column));
        grid.cells.dedup_by_key(|cell| (cell.row, cell.column));
        Ok(grid)
    }

    fn push(
        &mut self,
        (row, column): (u32, u32),
        value: &Data,
        is_text: bool,
    ) -> std::result::Result<(), String> {
        let start = self.text.len();
        let mut spell = |text: &str, kind| {
            self.text.push_str(text);
            kind
        };
        let kind = match value {
            Data::Empty => return Ok(()),
            Data::String(text) if text.is_empty() => return Ok(()),
            Data::String(text) | Data::DurationIso(text) => {
                spell(text, if is_text { Kind::Text } else { Kind::Plain })
            }
            Data::Int(number) => spell(&number.to_string(), Kind::Native),
            Data::Float(number) => spell(&spell_number(*number), Kind::Native),
            Data::Bool(flag) => spell(&flag.to_string(), Kind::Native),
            Data::DateTimeIso(text) => spell(text.strip_suffix("T00:00:00").unwrap_or(text), Kind::Native),
            Data::DateTime(serial) => {
                let (text, kind) = spell_serial(serial);
                spell(&text, kind)
            }
            Data::Error(_) => {
                self.error_count += 1;
                Kind::Null
            }
        };
        if self.text.len() as u64 > limits::WORKBOOK_BYTES
            || row as usize > limits::SHEET_ROWS
            || column as usize >= limits::COLUMNS
        {
            return Err("it is beyond the limits of a sheet".to_owned());
        }
        self.cells.push(GridCell { row, column, text: start as u32..self.text.len() as u32, kind });
        Ok(())
    }

    fn is_table(&self) -> bool {
        let rows = self.rows();
        rows.len() > 20
            || rows.iter().filter(|(_, cells)| cells.len() > 1).count() > 1
            || self.cells.iter().any(|cell| cell.kind == Kind::Native)
    }

    fn rows(&self) -> Vec<(u32, Range<usize>)> {
        let mut end = 0;
        let row = |cells: &[GridCell]| {
            end += cells.len();
            (cells[0].row, end - cells.len()..end)
        };
        self.cells.chunk_by(|left, right| left.row == right.row).map(row).collect()
    }

    fn columns(&self, rows: &[(u32, Range<usize>)]) -> Vec<u32> {
        let mut columns = BTreeSet::new();
        rows.iter()
            .for_each(|(_, cells)| columns.extend(self.cells[cells.clone()].iter().map(|cell| cell.column)));
        columns.into_iter().collect()
    }

    /// A row's cells, each with its index among `columns`.
    fn placed<'a>(
        &'a self,
        cells: &Range<usize>,
        columns: &'a [u32],
    ) -> impl Iterator<Item = (usize, Cell<'a>)> + use<'a> {
        self.cells[cells.clone()].iter().filter_map(|cell| {
            let text = self.text[cell.text.start as usize..cell.text.end as usize].into();
            Some((columns.binary_search(&cell.column).ok()?, Cell { text, kind: cell.kind }))
        })
    }

    fn texts(&self, cells: &Range<usize>, columns: &[u32]) -> Vec<String> {
        let mut texts = vec![String::new(); columns.len()];
        for (index, cell) in self.placed(cells, columns) {
            texts[index] = if cell.kind == Kind::Text { &cell.text } else { cell.text.trim() }.to_owned();
        }
        texts
    }
}

/// Excel stores every number as a double, so whole ones are written without a fraction while they are exact.
fn spell_number(number: f64) -> String {
    match number.fract() == 0.0 && number.abs() <= (1u64 << 53) as f64 {
        true => (number as i64).to_string(),
        false => zmij::Buffer::new().format(number).to_owned(),
    }
}

fn spell_serial(serial: &ExcelDateTime) -> (String, Kind) {
    if serial.is_duration() || (0.0..1.0).contains(&serial.as_f64()) {
        let mut text = String::new();
        write_clock((serial.as_f64() * DAY_MILLISECONDS as f64).round() as i64, &mut text);
        return (text, Kind::Duration);
    }
    let is_in_range = (1.0..2_958_466.0).contains(&serial.as_f64());
    let text = match is_in_range.then(|| serial.as_datetime()).flatten() {
        Some(moment) if moment.time() == chrono::NaiveTime::MIN => moment.date().to_string(),
        Some(moment) => moment.to_string(),
        None => spell_number(serial.as_f64()),
    };
    (text, Kind::Native)
}
