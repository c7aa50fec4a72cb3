//! An array that stays in its owner's memory.

use std::fmt;
use std::io::{Read, Write};

use super::samples::gather;
use super::shape::{Axes, tuple};
use super::{Array, Kind};
use crate::base::error::{Error, Result};
use crate::base::limits::zeroed;
use crate::base::stream::Shared;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::Palette;

/// An array of numbers as NumPy describes one, for [`Input::from_array`](crate::Input::from_array). Its samples
/// are read where they lie.
///
/// Its shape and dtype mean what they do in an `.npy` file, except that floats outside 0 to 1 are refused unless a
/// range is given.
///
/// ```
/// use pixwring::Input;
/// use pixwring::convert::{OutputOptions, OutputType, convert};
/// use pixwring::raw::SharedArray;
///
/// // Two rows of three bytes, with the bottom row first.
/// let array = SharedArray::new([1, 2, 3, 4, 5, 6], "|u1", &[2, 3], &[-3, 1], 3)?;
/// let (input, mut file) = (Input::from_array("flipped", array), Vec::new());
/// convert([input], &Default::default(), &OutputOptions::new(OutputType::Png), &mut file)?;
/// assert_eq!(pixwring::decode(&file)?.as_bytes(), [4, 5, 6, 1, 2, 3]);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone)]
pub struct SharedArray {
    pub(crate) array: Array,
    pub(super) bytes: Shared,
    axes: Axes,
    pub(super) is_bgr: bool,
    pub(super) palette: Option<Palette>,
    pub(super) metadata: Metadata,
}

impl SharedArray {
    /// `dtype` is NumPy's code for a sample, such as `<u2`. `strides` are in bytes, and may be zero or negative.
    /// `origin` is the byte at which the sample with all indices 0 starts.
    ///
    /// Fails if the array is no picture or stack of pictures, or reaches outside `bytes`.
    pub fn new(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        dtype: &str,
        shape: &[usize],
        strides: &[isize],
        origin: usize,
    ) -> Result<Self> {
        if shape.len() != strides.len() {
            let cause = format!("there are {} axes and {} strides", shape.len(), strides.len());
            return Err(Error::argument(cause).remedy("give a stride for each axis"));
        }
        let array = Array {
            dtype: dtype.parse()?,
            shape: shape.iter().map(|&len| len as u64).collect(),
            strides: strides.iter().map(|&stride| stride as i64).collect(),
            origin: origin as u64,
        };
        let (axes, bytes) = (Axes::of(&array)?, Shared::new(bytes));
        array.check_fits_in(bytes.len())?;
        Ok(Self { array, bytes, axes, is_bgr: false, palette: None, metadata: Metadata::default() })
    }

    /// Sets whether its colours come as blue, green and red, which is OpenCV's order.
    #[must_use]
    pub fn with_bgr(self, is_bgr: bool) -> Self {
        Self { is_bgr, ..self }
    }

    /// Makes its samples indices into `palette`. Fails unless they are integers, in one channel.
    pub fn with_palette(self, palette: Palette) -> Result<Self> {
        if self.axes.channels.len > 1 || self.array.dtype.kind == Kind::Float {
            return Err(Error::argument(format!("{} cannot be palette indices", self.describe()))
                .remedy("give one integer for each pixel"));
        }
        Ok(Self { palette: Some(palette), ..self })
    }

    /// Gives it metadata, which a job treats as it would a file's.
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { metadata, ..self }
    }

    /// The width and height of its pictures.
    pub(crate) fn size(&self) -> (u32, u32) {
        (self.axes.columns.len, self.axes.rows.len)
    }

    fn describe(&self) -> String {
        format!("{} of shape {}", self.array.dtype, tuple(&self.array.shape))
    }

    /// Checks that it can be the frame with this `number`, in an animation that starts with `first`.
    pub(crate) fn check_follows(&self, first: &Self, number: u64) -> Result<()> {
        let form = |shared: &Self| {
            let Axes { rows, columns, channels, .. } = shared.axes;
            (shared.array.dtype, [rows.len, columns.len, channels.len])
        };
        let (fault, remedy) = if self.axes.frames.len > 1 {
            let remedy = "give each frame the shape (height, width) or (height, width, channels)";
            (format!("is {}, which is not one picture", self.describe()), remedy)
        } else if form(self) != form(first) {
            let fault = format!("is {}, and the first is {}", self.describe(), first.describe());
            (fault, "give them all one shape, dtype and byte order")
        } else if (&self.palette, self.is_bgr) != (&first.palette, first.is_bgr) {
            let fault = "has another palette or order of channels than the first".into();
            (fault, "give them all the same, or give their colours as RGB or RGBA")
        } else {
            return Ok(());
        };
        Err(Error::argument(format!("frame {number} {fault}")).remedy(remedy))
    }

    /// All that describes it, without its hold on the samples.
    pub(crate) fn without_samples(&self) -> Self {
        Self { bytes: Shared::new([]), ..self.clone() }
    }

    /// Writes the samples of its first frame in C order.
    pub(crate) fn pack(&self, out: &mut impl Write) -> Result<()> {
        let (axes, size) = (&self.axes, self.array.dtype.size);
        let mut row = zeroed(axes.columns.len as usize * axes.channels.len as usize * size)?;
        for y in 0..axes.rows.len {
            gather(&self.bytes, self.array.origin as i64, (axes, size), y..y + 1, &mut row);
            out.write_all(&row)?;
        }
        Ok(())
    }

    /// An array like this one, with the samples that [`pack`](Self::pack) wrote to `packed`.
    pub(crate) fn unpack(&self, packed: &mut impl Read) -> Result<Self> {
        let array = Array::contiguous(self.array.dtype, self.array.shape.clone(), false);
        let mut bytes = zeroed(array.byte_len() as usize)?;
        packed.read_exact(&mut bytes)?;
        Ok(Self { axes: Axes::of(&array)?, array, bytes: Shared::new(bytes), ..self.clone() })
    }
}

impl fmt::Debug for SharedArray {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SharedArray({})", self.describe())
    }
}
