//! Which files a run writes.

use std::collections::HashSet;

use rayon::prelude::*;
use vagal_pipeline::{Column, write_parquet};
use vagal_raster::Picture;

use super::folder::Folder;
use super::{csv, wide, workbook};
use crate::analysis::table::{statistics, summaries};
use crate::assessment::{comparison, sensitivity};
use crate::base::{Problem, Result};
use crate::report::document::{Block, Figure};
use crate::report::png::{self, Pictures};
use crate::report::{self, Material};
use crate::table::Frame;
use crate::table::cells::marked;

/// Makes one table's columns, unless the study has no such table.
type Maker = fn(&Material) -> Option<Vec<Column>>;

/// The tables of a run that are also the sheets of its workbook.
const TABLES: [(&str, Maker); 8] = [
    ("epochs", |material| Some(material.results.epochs.columns())),
    ("statistics", |material| {
        Some(statistics(&material.results.analyses))
    }),
    ("summaries", |material| {
        Some(summaries(&material.results.analyses))
    }),
    ("recordings", |material| {
        Some(crate::assessment::recordings::columns(material.cohort))
    }),
    (WIDE, wide_table),
    ("comparison", |material| {
        (!material.compared.is_empty()).then(|| comparison::columns(material.compared))
    }),
    ("warnings", |material| material.warnings.columns.clone()),
    ("sensitivity", sensitivity_table),
];
const WIDE: &str = "wide";
const WORD_FILE: &str = "report.docx";

fn wide_table(material: &Material) -> Option<Vec<Column>> {
    let Material {
        cohort, results, ..
    } = *material;
    let tables: Vec<&Frame> = [&results.epochs]
        .into_iter()
        .chain(&cohort.measurements)
        .collect();
    wide::wide(cohort.subjects.as_ref(), &tables)
}

fn sensitivity_table(material: &Material) -> Option<Vec<Column>> {
    let Material {
        study,
        results,
        varied,
        ..
    } = *material;
    (!varied.is_empty()).then(|| sensitivity::columns(study, &results.analyses, varied))
}

fn derived_tables<'a>(material: &Material<'a>) -> impl Iterator<Item = (String, &'a Frame)> {
    let mut taken = HashSet::new();
    let frames = material.results.derived.iter().map(|(frame, _)| frame);
    frames.map(move |frame| {
        (
            format!("derived/{}", report::file_stem(&frame.name, &mut taken)),
            frame,
        )
    })
}

pub fn table_names(material: &Material) -> Vec<String> {
    let present = TABLES.iter().filter(|(_, make)| make(material).is_some());
    present
        .map(|(name, _)| (*name).into())
        .chain(derived_tables(material).map(|(name, _)| name))
        .collect()
}

pub fn table(material: &Material, name: &str) -> Option<Vec<Column>> {
    let columns = match TABLES.iter().find(|(known, _)| *known == name) {
        Some((_, make)) => make(material)?,
        None => derived_tables(material)
            .find(|(known, _)| known == name)?
            .1
            .columns(),
    };
    Some(marked(columns, material.cohort.is_simulated()))
}

/// Returns what the user should know about them.
pub fn write_tables(folder: &Folder, material: &Material) -> Result<Option<String>> {
    let simulated = material.cohort.is_simulated();
    let named = |name: &str| Some((name.to_owned(), table(material, name)?));
    let mut tables: Vec<_> = TABLES.iter().filter_map(|(name, _)| named(name)).collect();
    let sheets = tables.len();
    tables.extend(derived_tables(material).filter_map(|(name, _)| named(&name)));
    let note = tables.iter().all(|(name, _)| name != WIDE).then(|| {
        "wide.csv was not written: with one row for each subject, the table would be too large to open".into()
    });

    let write_files = |(name, columns): &(String, Vec<Column>)| {
        if matches!(name.as_str(), "epochs" | "statistics") {
            let metadata = [
                ("vagal.version", env!("CARGO_PKG_VERSION")),
                ("vagal.simulated", if simulated { "true" } else { "false" }),
            ];
            folder.write(&format!("{name}.parquet"), |out| {
                write_parquet(out, columns, &metadata)
            })?;
        }
        folder.write(&format!("{name}.csv"), |out| csv::write(out, columns))
    };
    let write_workbook = || {
        let sheets: Vec<(&str, &[Column])> = tables[..sheets]
            .iter()
            .map(|(name, columns)| (name.as_str(), columns.as_slice()))
            .collect();
        folder.write_bytes(
            "results.xlsx",
            workbook::workbook(&sheets)
                .map_err(|error| Problem::cannot_write("results.xlsx".as_ref(), error))?,
        )
    };
    let (book, files) = rayon::join(write_workbook, || {
        tables.par_iter().try_for_each(write_files)
    });
    files.and(book).map(|()| note)
}

pub fn write_report(folder: &Folder, material: &Material) -> Result<()> {
    let blocks = report::build(material);
    let title = &material.study.title;
    let figures: Vec<&Figure> = blocks.iter().flat_map(Block::figures).collect();
    let pictures: Pictures = figures
        .into_par_iter()
        .map(|figure| Ok((figure.file.clone(), write_figure(folder, figure)?)))
        .collect::<Result<_>>()?;
    folder.write_bytes("report.md", report::markdown::render(&blocks))?;
    folder.write_bytes("report.html", report::html::render(title, &blocks))?;
    let is_simulated = material.cohort.is_simulated();
    let word = report::docx::render(title, blocks, &pictures, is_simulated)
        .map_err(|error| Problem::cannot_write(WORD_FILE.as_ref(), error))?;
    folder.write_bytes(WORD_FILE, word)
}

/// As SVG and as PNG.
fn write_figure(folder: &Folder, figure: &Figure) -> Result<Picture> {
    folder.write_bytes(&figure.file, format!("{}\n", figure.svg))?;
    let file = png::file_of(figure);
    let picture = png::draw(figure, folder.last_result(&file))
        .map_err(|error| Problem::cannot_write(file.as_ref(), error))?;
    folder.write_bytes(&file, &picture.png)?;
    Ok(picture)
}
