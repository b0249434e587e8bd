//! The names of tiles: those that users give, and those that follow a file or a dataset.

use hashbrown::HashSet;

use super::{action, action_mut, canvas, files, renaming, wiring};
use crate::{Action, Flow, Result, tiles};

/// `name`, numbered if a tile or an output has it already. SQL tiles tell their inputs apart by name.
pub(super) fn free_name(flow: &Flow, name: &str) -> String {
    let actions = flow.actions();
    let taken: HashSet<&str> =
        actions.iter().flat_map(|action| [action.name(), tiles::output_name(action)]).collect();
    let is_count = |ending: &str| ending.len() < 4 && ending.parse::<u32>().is_ok();
    let stem = name.rsplit_once(' ').filter(|(_, ending)| is_count(ending)).map_or(name, |(stem, _)| stem);

    let mut candidates = std::iter::once(name.to_owned()).chain((2..).map(|count| format!("{stem} {count}")));
    candidates.find(|candidate| !taken.contains(candidate.as_str())).unwrap_or_default()
}

pub(super) fn rename(flow: &mut Flow, id: &str, name: &str) -> Result<()> {
    let Some(old) = flow.action(id).map(|action| action.name().to_owned()) else {
        canvas::change_element(flow, id, |element| {
            let field = canvas::text_field(element);
            element[field] = name.into();
        });
        return Ok(());
    };
    // A name passes through these while it is retyped, and queries could not follow it out again.
    if name.trim().is_empty() || name == old || renaming::would_confuse_tables(flow, id, name) {
        return Ok(());
    }

    action_mut(flow, id)?["name"] = name.into();
    let mut readers = wiring::readers(flow, id).into_iter();
    readers.try_for_each(|(port, _)| renaming::rename_table(flow, &port.tile, &old, name))
}

/// Whether a tile still has the name it was made with.
pub(super) fn is_unnamed(action: &Action) -> bool {
    let stem = action.name().trim_end_matches(|last: char| last.is_ascii_digit()).trim_end();
    tiles::info(action.kind()).is_some_and(|info| info.title == stem)
}

/// An Input goes by the name of its file, until the user or Domo gives it another.
pub(super) fn name_after_file(flow: &mut Flow, tile: &str, file_before: Option<&str>) -> Result<()> {
    let input = action(flow, tile)?;
    let stem = |file: Option<&str>| Some(files::titles(file?.as_ref()).last()?.to_owned());
    let (old, new) = (stem(file_before), stem(input.file()));
    let is_local = crate::document::text(&input.raw()["dataSourceId"]).is_none();
    let follows_file = is_unnamed(&input) || (is_local && old.as_deref() == Some(input.name()));

    match new {
        Some(new) if input.kind() == tiles::INPUT && follows_file && old.as_ref() != Some(&new) => {
            let name = free_name(flow, &new);
            rename(flow, tile, &name)
        }
        _ => Ok(()),
    }
}
