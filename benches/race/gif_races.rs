//! GIF against the `gif` crate, and against `weezl` doing the LZW alone. Decoding ends at palette
//! indices, and encoding starts from them.

use std::rc::Rc;

use pixwring::gif::Document;
use weezl::BitOrder;

use crate::race::{Job, Race};

pub fn all() -> [Race; 2] {
    let race = |name, compares_sizes, prepare| Race {
        name,
        signature: b"GIF8",
        contestants: ["pixwring", "gif", "weezl"].map(String::from).into(),
        ours: 1,
        compares_sizes,
        runs_by_default: true,
        prepare,
    };
    [race("gif-decode", false, decode), race("gif-encode", true, encode)]
}

/// With `keep_compressed`, a frame's buffer is its minimum code size and then its LZW data.
fn peer_frames(file: &[u8], keep_compressed: bool) -> Vec<gif::Frame<'static>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(keep_compressed);
    options
        .read_info(file)
        .expect("gif reads the header")
        .into_iter()
        .collect::<Result<_, _>>()
        .expect("gif decodes the file")
}

fn decode(file: &[u8]) -> Vec<Job<'_>> {
    let ours = move || Document::decode(file).expect("pixwring decodes the file");
    assert!(
        ours()
            .frames()
            .iter()
            .map(|frame| frame.indices())
            .eq(peer_frames(file, false).iter().map(|frame| &frame.buffer[..])),
        "the decoders disagree"
    );
    let compressed = peer_frames(file, true);
    let expand = |frame: &gif::Frame<'_>| {
        let mut indices = vec![0; usize::from(frame.width) * usize::from(frame.height)];
        let (mut decoder, mut codes, mut filled) =
            (weezl::decode::Decoder::new(BitOrder::Lsb, frame.buffer[0]), &frame.buffer[1..], 0);
        while filled < indices.len() {
            let step = decoder.decode_bytes(codes, &mut indices[filled..]);
            assert!(step.consumed_in + step.consumed_out > 0, "weezl decodes the frame");
            (codes, filled) = (&codes[step.consumed_in..], filled + step.consumed_out);
        }
        indices
    };
    vec![
        Box::new(move || ours().frames().len()),
        Box::new(move || peer_frames(file, false).len()),
        Box::new(move || compressed.iter().map(expand).collect::<Vec<_>>().len()),
    ]
}

fn encode(file: &[u8]) -> Vec<Job<'_>> {
    let mut document = Document::decode(file).expect("pixwring decodes the file");
    *document.metadata_mut() = Default::default();
    let (width, height, plays) = (
        document.header().width() as u16,
        document.header().height() as u16,
        document.header().plays(),
    );
    let global: Vec<u8> = document
        .global_palette()
        .iter()
        .flat_map(|palette| palette.colors())
        .flat_map(|color| &color[..3])
        .copied()
        .collect();
    let frames = Rc::new(peer_frames(file, false));
    let for_weezl = frames.clone();

    let with_gif = move || {
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, &global)?;
        if plays != 1 {
            encoder.set_repeat(if plays == 0 {
                gif::Repeat::Infinite
            } else {
                gif::Repeat::Finite((plays - 1) as u16)
            })?;
        }
        frames.iter().try_for_each(|frame| encoder.write_frame(frame))?;
        encoder.into_inner()
    };
    let with_weezl = |frame: &gif::Frame<'_>| {
        let min_code_size =
            (frame.buffer.iter().fold(2, |all, index| all | index)).ilog2() as u8 + 1;
        weezl::encode::Encoder::new(BitOrder::Lsb, min_code_size)
            .encode(&frame.buffer)
            .expect("weezl encodes the frame")
            .len()
    };
    vec![
        Box::new(move || {
            document.encode(&Default::default()).expect("pixwring encodes the frames").len()
        }),
        Box::new(move || with_gif().expect("gif encodes the frames").len()),
        Box::new(move || for_weezl.iter().map(with_weezl).sum()),
    ]
}
