//! An inspection as text for a person.

use pixwring::Metadata;
use pixwring::inspect::{Compression, Inspection, StoredFrame};
use pixwring::png::Filter;

use crate::cli::terminal::table;
use crate::report::words::{self, blend_name, count, disposal_name, is_animated, millis, plays};

/// Our choice of how much of a text a summary shows.
const TEXT_LETTERS: usize = 200;

pub(crate) fn describe(name: &str, found: &Inspection, verbose: bool) -> Vec<String> {
    let summary = &found.summary;
    let file_type = if found.is_apng { "APNG" } else { summary.file_type.name() };
    let mut lines = vec![format!(
        "{name}: {file_type}, {}x{}, {} bytes",
        summary.width, summary.height, found.bytes
    )];
    let mut add = |label: &str, text: String| lines.push(format!("  {label:<10} {text}"));

    let palette = found
        .palette_len
        .map(|len| format!(", {}", count(len as u64, "colour")))
        .unwrap_or_default();
    let interlaced = if found.is_interlaced { ", interlaced" } else { "" };
    let bits_per_pixel = 8.0 * found.bytes as f64
        / (f64::from(summary.width) * f64::from(summary.height) * summary.frames as f64);
    add(
        "pixels",
        format!(
            "{}-bit {}{palette}{interlaced}; {bits_per_pixel:.3} bits each in the file",
            found.bit_depth,
            found.color_type.name()
        ),
    );
    if is_animated(found) {
        let (stored, shown) = (millis(summary.duration), millis(summary.shown_duration));
        let in_browsers =
            if stored == shown { String::new() } else { format!(" ({shown} ms in a browser)") };
        let hidden = if found.stored_frames.iter().any(|frame| frame.is_hidden) {
            ", after a default image that is not shown"
        } else {
            ""
        };
        add(
            "animation",
            format!(
                "{} in {stored} ms{in_browsers}, {}{hidden}",
                count(summary.frames, "frame"),
                plays(summary.plays)
            ),
        );
    }
    metadata(&found.metadata).into_iter().for_each(|(label, text)| add(label, text));
    for defect in &found.defects {
        add(
            if defect.is_damage() { "damage" } else { "defect" },
            format!("{defect} [{}]", defect.kind().name()),
        );
    }
    if found.defects.is_empty() {
        add("defects", "none".into());
    }
    if verbose {
        lines.extend(details(found));
    }
    lines
}

fn shorten(text: &str) -> String {
    words::shorten(text, TEXT_LETTERS)
}

fn metadata(metadata: &Metadata) -> Vec<(&'static str, String)> {
    let bytes = |data: &[u8]| format!("{} bytes", data.len());
    let chunks: Vec<_> = metadata.chunks().map(|(kind, _)| String::from_utf8_lossy(kind)).collect();
    let single = [
        (
            "cICP",
            metadata.cicp().map(|[primaries, transfer, _, full]| {
                format!("primaries {primaries}, transfer {transfer}, full range {full}")
            }),
        ),
        (
            "ICC",
            metadata.icc_profile().map(|profile| {
                let name =
                    metadata.icc_profile_name().map(|name| format!("{name}, ")).unwrap_or_default();
                format!("{name}a colour profile of {}", bytes(profile))
            }),
        ),
        ("sRGB", metadata.srgb_intent().map(|intent| format!("rendering intent {intent}"))),
        ("gamma", metadata.gamma().map(|gamma| gamma.to_string())),
        ("dpi", metadata.dpi().map(|(across, down)| format!("{across:.0} x {down:.0}"))),
        ("Exif", metadata.exif().map(bytes)),
        ("XMP", metadata.xmp().map(bytes)),
        ("chunks", (!chunks.is_empty()).then(|| shorten(&chunks.join(" ")))),
    ];
    let texts = metadata
        .texts()
        .map(|text| ("text", format!("{}: {}", text.keyword(), shorten(text.text()))));
    let comments =
        metadata.comments().map(|comment| ("comment", shorten(&String::from_utf8_lossy(comment))));
    single
        .into_iter()
        .filter_map(|(label, text)| Some((label, text?)))
        .chain(texts)
        .chain(comments)
        .collect()
}

fn details(found: &Inspection) -> Vec<String> {
    let hidden = found.stored_frames.iter().filter(|frame| frame.is_hidden).count();
    let number = |index: usize| {
        index.checked_sub(hidden).map_or("default".into(), |number| number.to_string())
    };
    let blocks = found
        .blocks
        .iter()
        .map(|block| vec![block.offset.to_string(), block.size.to_string(), block.name.clone()]);
    let frames = found
        .stored_frames
        .iter()
        .enumerate()
        .map(|(index, frame)| [vec![number(index)], frame_cells(frame)].concat());
    let mut deflate_blocks = Vec::new();
    for (index, frame) in found.stored_frames.iter().enumerate() {
        let Some(Compression::Deflate { blocks, .. }) = &frame.compression else { continue };
        for block in blocks {
            let numbers =
                [block.header_bits, block.bits, block.bytes, block.literals, block.matches]
                    .map(|number| number.to_string());
            deflate_blocks.push(
                [number(index), block.kind.name().into()].into_iter().chain(numbers).collect(),
            );
        }
    }
    let mut tables = vec![
        table(
            &["offset>", "size>", if deflate_blocks.is_empty() { "block" } else { "chunk" }],
            blocks,
        ),
        table(
            &["frame>", "rectangle", "delay ms>", "disposal", "blend", "bytes>", "compression"],
            frames,
        ),
    ];
    if !deflate_blocks.is_empty() {
        tables.push(table(
            &[
                "frame>",
                "Deflate block",
                "header bits>",
                "bits>",
                "bytes out>",
                "literals>",
                "matches>",
            ],
            deflate_blocks,
        ));
    }
    tables.into_iter().flat_map(|lines| [String::new()].into_iter().chain(lines)).collect()
}

fn frame_cells(frame: &StoredFrame) -> Vec<String> {
    let compression = match &frame.compression {
        Some(Compression::Deflate { filters, .. }) => {
            let used = Filter::ALL.iter().zip(filters).filter(|(_, rows)| **rows > 0);
            format!(
                "rows by filter: {}",
                used.map(|(filter, rows)| format!("{} {rows}", filter.name()))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        Some(Compression::Lzw { min_code_size, codes, clears, .. }) => {
            let places = shorten(&clears.iter().map(u64::to_string).collect::<Vec<_>>().join(", "));
            format!(
                "LZW, minimum code size {min_code_size}, {codes} codes, {} at pixel {places}",
                count(clears.len() as u64, "clear")
            )
        }
        _ => String::new(),
    };
    let rect = frame.rect;
    vec![
        format!("{}x{}+{}+{}", rect.width(), rect.height(), rect.x(), rect.y()),
        millis(frame.delay.as_duration()).to_string(),
        disposal_name(frame.disposal).into(),
        blend_name(frame.blend).into(),
        frame.compressed_bytes.unwrap_or(0).to_string(),
        compression,
    ]
}
