//! Which of an input's metadata goes to the output, and what to say about the rest.

use super::options::{OutputOptions, OutputType};
use crate::animation::source::Remarks;
use crate::gif::extension::is_signature;
use crate::pixel::exif;
use crate::pixel::metadata::{Content, Entry, Metadata};
use crate::png::form::departure;
use crate::png::write::metadata::profile_suits;

/// How much metadata to leave out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strip {
    /// None of it.
    #[default]
    None,
    /// All but what changes the look: colour information, and Exif's orientation.
    Safe,
    /// All of it.
    All,
}

pub(crate) const COLOR_CHUNKS: [&[u8; 4]; 6] =
    [b"sRGB", b"gAMA", b"cHRM", b"cICP", b"mDCV", b"cLLI"];

/// Those of `entries` that are neither stripped nor replaced.
pub(super) fn carried(entries: &[Entry], options: &OutputOptions) -> Vec<Entry> {
    let all = Metadata { entries: entries.into() };
    let carry = |entry: &Entry| match (options.strip, &*entry.content) {
        (_, content) if options.added.supersedes(content) => None,
        (_, content) if options.output_type.is_png() && departure(content, &all).is_some() => None,
        (Strip::None, _) | (Strip::Safe, Content::IccProfile { .. }) => Some(entry.clone()),
        (Strip::Safe, Content::Chunk { kind, .. }) if COLOR_CHUNKS.contains(&kind) => {
            Some(entry.clone())
        }
        (Strip::Safe, Content::Chunk { kind: [b'e', b'X', b'I', b'f'], data, .. }) => {
            let content = Content::Chunk {
                kind: *b"eXIf",
                data: exif::with_only(exif::orientation(data)?),
                layout: None,
            };
            Some(Entry { content: content.into(), ..*entry })
        }
        (Strip::Safe | Strip::All, _) => None,
    };
    entries.iter().filter_map(carry).collect()
}

/// Warns of what changes the look, or was asked for, and is not in the output. `early` of the input's
/// entries were known before the output was begun.
pub(super) fn warn_of_losses(
    input: &Metadata,
    early: usize,
    has_color: bool,
    options: &OutputOptions,
    remarks: &mut Remarks,
) {
    let output = options.output_type;
    let name = output.extension().to_uppercase();
    let kept = Metadata { entries: carried(&input.entries, options) };
    let has_own_curve = kept.gamma().is_some_and(|gamma| (2.2 * gamma - 1.0).abs() > 0.05)
        || kept.chunk(b"cHRM").is_some();
    if output == OutputType::Gif
        && has_own_curve
        && kept.srgb_intent().is_none()
        && kept.icc_profile().is_none()
    {
        remarks.notes.push(
            "GIF cannot hold the gamma or the primaries, so colours may look different".into(),
        );
    }
    let mut warn = |warning: String| remarks.warnings.push(warning);
    if output.is_png() && options.strip != Strip::All {
        let faults = input.contents().filter_map(|content| departure(content, input));
        faults.for_each(|fault| warn(format!("{fault}, so it is left out")));
    }
    if let Some(profile) = kept.icc_profile() {
        let is_early = input
            .contents()
            .take(early)
            .any(|content| matches!(content, Content::IccProfile { .. }));
        if output == OutputType::Gif && profile_suits(profile, true) {
            warn(
                "the ICC colour profile is kept, but browsers ignore it in a GIF, so colours may \
                 look different"
                    .into(),
            );
        } else if !(output.is_png() && is_early && profile_suits(profile, has_color)) {
            warn(format!(
                "the ICC colour profile is lost, as this {name} cannot hold it, so colours may \
                 look different"
            ));
        }
    }
    if !output.is_png() && kept.cicp().is_some() {
        warn(format!(
            "the cICP colour profile is lost, as {name} cannot hold it, so colours may look \
             different"
        ));
    }
    if !output.is_png() && kept.exif().and_then(exif::orientation).is_some() {
        warn(format!(
            "the Exif orientation is lost, as {name} cannot hold it, so the image may look turned"
        ));
    }
    if output.is_ours()
        && kept.contents().any(|content| content.is_chunk(b"caBX") || is_signature(content))
    {
        warn("the C2PA signature is dropped, since any change to the file breaks it".into());
    }
    let fits = |content: &Content| {
        output.is_png() || (output == OutputType::Gif && !matches!(content, Content::Chunk { .. }))
    };
    if !options.added.contents().all(fits) {
        warn(format!(
            "{name} cannot hold the {} that was given",
            if options.added.dpi().is_some() { "resolution" } else { "metadata" }
        ));
    }
}
