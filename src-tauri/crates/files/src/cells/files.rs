//! The like files that make up a table, with their columns matched and their chunks in one row.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Block, Count, Evidence, Habits, Tally, header::unique_names};
use crate::{
    Error, Result,
    formats::{self, CellSource, Depth},
};

pub struct Files {
    pub members: Vec<Member>,
    pub names: Vec<String>,
    /// Each chunk's file and its index there.
    pub chunks: Vec<(usize, usize)>,
    pub blank_rows: Tally,
    pub ragged_rows: Tally,
}

pub struct Member {
    pub source: Arc<dyn CellSource>,
    /// Where each of the table's columns is in this file.
    pub columns: Vec<usize>,
}

impl Files {
    /// Matches the files' columns by name. Files without any rows or columns are passed over.
    pub fn align(sources: &[Arc<dyn CellSource>]) -> Result<Self> {
        let filled: Vec<_> = sources.iter().filter(|source| !source.layout().names.is_empty()).collect();
        let first = filled
            .first()
            .ok_or_else(|| Error::in_file(&sources[0].layout().path, "the file is empty"))?
            .layout();
        let names = unique_names(&first.names);
        let member = |source: &&Arc<dyn CellSource>| {
            let own = unique_names(&source.layout().names);
            let columns = formats::match_columns((&first.path, &names), (&source.layout().path, &own))?;
            Ok(Member { source: Arc::clone(source), columns })
        };
        let members: Vec<Member> = filled.iter().map(member).collect::<Result<_>>()?;
        let chunks = (members.iter().enumerate())
            .flat_map(|(file, member)| (0..member.source.chunk_count()).map(move |chunk| (file, chunk)))
            .collect();
        Ok(Self { members, names, chunks, blank_rows: Tally::default(), ragged_rows: Tally::default() })
    }

    pub fn member(&self, chunk: usize) -> &Member {
        &self.members[self.chunks[chunk].0]
    }

    pub fn blocks(&self, chunk: usize) -> Result<formats::Blocks> {
        self.member(chunk).source.clone().blocks(self.chunks[chunk].1)
    }

    pub fn count_left_out(&self, chunk: usize, block: &Block, [blank, ragged]: &mut [Count; 2]) {
        blank.add(block.blank_rows, || 0);
        ragged.add(block.ragged_rows.len(), || block.ragged_rows[0]);
        self.blank_rows.record(chunk, *blank);
        self.ragged_rows.record(chunk, *ragged);
    }

    /// Each column's evidence, and the number of rows if all of them were examined.
    pub fn gather(
        &self,
        blank: &[Evidence],
        habits: &Habits,
        depth: Depth,
    ) -> Result<(Vec<Evidence>, Option<u64>)> {
        let examine = |chunk: usize| {
            let member = self.member(chunk);
            let mut evidence = blank.to_vec();
            let mut observe = |block: &Block| {
                for (evidence, column) in evidence.iter_mut().zip(&member.columns) {
                    evidence.observe_column(block, *column, habits);
                }
            };
            if depth == Depth::Sampled && member.source.is_large() {
                if self.chunks[chunk].1 == 0 {
                    member.source.samples()?.iter().for_each(observe);
                }
                return Ok((evidence, None));
            }
            let (mut rows, mut counts) = (0, [Count::default(); 2]);
            for block in self.blocks(chunk)? {
                let block = block?;
                observe(&block);
                self.count_left_out(chunk, &block, &mut counts);
                rows += block.rows() as u64;
            }
            Ok((evidence, Some(rows)))
        };
        let merge = |earlier: Result<(Vec<Evidence>, Option<u64>)>,
                     later: Result<(Vec<Evidence>, Option<u64>)>| {
            let ((mut evidence, rows), (more, more_rows)) = (earlier?, later?);
            evidence.iter_mut().zip(&more).for_each(|(evidence, more)| evidence.merge(more));
            Ok((evidence, rows.zip(more_rows).map(|(rows, more)| rows + more)))
        };
        // A file with one chunk does not pay for starting threads.
        if self.chunks.len() == 1 {
            return examine(0);
        }
        (0..self.chunks.len()).into_par_iter().map(examine).reduce(|| Ok((blank.to_vec(), Some(0))), merge)
    }
}
