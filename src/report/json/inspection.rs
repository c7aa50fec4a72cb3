//! An inspection as JSON.

use pixwring::inspect::{Block, Compression, DeflateBlock, Inspection, StoredFrame};
use pixwring::png::Filter;
use pixwring::{Defect, Metadata, Text};
use serde_json::{Map, Value, json};

use super::parts::line;
use crate::report::words::{blend_name, disposal_name, is_animated, millis, shorten};

/// Our choice: a longer text is data that someone has hidden there, or an attack.
const TEXT_LETTERS: usize = 1 << 16;

/// What `pixwring inspect --json` prints for the file called `name`. With `verbose`, it lists the blocks and frames.
pub fn inspection(name: &str, found: &Inspection, verbose: bool) -> String {
    let summary = &found.summary;
    let mut object = json!({
        "file": name,
        "format": summary.file_type.name().to_lowercase(),
        "bytes": found.bytes,
        "width": summary.width,
        "height": summary.height,
        "color_type": found.color_type.name(),
        "bit_depth": found.bit_depth,
        "palette_colors": found.palette_len,
        "interlaced": found.is_interlaced,
        "animated": is_animated(found),
        "frames": summary.frames,
        "plays": summary.plays,
        "duration_ms": millis(summary.duration),
        "shown_duration_ms": millis(summary.shown_duration),
        "metadata": metadata(&found.metadata),
        "defects": found.defects.iter().map(defect_json).collect::<Vec<_>>(),
    });
    if verbose {
        let block = |block: &Block| json!({ "name": block.name, "offset": block.offset, "size": block.size });
        object["blocks"] = found.blocks.iter().map(block).collect();
        object["stored_frames"] = found.stored_frames.iter().map(frame).collect();
    }
    line(&object)
}

fn defect_json(defect: &Defect) -> Value {
    json!({
        "kind": defect.kind().name(),
        "offset": defect.offset(),
        "message": defect.message(),
        "count": defect.count(),
        "damage": defect.is_damage(),
    })
}

fn metadata(metadata: &Metadata) -> Value {
    let text = |text: &Text| {
        let words = shorten(text.text(), TEXT_LETTERS);
        json!({ "keyword": text.keyword(), "text": words, "language": text.language() })
    };
    let comment = |comment| shorten(&String::from_utf8_lossy(comment), TEXT_LETTERS);
    json!({
        "icc_profile_bytes": metadata.icc_profile().map(<[u8]>::len),
        "icc_profile_name": metadata.icc_profile_name(),
        "xmp_bytes": metadata.xmp().map(<[u8]>::len),
        "exif_bytes": metadata.exif().map(<[u8]>::len),
        "gamma": metadata.gamma(),
        "srgb_intent": metadata.srgb_intent(),
        "cicp": metadata.cicp(),
        "dpi": metadata.dpi(),
        "texts": metadata.texts().map(text).collect::<Vec<_>>(),
        "comments": metadata.comments().map(comment).collect::<Vec<_>>(),
        "chunks": metadata.chunks().map(|(kind, _)| String::from_utf8_lossy(kind)).collect::<Vec<_>>(),
    })
}

fn frame(frame: &StoredFrame) -> Value {
    let mut object = json!({
        "x": frame.rect.x(),
        "y": frame.rect.y(),
        "width": frame.rect.width(),
        "height": frame.rect.height(),
        "delay_ms": millis(frame.delay.as_duration()),
        "disposal": disposal_name(frame.disposal),
        "blend": blend_name(frame.blend),
        "hidden": frame.is_hidden,
        "compressed_bytes": frame.compressed_bytes.unwrap_or(0),
    });
    match &frame.compression {
        Some(Compression::Deflate { filters, blocks, .. }) => {
            let rows = Filter::ALL
                .iter()
                .zip(filters)
                .map(|(filter, &rows)| (filter.name().to_owned(), rows.into()));
            object["filters"] = rows.collect::<Map<_, _>>().into();
            object["deflate_blocks"] = blocks.iter().map(deflate_block).collect();
        }
        Some(Compression::Lzw { min_code_size, codes, clears, .. }) => {
            object["lzw"] =
                json!({ "min_code_size": min_code_size, "codes": codes, "clears": clears });
        }
        _ => {}
    }
    object
}

fn deflate_block(block: &DeflateBlock) -> Value {
    let DeflateBlock { kind, header_bits, bits, bytes, literals, matches, .. } = block;
    json!({
        "type": kind.name(),
        "header_bits": header_bits,
        "bits": bits,
        "bytes": bytes,
        "literals": literals,
        "matches": matches,
    })
}
