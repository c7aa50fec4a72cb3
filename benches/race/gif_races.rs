//! GIF against the `gif` crate and `weezl` doing the LZW alone, to and from palette indices; and against
//! `image`, as far as composed RGBA frames.

use std::io::Cursor;
use std::rc::Rc;

use image::AnimationDecoder;
use pixwring::gif::Document;
use weezl::BitOrder;

use crate::race::{Job, Judged, Race};

const DECODING: Race = Race {
    name: "gif-decode",
    ours: &["pixwring"],
    peers: &["gif", "weezl"],
    judged: Judged::BySpeed,
    prepare: |file| if_gif(file, decode),
};

pub const ALL: [Race; 3] = [
    DECODING,
    Race {
        name: "gif-encode",
        judged: Judged::BySpeedAndSize,
        prepare: |file| if_gif(file, encode),
        ..DECODING
    },
    Race {
        name: "gif-frames",
        peers: &["image"],
        prepare: |file| if_gif(file, compose),
        ..DECODING
    },
];

fn if_gif(file: &[u8], prepare: fn(&[u8]) -> Vec<Job<'_>>) -> Vec<Job<'_>> {
    if file.starts_with(b"GIF8") { prepare(file) } else { Vec::new() }
}

/// `image` hands over each frame in a buffer of its own, so ours is copied into one too.
fn compose(file: &[u8]) -> Vec<Job<'_>> {
    let ours = move || -> pixwring::Result<usize> {
        let (mut decoder, mut bytes) = (pixwring::Decoder::new(file, &Default::default())?, 0);
        while let Some(frame) = decoder.next_frame()? {
            bytes += std::hint::black_box(frame.pixels().to_image()).as_bytes().len();
        }
        Ok(bytes)
    };
    let theirs = move || -> image::ImageResult<usize> {
        let frames = image::codecs::gif::GifDecoder::new(Cursor::new(file))?.into_frames();
        frames.map(|frame| Ok(frame?.buffer().len())).sum()
    };
    assert_eq!(ours().ok(), theirs().ok(), "the decoders disagree");
    vec![
        Box::new(move || ours().expect("pixwring decodes the file")),
        Box::new(move || theirs().expect("image decodes the file")),
    ]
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
