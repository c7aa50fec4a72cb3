//! Builds files by hand, right or wrong, with none of the code under test.

use std::io::Write;

pub fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// Packs fields of the given widths, lowest bit first.
pub fn bits(fields: impl IntoIterator<Item = (u32, u32)>) -> Vec<u8> {
    let bits: Vec<u8> = fields
        .into_iter()
        .flat_map(|(value, width)| (0..width).map(move |bit| (value >> bit & 1) as u8))
        .collect();
    bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |packed, bit| packed << 1 | bit)).collect()
}

/// A PNG, chunk by chunk.
#[derive(Clone)]
pub struct Png(pub Vec<u8>);

impl Png {
    pub fn new(width: u32, height: u32, depth: u8, color_type: u8) -> Self {
        Self::with_methods(width, height, [depth, color_type, 0, 0, 0])
    }

    /// `fields` are the last five bytes of `IHDR`.
    pub fn with_methods(width: u32, height: u32, fields: [u8; 5]) -> Self {
        Self(b"\x89PNG\r\n\x1a\n".to_vec())
            .chunk(b"IHDR", &[&width.to_be_bytes()[..], &height.to_be_bytes(), &fields].concat())
    }

    pub fn chunk(mut self, kind: &[u8; 4], data: &[u8]) -> Self {
        let mut crc = flate2::Crc::new();
        crc.update(&[kind, data].concat());
        self.0.extend(
            [&(data.len() as u32).to_be_bytes(), kind, data, &crc.sum().to_be_bytes()].concat(),
        );
        self
    }

    pub fn with_bad_crc(mut self) -> Self {
        *self.0.last_mut().unwrap() ^= 1;
        self
    }

    /// `rows` have their filter bytes.
    pub fn idat(self, rows: &[u8]) -> Self {
        self.chunk(b"IDAT", &zlib(rows))
    }

    pub fn actl(self, frames: u32, plays: u32) -> Self {
        self.chunk(b"acTL", [frames, plays].map(u32::to_be_bytes).as_flattened())
    }

    /// A frame of 50 ms. `rect` is width, height, x and y.
    pub fn fctl(self, sequence: u32, rect: [u32; 4], dispose: u8, blend: u8) -> Self {
        let rect = rect.map(u32::to_be_bytes);
        self.chunk(
            b"fcTL",
            &[&sequence.to_be_bytes(), rect.as_flattened(), &[0, 5, 0, 0, dispose, blend]].concat(),
        )
    }

    pub fn fdat(self, sequence: u32, rows: &[u8]) -> Self {
        self.chunk(b"fdAT", &[&sequence.to_be_bytes()[..], &zlib(rows)].concat())
    }

    pub fn end(self) -> Vec<u8> {
        self.chunk(b"IEND", &[]).0
    }
}

/// The least that has the structure of an ICC profile: a header for this colour space, and one tag.
pub fn profile(space: &[u8; 4]) -> Vec<u8> {
    let mut profile = vec![0; 128];
    profile
        .extend([1, u32::from_be_bytes(*b"cprt"), 144, 176].map(u32::to_be_bytes).as_flattened());
    profile.resize(320, 7);
    for (at, field) in
        [(0, &320u32.to_be_bytes()), (12, b"mntr"), (16, space), (20, b"XYZ "), (36, b"acsp")]
    {
        profile[at..at + 4].copy_from_slice(field);
    }
    profile
}

/// The type and data of each chunk.
pub fn chunks(mut file: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut found = Vec::new();
    file = &file[8..];
    while let Some((&len, rest)) = file.split_first_chunk() {
        let (chunk, after) = rest.split_at(4 + u32::from_be_bytes(len) as usize);
        found.push((String::from_utf8_lossy(&chunk[..4]).into(), chunk[4..].to_vec()));
        file = &after[4..];
    }
    found
}

pub fn chunk_names(file: &[u8]) -> Vec<String> {
    chunks(file).into_iter().map(|chunk| chunk.0).collect()
}

/// The global palette of every [`Gif`].
pub const COLORS: [[u8; 4]; 4] =
    [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 255]];

/// The picture whose pixels are these of [`COLORS`]: `0` to `3`, `k` for black or `.` for transparent.
pub fn picture(pixels: &str) -> Vec<u8> {
    let color = |letter| match letter {
        b'.' => [0; 4],
        b'k' => [0, 0, 0, 255],
        digit => COLORS[usize::from(digit - b'0')],
    };
    pixels.bytes().flat_map(color).collect()
}

/// A GIF, block by block.
#[derive(Clone)]
pub struct Gif(pub Vec<u8>);

impl Gif {
    pub fn new(width: u16, height: u16) -> Self {
        let table: Vec<u8> = COLORS.iter().flat_map(|color| &color[..3]).copied().collect();
        Self(
            [
                b"GIF89a",
                [width, height].map(u16::to_le_bytes).as_flattened(),
                &[0x81, 1, 0],
                &table,
            ]
            .concat(),
        )
    }

    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend(bytes);
        self
    }

    fn sub_blocks(self, data: &[u8]) -> Self {
        data.chunks(255)
            .fold(self, |gif, block| gif.bytes(&[block.len() as u8]).bytes(block))
            .bytes(&[0])
    }

    pub fn extension(self, label: u8, data: &[u8]) -> Self {
        self.bytes(&[0x21, label]).sub_blocks(data)
    }

    pub fn application(self, name: &[u8], data: &[u8]) -> Self {
        self.bytes(&[0x21, 0xFF, name.len() as u8]).bytes(name).sub_blocks(data)
    }

    pub fn control(self, disposal: u8, centiseconds: u8, transparent: Option<u8>) -> Self {
        self.extension(
            0xF9,
            &[
                disposal << 2 | u8::from(transparent.is_some()),
                centiseconds,
                0,
                transparent.unwrap_or(0),
            ],
        )
    }

    /// `rect` is x, y, width and height.
    pub fn image_of_data(self, rect: [u16; 4], flags: u8, min_code_size: u8, data: &[u8]) -> Self {
        self.bytes(&[0x2C])
            .bytes(rect.map(u16::to_le_bytes).as_flattened())
            .bytes(&[flags, min_code_size])
            .sub_blocks(data)
    }

    /// Gives each code the width that the specification calls for.
    pub fn image_of_codes(self, rect: [u16; 4], min_code_size: u8, codes: &[u32]) -> Self {
        let (clear, mut since_clear) = (1u32 << min_code_size, 0);
        let fields = codes.iter().map(|&code| {
            let width = if since_clear == 0 {
                u32::from(min_code_size) + 1
            } else {
                (clear + 1 + since_clear).ilog2() + 1
            };
            since_clear = if code == clear { 0 } else { since_clear + 1 };
            (code, width.min(12))
        });
        self.image_of_data(rect, 0, min_code_size, &bits(fields))
    }

    /// Spells each index as a code of its own.
    pub fn image(self, rect: [u16; 4], indices: &[u32]) -> Self {
        self.image_of_codes(rect, 3, &[&[8], indices, &[9]].concat())
    }

    pub fn end(self) -> Vec<u8> {
        self.bytes(&[0x3B]).0
    }
}
