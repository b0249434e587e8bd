
mod editing;
mod support;
mod tile_cases;
