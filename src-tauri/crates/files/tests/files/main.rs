//! Reading and writing files, through the public interface.

mod cases;
mod encodings;
mod excel;
mod folders;
mod large;
mod limits;
mod parquet_pages;
mod parquet_types;
mod round_trip;
mod support;
mod writing;
