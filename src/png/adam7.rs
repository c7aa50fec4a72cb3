//! Adam7 interlacing (section 8.2): seven smaller images, each filling in between the pixels of those
//! before it. An image that is not interlaced is one pass over every pixel.

/// Where a pass's pixels lie: the first, and the steps to the next across and down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) step_x: u32,
    pub(crate) step_y: u32,
}

const fn pass(x: u32, y: u32, step_x: u32, step_y: u32) -> Pass {
    Pass { x, y, step_x, step_y }
}

pub(crate) fn passes(is_interlaced: bool) -> &'static [Pass] {
    const WHOLE: [Pass; 1] = [pass(0, 0, 1, 1)];
    const ADAM7: [Pass; 7] = [
        pass(0, 0, 8, 8),
        pass(4, 0, 8, 8),
        pass(0, 4, 4, 8),
        pass(2, 0, 4, 4),
        pass(0, 2, 2, 4),
        pass(1, 0, 2, 2),
        pass(0, 1, 1, 2),
    ];
    if is_interlaced { &ADAM7 } else { &WHOLE }
}

impl Pass {
    /// Its width and height in an image of the given size. A pass with no columns has no rows either,
    /// and so not even filter bytes.
    pub(crate) fn size(self, width: u32, height: u32) -> (u32, u32) {
        let columns = width.saturating_sub(self.x).div_ceil(self.step_x);
        let rows = height.saturating_sub(self.y).div_ceil(self.step_y);
        if columns == 0 || rows == 0 { (0, 0) } else { (columns, rows) }
    }

    /// Copies its pixels out of a `row` of the image.
    pub(crate) fn extract(self, row: &[u8], pixel_bytes: usize, out: &mut [u8]) {
        let from = &row[self.x as usize * pixel_bytes..];
        copy_pixels(from, self.step_x as usize, out, 1, pixel_bytes);
    }

    /// Copies one of its rows into a row of the image, `shift` pixels right of where they belong.
    fn scatter(self, pixels: &[u8], pixel_bytes: usize, shift: u32, row: &mut [u8]) {
        let to = row.get_mut((self.x + shift) as usize * pixel_bytes..).unwrap_or_default();
        copy_pixels(pixels, 1, to, self.step_x as usize, pixel_bytes);
    }
}

/// Fills `out` with these `rows` of an image, from the pixels of its passes, one after another. If some
/// are missing, each pixel that is there fills the block that they would have refined, as in a browser.
pub(crate) fn weave(
    mut pixels: &[u8],
    (width, height): (u32, u32),
    pixel_bytes: usize,
    rows: std::ops::Range<u32>,
    out: &mut [u8],
) {
    let row_bytes = width as usize * pixel_bytes;
    let is_complete = pixels.len() == row_bytes * height as usize;
    for pass in passes(true) {
        let (columns, pass_rows) = pass.size(width, height);
        let len = columns as usize * pixel_bytes;
        let ours =
            pixels.split_off(..pixels.len().min(len * pass_rows as usize)).unwrap_or_default();
        let (block_width, block_height) =
            if is_complete { (1, 1) } else { (pass.step_x - pass.x, pass.step_y - pass.y) };
        for (y, out) in rows.clone().zip(out.chunks_exact_mut(row_bytes)) {
            let start = (y / pass.step_y) as usize * len;
            let is_covered = (pass.y..pass.y + block_height).contains(&(y % pass.step_y));
            if let Some(row) = ours.get(start..start + len).filter(|_| is_covered) {
                (0..block_width).for_each(|shift| pass.scatter(row, pixel_bytes, shift, out));
            }
        }
    }
}

fn copy_pixels(from: &[u8], from_step: usize, to: &mut [u8], to_step: usize, pixel_bytes: usize) {
    fn copy<const N: usize>(from: &[u8], from_step: usize, to: &mut [u8], to_step: usize) {
        let (from, to) = (from.as_chunks::<N>().0, to.as_chunks_mut::<N>().0);
        for index in 0..from.len().div_ceil(from_step).min(to.len().div_ceil(to_step)) {
            to[index * to_step] = from[index * from_step];
        }
    }
    match pixel_bytes {
        _ if from_step == to_step => to.copy_from_slice(from),
        1 => copy::<1>(from, from_step, to, to_step),
        2 => copy::<2>(from, from_step, to, to_step),
        3 => copy::<3>(from, from_step, to, to_step),
        4 => copy::<4>(from, from_step, to, to_step),
        6 => copy::<6>(from, from_step, to, to_step),
        _ => copy::<8>(from, from_step, to, to_step),
    }
}
