//! Opens a workbook and picks its sheet.

use std::{
    fs::{self, File},
    io::{self, BufReader, Read},
    path::Path,
};

use calamine::{Reader, SheetType, SheetVisible, Sheets};

use super::grid::Grid;
use crate::{
    Detected, Error, FileFormat, ReadOptions, Result,
    error::{listed, quoted},
    limits,
};

pub type Workbook = Sheets<BufReader<File>>;

/// The most that deflate can pack.
const DEFLATE_RATIO: u64 = 1032;

pub fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::in_file(path, format!("this is not a workbook that can be read: {cause}"))
}

/// Also gives the warnings.
pub fn load(path: &Path, options: &ReadOptions) -> Result<(Grid, Detected, Vec<String>)> {
    let mut workbook = open_workbook(path)?;
    let sheets: Vec<_> =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let visible: Vec<String> = sheets
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();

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
        if is_table || grid.is_empty() {
            (sheet, grid) = (Some(name.clone()), candidate);
        }
        if is_table {
            break;
        }
    }
    let warning = sheet.as_ref().filter(|_| candidates.len() > 1).map(|sheet| {
        format!(
            "the sheet {} was read, of {}. Set the sheet (--sheet) to read another",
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
        _ if !has("[Content_Types].xml") && !has("xl/workbook.xml") => {
            Err(Error::in_file(path, "this is a zip archive. Unpack it, and choose a file from inside"))
        }
        _ => calamine::Xlsx::new(open()?).map(Sheets::Xlsx).map_err(|cause| unreadable(path, cause)),
    }
}

fn check_unpacked_size(path: &Path, archive: &mut zip::ZipArchive<BufReader<File>>) -> Result<()> {
    let packed = fs::metadata(path).map_err(|cause| Error::reading(path, cause))?.len();
    let limit = limits::unpacked_bytes(packed, limits::WORKBOOK_BYTES);
    let mut total = 0u64;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|cause| unreadable(path, cause))?;
        // A declared size may be a lie, so a part that could pass the limit is unpacked to measure it.
        let could_pass = entry.compressed_size().saturating_mul(DEFLATE_RATIO) > limit - total;
        let size = match could_pass && entry.size() <= limit - total {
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
