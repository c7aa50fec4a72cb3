//! A comparison of sizes, as one page.

use pixwring::compare::{CompareOptions, Comparison, Row, Totals};
use pixwring::{Image, ImageView, PixelFormat};
use serde_json::{Value, json};

use super::chart;
use super::render::{png_in_base64, render};
use crate::base::error::{Error, Result};
use crate::report::cells::{Shown, cells, describe};
use crate::report::grid::{Cell, Grid, Line};
use crate::report::words::{count, escape};

/// Our choice of the longest side of a thumbnail and of a heat map, whose legend must stay legible.
const THUMBNAIL: u32 = 320;
const HEAT_MAP: u32 = 640;

/// The page that `pixwring compare --html` writes. Compare with
/// [`with_pictures`](crate::compare::CompareOptions::with_pictures) to have thumbnails and heat maps on it.
#[derive(Clone, Debug, Default)]
pub struct ComparisonPage {
    grid: Grid,
    files: Vec<Value>,
    failures: Vec<String>,
}

/// The image as a PNG in Base64, with no side over `most`.
fn embedded(image: &Image, most: u32) -> Result<String> {
    let (width, height) = (image.width(), image.height());
    let shrunk = |side: u32| {
        (u64::from(side) * u64::from(most) / u64::from(most.max(width).max(height))).max(1) as u32
    };
    let rgba = image::RgbaImage::from_raw(
        width,
        height,
        image.view().convert(PixelFormat::Rgba8)?.into_bytes(),
    );
    let small = image::imageops::thumbnail(
        &rgba.expect("the pixels fill the image"),
        shrunk(width),
        shrunk(height),
    );
    png_in_base64(ImageView::new(small.width(), small.height(), PixelFormat::Rgba8, &small)?)
}

fn section(name: &str, about: String, rows: &[Row], entropies: &[Row]) -> Value {
    let (headings, shown) = cells(rows, entropies);
    let row = |shown: Shown<'_>| {
        json!({
            "name": shown.row.name,
            "kind": if shown.row.error.is_some() { "lossy" } else { "" },
            "is_entropy": shown.is_entropy,
            "percent": (1000.0 * shown.share.min(1.0)).round() / 10.0,
            "numbers": shown.numbers,
            "remark": shown.remark,
        })
    };
    json!({
        "name": escape(name),
        "about": about,
        "headings": headings,
        "rows": shown.into_iter().map(row).collect::<Value>(),
        "chart": chart::lay_out(rows),
    })
}

fn grid(grid: &Grid) -> Value {
    let line = |line: &Line| {
        let cell = |(cell, text): (&Option<Cell>, String)| {
            let kind = match cell {
                Some(cell) if cell.is_lossy => "lossy",
                Some(cell) if cell.is_file && Some(cell.bytes) == line.best() => "best",
                _ => "",
            };
            json!({ "text": text, "number": cell.map(|cell| cell.bytes), "kind": kind })
        };
        json!({ "name": line.name, "cells": line.cells.iter().zip(line.texts("*")).map(cell).collect::<Value>() })
    };
    let mut lines: Vec<_> = grid.lines().iter().map(line).collect();
    let total = if lines.len() > 1 { lines.pop() } else { None };
    json!({ "columns": grid.columns, "lines": lines, "total": total, "notes": grid.notes("*") })
}

impl ComparisonPage {
    /// An empty page, whose grid has a column for each row that these `options` name.
    pub fn new(options: &CompareOptions) -> Self {
        Self { grid: Grid::new(options), ..Self::default() }
    }

    /// Adds a section for the file called `name`.
    pub fn add(&mut self, name: &str, found: &Comparison) -> Result<()> {
        let mut section = section(name, describe(found), &found.rows, &found.entropies);
        for (key, image, most) in
            [("thumbnail", &found.picture, THUMBNAIL), ("heat_map", &found.heat_map, HEAT_MAP)]
        {
            section[key] = json!(image.as_ref().map(|image| embedded(image, most)).transpose()?);
        }
        section["is_small"] =
            json!(found.shape.is_some_and(|shape| shape.width.max(shape.height) < THUMBNAIL));
        section["notes"] = found.notes.iter().map(|note| escape(note)).collect();
        self.files.push(section);
        self.grid.add(name, found);
        Ok(())
    }

    /// Lists a file that could not be compared.
    pub fn add_failure(&mut self, error: &Error) {
        self.failures.push(escape(&error.to_command_message()));
    }

    /// The whole page, which starts with a [`Grid`], and then has the `totals` if they are given.
    pub fn finish(self, totals: Option<&Totals>) -> String {
        let files = count(self.files.len() as u64, "file");
        let totals = totals.map(|totals| section("Total", files, &totals.rows, &totals.entropies));
        let sections: Vec<_> = totals.into_iter().chain(self.files).collect();
        let context = json!({ "grid": grid(&self.grid), "sections": sections, "failures": self.failures, "version": env!("CARGO_PKG_VERSION") });
        render(include_str!("comparison.html"), context)
    }
}
