//! Writing results: to the terminal, and into the folder of a run.

pub mod csv;
pub mod folder;
pub mod manifest;
pub mod results;
mod table;
pub mod wide;
pub mod workbook;
