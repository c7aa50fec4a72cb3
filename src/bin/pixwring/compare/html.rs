//! A comparison as one page that needs nothing else. The template escapes all that it is given.

use std::io::Write;
use std::path::Path;

use base64::Engine;
use minijinja::Environment;
use minijinja::value::Serde;
use pixwring::compare::{Comparison, Row, Totals};
use pixwring::{Image, ImageView, PixelFormat, png};
use serde_json::{Value, json};

use super::{chart, text};
use crate::access::Access;
use crate::output_file::{self, Pending, Writer};
use crate::status::Result;
use crate::terminal::{count, escape};

/// Our choice of the longest side of a thumbnail and of a heat map, whose legend must stay legible.
const THUMBNAIL: u32 = 320;
const HEAT_MAP: u32 = 640;

pub struct Page {
    writer: Writer,
    pending: Pending,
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
    let view = ImageView::new(small.width(), small.height(), PixelFormat::Rgba8, &small)?;
    Ok(base64::prelude::BASE64_STANDARD.encode(png::encode(view, &Default::default())?))
}

fn section(name: &str, about: String, rows: &[Row], entropies: &[Row]) -> Value {
    let (headings, shown) = text::cells(rows, entropies);
    let row = |shown: text::Shown<'_>| {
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

impl Page {
    /// Opens the output at once, so that a bad path is found before the work and not after it.
    pub fn create(path: &Path, access: &Access) -> Result<Self> {
        let (writer, pending) = output_file::create(path, access)?;
        Ok(Self { writer, pending, files: Vec::new(), failures: Vec::new() })
    }

    pub fn add(&mut self, name: &str, found: &Comparison) -> Result<()> {
        let mut section = section(name, text::describe(found), &found.rows, &found.entropies);
        for (key, image, most) in
            [("thumbnail", &found.picture, THUMBNAIL), ("heat_map", &found.heat_map, HEAT_MAP)]
        {
            section[key] = json!(image.as_ref().map(|image| embedded(image, most)).transpose()?);
        }
        section["is_small"] =
            json!(found.shape.is_some_and(|shape| shape.width.max(shape.height) < THUMBNAIL));
        section["notes"] = found.notes.iter().map(|note| escape(note)).collect();
        self.files.push(section);
        Ok(())
    }

    pub fn add_failure(&mut self, error: &pixwring::Error) {
        self.failures.push(escape(&error.to_command_message()));
    }

    pub fn finish(mut self, totals: Option<&Totals>) -> Result<()> {
        let files = count(self.files.len() as u64, "file");
        let totals = totals.map(|totals| section("Total", files, &totals.rows, &totals.entropies));
        let sections: Vec<_> = totals.into_iter().chain(self.files).collect();
        let context = json!({ "sections": sections, "failures": self.failures, "version": env!("CARGO_PKG_VERSION") });
        // The name's extension is what turns escaping on.
        let page = Environment::new().render_named_str(
            "page.html",
            include_str!("page.html"),
            Serde(context),
        );
        let written = self.writer.write_all(page.expect("the template is valid").as_bytes());
        written.and_then(|()| self.writer.flush()).map_err(pixwring::Error::from)?;
        Ok(self.pending.commit()?)
    }
}
