//! Decides which axes of an array are its frames, rows, columns and channels.

use super::Array;
use crate::base::error::{Error, ErrorKind, Result};

/// A last axis no longer than this is taken for channels: grey, grey and alpha, RGB or RGBA.
pub(crate) const MOST_CHANNELS: u64 = 4;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) len: u32,
    /// In bytes.
    pub(super) stride: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Axes {
    pub(super) frames: Axis,
    pub(super) rows: Axis,
    pub(super) columns: Axis,
    pub(super) channels: Axis,
}

/// A shape as Python writes it.
pub(crate) fn tuple(shape: &[u64]) -> String {
    let counts: Vec<_> = shape.iter().map(u64::to_string).collect();
    format!("({}{})", counts.join(", "), if shape.len() == 1 { "," } else { "" })
}

impl Axes {
    pub(super) fn of(array: &Array) -> Result<Self> {
        const ONE: Axis = Axis { len: 1, stride: 0 };
        let refuse = |fault: &str, remedy: &str| {
            let cause = format!("an array of shape {} {fault}", tuple(&array.shape));
            Error::new(ErrorKind::Unsupported, cause).remedy(remedy)
        };
        let mut axes = Vec::new();
        for (&len, &stride) in array.shape.iter().zip(&array.strides) {
            match u32::try_from(len) {
                Ok(0) => return Err(refuse("is empty", "check whatever was meant to fill it")),
                Ok(len) => axes.push(Axis { len, stride }),
                Err(_) => return Err(refuse("is too long for a picture", "save a part of it")),
            }
        }
        let are_channels = |axis: Axis| u64::from(axis.len) <= MOST_CHANNELS;
        let [frames, rows, columns, channels] = match axes[..] {
            [rows, columns] => [ONE, rows, columns, ONE],
            [rows, columns, channels] if are_channels(channels) => [ONE, rows, columns, channels],
            [frames, rows, columns] => [frames, rows, columns, ONE],
            [frames, rows, columns, channels] if are_channels(channels) => {
                [frames, rows, columns, channels]
            }
            // A single channel is grey wherever its axis stands.
            [frames, Axis { len: 1, .. }, rows, columns] => [frames, rows, columns, ONE],
            [_, channels, _, _] if are_channels(channels) => {
                let remedy = "put them last, with `np.moveaxis(array, 1, -1)`";
                return Err(refuse("seems to have its channels first", remedy));
            }
            _ => {
                let remedy = "give it the shape (height, width) or (height, width, channels), \
                              with 1 to 4 channels, and with frames in front for an animation";
                return Err(refuse("is no picture", remedy));
            }
        };
        Ok(Self { frames, rows, columns, channels })
    }

    /// Whether the samples of each row, of `size` bytes, lie side by side and in order.
    pub(super) fn has_packed_rows(&self, size: usize) -> bool {
        let steps_by = |axis: Axis, bytes: i64| axis.len == 1 || axis.stride == bytes;
        steps_by(self.channels, size as i64)
            && steps_by(self.columns, size as i64 * i64::from(self.channels.len))
    }

    /// Says how `shape` was taken, if it could as well have meant something else.
    pub(super) fn doubt(&self, shape: &[u64]) -> Option<String> {
        let (frames, width, height) = (self.frames.len, self.columns.len, self.rows.len);
        let (taken, other) = match *shape {
            [3 | 4, _, _] if frames > 1 => (
                format!("{frames} grey frames of {width} x {height}"),
                "if the first axis is channels, save `np.moveaxis(array, 0, -1)`",
            ),
            [_, _, _] if frames > 1 => (
                format!("{frames} grey frames of {width} x {height}"),
                "if the frames or bands are on the last axis, save `np.moveaxis(array, -1, 0)`",
            ),
            [_, _, 2] => (
                "grey and alpha".into(),
                "if the channels are two measurements, save each alone, as `array[..., 0]`",
            ),
            _ => return None,
        };
        Some(format!("the shape {} was taken as {taken}; {other}", tuple(shape)))
    }
}
