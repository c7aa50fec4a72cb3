//! The crate's [`Metadata`] as the fields of the Python class of that name, and back.

use pixwring::Metadata;
use pyo3::prelude::*;

/// Texts by keyword, the resolution, the ICC profile, Exif, XMP, and other chunks by type.
#[derive(FromPyObject, IntoPyObject)]
pub(crate) struct Fields(
    Vec<(String, String)>,
    Option<(f64, f64)>,
    Option<Vec<u8>>,
    Option<Vec<u8>>,
    Option<String>,
    Vec<([u8; 4], Vec<u8>)>,
);

impl Fields {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        let string = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let texts = metadata.texts().map(|text| (text.keyword().into(), text.text().into()));
        let comments = metadata
            .comments()
            .map(|comment| ("Comment".into(), string(comment).replace('\0', "")));
        let dpi = metadata.dpi();
        let has_field = |kind: &[u8; 4]| kind == b"eXIf" || (kind == b"pHYs" && dpi.is_some());
        let chunks = metadata.chunks().filter(|(kind, _)| !has_field(kind));
        Self(
            texts.chain(comments).collect(),
            dpi,
            metadata.icc_profile().map(Vec::from),
            metadata.exif().map(Vec::from),
            metadata.xmp().map(string),
            chunks.map(|(kind, data)| (*kind, data.into())).collect(),
        )
    }

    pub(crate) fn into_metadata(self) -> pixwring::Result<Metadata> {
        let Self(texts, dpi, icc_profile, exif, xmp, chunks) = self;
        let mut metadata = Metadata::default();
        for (kind, data) in chunks.into_iter().chain(exif.map(|exif| (*b"eXIf", exif))) {
            metadata = metadata.with_chunk(kind, data);
        }
        if let Some(profile) = icc_profile {
            metadata = metadata.with_icc_profile(profile);
        }
        if let Some((across, down)) = dpi {
            metadata = metadata.with_dpi(across, down)?;
        }
        if let Some(packet) = xmp {
            metadata = metadata.with_xmp(&packet);
        }
        for (keyword, text) in texts {
            metadata = metadata.with_text(&keyword, &text)?;
        }
        Ok(metadata)
    }
}
