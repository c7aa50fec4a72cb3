//! Raw dumps of known layout, cut from pictures, on which `guess` is tried.
//!
//! The formats are written here from their definitions, with none of the library's code.

/// The formats that people most often have.
pub const FORMATS: [&str; 8] =
    ["rgb24", "bgr0", "rgb565le", "gray", "gray16le", "yuyv422", "nv12", "yuv420p"];

#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn crop(&self, [x, y]: [usize; 2], [width, height]: [usize; 2]) -> Self {
        let rows = self.pixels.chunks(self.width).skip(y).take(height);
        Self { width, pixels: rows.flat_map(|row| &row[x..x + width]).copied().collect() }
    }

    /// Whether it is so nearly one colour that there is nothing to find: it has under a hundred
    /// pixels that differ both from the one to the left and from the one above.
    pub fn is_blank(&self) -> bool {
        let Self { width, pixels } = self;
        let is_corner = |&at: &usize| {
            at % width > 0 && pixels[at] != pixels[at - 1] && pixels[at] != pixels[at - width]
        };
        (*width..pixels.len()).filter(is_corner).nth(99).is_none()
    }

    /// Limited-range BT.601 for the block of pixels at `x` and `y`.
    fn ycbcr(&self, [x, y]: [usize; 2], [across, down]: [usize; 2]) -> [u8; 3] {
        let mut sum = [0.0; 3];
        for at in 0..across * down {
            let x = (x + at % across).min(self.width - 1);
            let y = (y + at / across).min(self.height() - 1);
            let pixel = self.pixels[y * self.width + x];
            (0..3).for_each(|channel| sum[channel] += f32::from(pixel[channel]));
        }
        let [red, green, blue] = sum.map(|sum| sum / (255 * across * down) as f32);
        let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
        [16.5 + 219.0 * luma, 128.5 + 126.4 * (blue - luma), 128.5 + 159.8 * (red - luma)]
            .map(|sample| sample as u8)
    }

    /// One frame in `format`, as its planes, each of them a list of rows.
    pub fn planes(&self, format: &str) -> Vec<Vec<Vec<u8>>> {
        let plane = |block: [usize; 2], bytes: &dyn Fn([usize; 2], &mut Vec<u8>)| {
            let row = |y| {
                let mut row = Vec::new();
                (0..self.width).step_by(block[0]).for_each(|x| bytes([x, y], &mut row));
                row
            };
            (0..self.height()).step_by(block[1]).map(row).collect::<Vec<_>>()
        };
        let packed = |bytes: &dyn Fn([u8; 3], &mut Vec<u8>)| {
            vec![plane([1, 1], &|[x, y], row| bytes(self.pixels[y * self.width + x], row))]
        };
        let gray = |[red, green, blue]: [u8; 3]| {
            let thousands = 299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue);
            (thousands * 257 / 1000) as u16
        };
        let luma = |at| self.ycbcr(at, [1, 1])[0];
        let luma_plane = || plane([1, 1], &|at, row| row.push(luma(at)));
        let chroma_plane = |channels: std::ops::Range<usize>| {
            plane([2, 2], &|at, row| row.extend(&self.ycbcr(at, [2, 2])[channels.clone()]))
        };
        match format {
            "rgb24" => packed(&|pixel, row| row.extend(pixel)),
            "bgr0" => packed(&|[red, green, blue], row| row.extend([blue, green, red, 0])),
            "rgb565le" => packed(&|pixel, row| {
                let [red, green, blue] = pixel.map(u16::from);
                row.extend((red >> 3 << 11 | green >> 2 << 5 | blue >> 3).to_le_bytes());
            }),
            "gray" => packed(&|pixel, row| row.push((gray(pixel) >> 8) as u8)),
            "gray16le" => packed(&|pixel, row| row.extend(gray(pixel).to_le_bytes())),
            "yuyv422" => vec![plane([2, 1], &|[x, y], row| {
                let [_, cb, cr] = self.ycbcr([x, y], [2, 1]);
                row.extend([luma([x, y]), cb, luma([x + 1, y]), cr]);
            })],
            "nv12" => vec![luma_plane(), chroma_plane(1..3)],
            "yuv420p" => vec![luma_plane(), chroma_plane(1..2), chroma_plane(2..3)],
            _ => panic!("{format} is not written here"),
        }
    }
}

/// The bytes of a frame whose first plane has rows of `stride` bytes, padded with what `fill` gives.
pub fn frame(planes: Vec<Vec<Vec<u8>>>, stride: usize, mut fill: impl FnMut() -> u8) -> Vec<u8> {
    let chroma_stride = if planes.len() == 3 { stride.div_ceil(2) } else { stride };
    let mut bytes = Vec::new();
    for (index, plane) in planes.into_iter().enumerate() {
        for mut row in plane {
            let stride = if index == 0 { stride } else { chroma_stride };
            row.resize_with(stride.max(row.len()), &mut fill);
            bytes.extend(row);
        }
    }
    bytes
}
