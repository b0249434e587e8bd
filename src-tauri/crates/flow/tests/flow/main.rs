
mod editing;
mod cluster;
mod document;
mod engine;
mod large;
mod previews;
mod running;
mod support;
mod tile_cases;
