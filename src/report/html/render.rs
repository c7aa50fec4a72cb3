//! What the pages share: their frame and colours, and pictures within the page.

use base64::Engine;
use minijinja::Environment;
use minijinja::value::Serde;
use pixwring::{ImageView, png};
use serde_json::Value;

use crate::base::error::Result;

/// Fills in a `template` that extends `frame.html`.
pub(super) fn render(template: &str, context: Value) -> String {
    let mut templates = Environment::new();
    // A name's extension is what turns escaping on.
    let page = templates
        .add_template("frame.html", include_str!("frame.html"))
        .and_then(|()| templates.render_named_str("page.html", template, Serde(context)));
    page.expect("the templates are valid")
}

pub(super) fn png_in_base64(picture: ImageView<'_>) -> Result<String> {
    Ok(base64::prelude::BASE64_STANDARD.encode(png::encode(picture, &Default::default())?))
}
