//! The failures of a golden test, as one page.

use pixwring::Image;
use pixwring::diff::Difference;
use serde_json::{Value, json};

use super::render::{png_in_base64, render};
use crate::base::error::{Error, Result};
use crate::report::findings::{Tally, findings};
use crate::report::words::escape;

/// Our choice of how many bytes of pictures a browser can be expected to open at once.
const MAX_PICTURE_BYTES: usize = 48 << 20;
/// A picture with no side this long is enlarged, so that its pixels can be told apart.
const SMALL: u32 = 256;

/// The page that `pixwring diff --html` writes. Compare with [`with_picture`](crate::diff::DiffOptions::with_picture) and
/// [`with_originals`](crate::diff::DiffOptions::with_originals) to have pictures on it.
///
/// ```
/// use pixwring::Input;
/// use pixwring::diff::{DiffOptions, diff};
/// use pixwring::report::html::DifferencePage;
///
/// let inputs = ["fixtures/photo.png", "fixtures/screen.png"].map(Input::from_path);
/// let options = DiffOptions::default().with_picture(true).with_originals(true);
/// let mut page = DifferencePage::new(["golden", "renders"]);
/// page.add("home.png", &diff(inputs, &Default::default(), &options)?)?;
/// assert!(page.finish().contains("1 file: 0 the same, 1 different"));
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DifferencePage {
    sides: [String; 2],
    tally: Tally,
    failures: Vec<Value>,
    picture_bytes: usize,
}

impl DifferencePage {
    /// A page for the old and the new folder, or file, of these `names`.
    pub fn new(names: [&str; 2]) -> Self {
        Self {
            sides: names.map(escape),
            tally: Tally::default(),
            failures: Vec::new(),
            picture_bytes: 0,
        }
    }

    /// Whether it still takes pictures. After 48 MiB of them, failures are listed without.
    pub fn has_room(&self) -> bool {
        self.picture_bytes < MAX_PICTURE_BYTES
    }

    /// Counts the pair called `name`, and shows it if its files differ.
    pub fn add(&mut self, name: &str, found: &Difference) -> Result<()> {
        self.tally.add(found);
        if found.is_same() {
            return Ok(());
        }
        let original = |side: usize| found.originals.as_ref().map(|both| &both[side]);
        self.show(
            name,
            "differs",
            findings(found),
            [original(0), original(1), found.picture.as_ref()],
        )
    }

    /// Shows a file that only the old folder has.
    pub fn add_missing(&mut self, name: &str, picture: Option<&Image>) -> Result<()> {
        self.tally.missing += 1;
        self.show(name, "missing", vec![("only in", self.sides[0].clone())], [picture, None, None])
    }

    /// Shows a file that only the new folder has.
    pub fn add_extra(&mut self, name: &str, picture: Option<&Image>) -> Result<()> {
        self.tally.extra += 1;
        self.show(name, "extra", vec![("only in", self.sides[1].clone())], [None, picture, None])
    }

    /// Lists a pair that could not be compared.
    pub fn add_failure(&mut self, name: &str, error: &Error) {
        self.tally.unreadable += 1;
        let findings = [("error", escape(&error.to_command_message()))];
        self.failures.push(json!({ "name": escape(name), "kind": "unreadable", "findings": findings, "pictures": [] }));
    }

    fn show(
        &mut self,
        name: &str,
        kind: &str,
        findings: Vec<(&str, String)>,
        images: [Option<&Image>; 3],
    ) -> Result<()> {
        let longest =
            |side: fn(&Image) -> u32| images.into_iter().flatten().map(side).max().unwrap_or(1);
        let (width, height) = (longest(Image::width), longest(Image::height));
        let has_room = self.has_room();
        let mut pictures = Vec::new();
        for (role, image) in ["old", "new", "difference"].into_iter().zip(images) {
            let Some(image) = image.filter(|_| has_room) else { continue };
            let data = png_in_base64(image.view())?;
            self.picture_bytes += data.len();
            // Pictures of different sizes are shown at one scale.
            let percent = 100.0 * f64::from(image.width()) / f64::from(width);
            pictures.push(json!({ "role": role, "data": data, "percent": percent }));
        }
        self.failures.push(json!({
            "name": escape(name),
            "kind": kind,
            "findings": findings,
            "pictures": pictures,
            "width": width * (SMALL / width.max(height)).max(1),
            "is_small": width.max(height) <= SMALL,
        }));
        Ok(())
    }

    /// The whole page.
    pub fn finish(self) -> String {
        let mut context = json!({
            "sides": self.sides,
            "summary": self.tally.to_string(),
            "is_full": !self.has_room(),
        });
        context["failures"] = self.failures.into();
        render(include_str!("difference.html"), context)
    }
}
