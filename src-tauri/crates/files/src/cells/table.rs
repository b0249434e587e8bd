//! One or more like files, typed together.

use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use arrow::{
    array::RecordBatch,
    datatypes::{Field, Schema, SchemaRef},
};
use parking_lot::Mutex;
use rayon::prelude::*;

use super::{
    Block, Choice, ColumnReader, Count, Evidence, Fault, Habits, Kind, Tally, evidence::Shows, files::Files,
};
use crate::{
    Batches, Detected, Error, ReadOptions, Result,
    error::{counted, quoted},
    formats::{self, CellSource, Depth},
    table::{new_batch, project},
};

pub struct CellTable {
    pub schema: SchemaRef,
    /// Known once every row has been examined.
    pub row_count: Option<u64>,
    files: Files,
    options: ReadOptions,
    habits: Habits,
    readers: Vec<ColumnReader>,
    /// The reader of each column in the schema. The others have neither a name nor a value.
    shown: Vec<usize>,
    bad_values: Vec<Tally>,
    /// For each column asked for, the chunks read to their end.
    checked: Mutex<HashMap<usize, HashSet<usize>>>,
    is_disproved: AtomicBool,
}

impl CellTable {
    pub fn open(paths: Vec<PathBuf>, options: &ReadOptions) -> Result<Self> {
        let open = |path: &PathBuf| formats::open(path, options, Depth::Sampled);
        let sources = match &paths[..] {
            [path] => vec![open(path)?],
            _ => paths.par_iter().map(open).collect::<Vec<_>>().into_iter().collect::<Result<_>>()?,
        };
        match Self::examine(sources.clone(), options, Depth::Sampled) {
            Err(error) if error.types_changed() => Self::reexamine(sources, options),
            outcome => outcome,
        }
    }

    pub fn settle(&self) -> Result<Self> {
        Self::reexamine(
            self.files.members.iter().map(|member| member.source.clone()).collect(),
            &self.options,
        )
    }

    fn reexamine(sources: Vec<Arc<dyn CellSource>>, options: &ReadOptions) -> Result<Self> {
        match Self::examine(sources.clone(), options, Depth::Whole) {
            // A file was not UTF-8 throughout.
            Err(error) if error.types_changed() => {
                let reopened =
                    sources.iter().map(|source| formats::open(&source.layout().path, options, Depth::Whole));
                Self::examine(reopened.collect::<Result<_>>()?, options, Depth::Whole)
            }
            outcome => outcome,
        }
    }

    fn examine(sources: Vec<Arc<dyn CellSource>>, options: &ReadOptions, depth: Depth) -> Result<Self> {
        let files = Files::align(&sources)?;
        let layout = files.members[0].source.layout();
        let mut habits = Habits::new(options)?;
        habits.delimiter = layout.detected.delimiter.as_ref().and_then(|delimiter| delimiter.bytes().next());
        let choices = Choice::for_columns(&files.names, options)
            .map_err(|error| Error::in_file(&layout.path, error))?;
        let blank: Vec<Evidence> = choices.iter().map(|choice| choice.blank_evidence(&habits)).collect();
        let (evidence, row_count) = files.gather(&blank, &habits, depth)?;

        let typed = || evidence.iter().filter(|evidence| evidence.shows.contains(Shows::TYPE));
        habits.proven_mark = unanimous(typed().filter_map(Evidence::proven_mark));
        habits.proven_order = unanimous(typed().filter_map(Evidence::proven_order));
        let readers: Vec<ColumnReader> = (files.names.iter().zip(evidence).zip(choices))
            .map(|((name, evidence), choice)| {
                ColumnReader::new(name.clone(), evidence, choice, &habits, row_count.is_none())
            })
            .collect();
        if row_count.is_none() && readers.iter().any(|reader| reader.reading.is_assumed()) {
            return Self::reexamine(sources, options);
        }

        let is_unnamed = |index: usize| layout.detected.header && layout.names[index].is_empty();
        let shown: Vec<usize> =
            (0..readers.len()).filter(|index| !(is_unnamed(*index) && readers[*index].is_empty())).collect();
        let field =
            |index: &usize| Field::new(&readers[*index].name, readers[*index].reading.ty.arrow(), true);
        Ok(Self {
            schema: Arc::new(Schema::new(shown.iter().map(field).collect::<Vec<_>>())),
            row_count,
            bad_values: readers.iter().map(|_| Tally::default()).collect(),
            files,
            options: options.clone(),
            habits,
            readers,
            shown,
            checked: Mutex::default(),
            is_disproved: AtomicBool::new(false),
        })
    }

    pub fn byte_size(&self) -> u64 {
        self.files.members.iter().map(|member| member.source.layout().bytes).sum()
    }

    pub fn chunk_count(&self) -> usize {
        self.files.chunks.len()
    }

    pub fn is_guess(&self) -> bool {
        self.row_count.is_none()
    }

    pub fn is_disproved(&self) -> bool {
        self.is_disproved.load(Ordering::Relaxed)
    }

    pub fn is_settled(&self) -> bool {
        let checked = self.checked.lock();
        let is_checked =
            !checked.is_empty() && checked.values().all(|chunks| chunks.len() == self.chunk_count());
        !self.is_guess() || (is_checked && !self.is_disproved())
    }

    pub fn reads_like(&self, other: &Self) -> bool {
        let encodings = |table: &Self| -> Vec<_> {
            table
                .files
                .members
                .iter()
                .map(|member| member.source.layout().detected.encoding.clone())
                .collect()
        };
        !self.is_disproved()
            && self.schema == other.schema
            && encodings(self) == encodings(other)
            && self.readers.iter().zip(&other.readers).all(|(left, right)| left.reading == right.reading)
    }

    pub fn read_chunk(self: Arc<Self>, chunk: usize, columns: &[usize]) -> Result<Batches> {
        let schema = project(&self.schema, columns)?;
        // The key past the last column stands for the rows themselves, which are checked with any columns.
        let keys: Vec<usize> = columns.iter().copied().chain([self.shown.len()]).collect();
        keys.iter().for_each(|key| _ = self.checked.lock().entry(*key).or_default());

        let mut blocks = self.files.blocks(chunk).map_err(|error| self.noting(error))?;
        let mut counts = [Count::default(); 2];
        let mut wanted: Vec<(usize, Count)> =
            columns.iter().map(|column| (self.shown[*column], Count::default())).collect();
        let mut has_failed = false;
        Ok(Box::new(std::iter::from_fn(move || {
            while !has_failed && let Some(block) = blocks.next() {
                let batch = block.and_then(|block| {
                    self.files.count_left_out(chunk, &block, &mut counts);
                    self.parse(chunk, &block, &schema, &mut wanted)
                });
                has_failed = batch.is_err();
                if !batch.as_ref().is_ok_and(|batch| batch.num_rows() == 0) {
                    return Some(batch.map_err(|error| self.noting(error)));
                }
            }
            if !has_failed {
                let mut checked = self.checked.lock();
                keys.iter().for_each(|key| _ = checked.entry(*key).or_default().insert(chunk));
            }
            None
        })))
    }

    fn noting(&self, error: Error) -> Error {
        self.is_disproved.fetch_or(error.types_changed(), Ordering::Relaxed);
        error
    }

    fn parse(
        &self,
        chunk: usize,
        block: &Block,
        schema: &SchemaRef,
        wanted: &mut [(usize, Count)],
    ) -> Result<RecordBatch> {
        let member = self.files.member(chunk);
        let path = &member.source.layout().path;
        if self.is_guess() && self.shown.len() < self.readers.len() {
            let mut hidden = (0..self.readers.len()).filter(|index| self.shown.binary_search(index).is_err());
            let has_value = |column| (0..block.rows()).any(|row| block.cell(row, column).kind != Kind::Null);
            if hidden.any(|index| has_value(member.columns[index])) {
                return Err(Error::wrong_guess(path));
            }
        }
        let parse = |(index, count): &mut (usize, Count)| {
            let reader = &self.readers[*index];
            let (array, bad_rows) =
                reader.read(block, member.columns[*index], &self.habits).map_err(|fault| match fault {
                    Fault::WrongGuess => Error::wrong_guess(path),
                    Fault::BadValue { row, problem } => {
                        Error::at(path, &member.source.place(block.position(row)), problem)
                    }
                })?;
            count.add(bad_rows.len(), || block.position(bad_rows[0]));
            self.bad_values[*index].record(chunk, *count);
            Ok(array)
        };
        new_batch(schema, wanted.iter_mut().map(parse).collect::<Result<_>>()?, block.rows())
    }

    pub fn detected(&self) -> Detected {
        let column = |index: &usize| self.readers[*index].detected(self.bad_values[*index].total());
        Detected {
            file_count: self.files.members.len() as u32,
            columns: self.shown.iter().map(column).collect(),
            ..self.files.members[0].source.layout().detected.clone()
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let layouts = || self.files.members.iter().map(|member| member.source.layout());
        let first = self.files.members[0].source.layout();
        let mut warnings: Vec<Error> = layouts()
            .flat_map(|layout| layout.warnings.iter().map(|text| Error::in_file(&layout.path, text)))
            .take(20)
            .collect();

        let renamed: Vec<String> =
            (self.shown.iter().filter(|index| first.names[**index] != self.files.names[**index]))
                .map(|index| quoted(&self.files.names[*index]))
                .take(10)
                .collect();
        if first.detected.header && !renamed.is_empty() {
            warnings.push(Error::in_file(
                &first.path,
                format!("blank or repeated headers were named {}", renamed.join(", ")),
            ));
        }
        warnings.extend(
            self.readers
                .iter()
                .filter_map(ColumnReader::warning)
                .map(|text| Error::in_file(&first.path, text)),
        );

        let mut report = |tally: &Tally, describe: &dyn Fn(usize, String) -> String| {
            if let Some((chunk, count)) = tally.sum() {
                let source = &self.files.member(chunk).source;
                warnings.push(Error::in_file(
                    &source.layout().path,
                    describe(count.total, source.place(count.first_position)),
                ));
            }
        };
        report(&self.files.blank_rows, &|total, _| {
            format!(
                "left out {} without any value. Keep blank rows (--keep-blank-rows) to read them as nulls",
                counted(total, "row")
            )
        });
        let action =
            if self.options.ragged_rows == Some(crate::RaggedRows::Pad) { "padded" } else { "skipped" };
        report(&self.files.ragged_rows, &|total, place| {
            format!("{action} {}, the first at {place}", counted(total, "ragged row"))
        });
        for (reader, tally) in self.readers.iter().zip(&self.bad_values) {
            report(tally, &|total, place| {
                format!(
                    "{} in column {} became null, the first at {place}",
                    counted(total, "bad value"),
                    quoted(&reader.name)
                )
            });
        }
        warnings.iter().map(Error::to_string).collect()
    }
}

fn unanimous<T: PartialEq>(mut votes: impl Iterator<Item = T>) -> Option<T> {
    votes.next().filter(|first| votes.all(|vote| vote == *first))
}
