//! The caller's own arrays as a source. Those that come only once are spooled as numbers and not as pixels, so that a
//! range can still be applied to them.

use super::range::{Span, of_array};
use crate::animation::delay::Delay;
use crate::animation::rows::Rows;
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::base::stream::{Spool, Store};
use crate::pixel::header::Header;
use crate::raw::SharedArray;
use crate::raw::array::ArraySource;

type Series = Box<dyn Iterator<Item = Result<(SharedArray, Delay)>> + Send>;

pub(crate) enum Arrays {
    /// A still image, or a stack of frames.
    One(SharedArray),
    Once(Series),
    /// The samples follow one another in the store, and `first` describes each frame's.
    Spooled {
        first: SharedArray,
        delays: Vec<Delay>,
        samples: Store,
    },
}

fn no_frames() -> Error {
    Error::argument("there are no frames").remedy("give at least one")
}

impl Arrays {
    /// Opens them with `span` applied to their samples.
    pub(super) fn open(
        &mut self,
        span: Option<Span>,
        options: &DecodeOptions,
    ) -> Result<Box<dyn Source>> {
        let (mut rest, frame_count, spooled): (Series, _, _) = match self {
            Self::One(shared) => {
                let open =
                    |range| Ok(Box::new(ArraySource::of_shared(shared, range, options)?) as _);
                return of_array(shared.array.dtype, span, &options.limits, open);
            }
            Self::Once(series) => {
                (std::mem::replace(series, Box::new(std::iter::empty())), None, 0)
            }
            Self::Spooled { first, delays, samples } => {
                let (first, mut stream) = (first.clone(), samples.stream_from(0));
                let unpack = move |delay| Ok((first.unpack(&mut stream)?, delay));
                let series = Box::new(delays.clone().into_iter().map(unpack));
                (series, u32::try_from(delays.len()).ok(), samples.memory())
            }
        };
        let (first, delay) = rest.next().ok_or_else(no_frames)??;
        first.check_follows(&first, 0)?;
        of_array(first.array.dtype, span, &options.limits, |range| {
            let inner = ArraySource::of_shared(&first, range, options)?;
            let header = Header { frame_count, ..inner.header().clone().with_plays(0) };
            let (first, limits) = (first.without_samples(), options.limits);
            Ok(Box::new(Played { inner, header, first, rest, frame: 0, delay, spooled, limits }))
        })
    }

    /// Makes sure that they can be opened more than once.
    pub(super) fn keep(&mut self, options: &DecodeOptions) -> Result<()> {
        let Self::Once(series) = self else { return Ok(()) };
        let (mut spool, mut delays, mut first) = (Spool::within(&options.limits), Vec::new(), None);
        for frame in series {
            options.stop.check()?;
            let ((shared, delay), number) = (frame?, delays.len() as u64);
            shared.check_follows(first.get_or_insert_with(|| shared.without_samples()), number)?;
            let (width, height) = shared.size();
            options.limits.check_canvas(width, height)?;
            options.limits.check_frames(width, height, number + 1)?;
            shared.pack(&mut spool)?;
            delays.push(delay);
        }
        let first = first.ok_or_else(no_frames)?;
        *self = Self::Spooled { first, delays, samples: spool.into_store()? };
        Ok(())
    }
}

/// One array after another, as the frames of an animation.
struct Played {
    inner: ArraySource,
    header: Header,
    first: SharedArray,
    rest: Series,
    frame: u64,
    delay: Delay,
    spooled: u64,
    limits: Limits,
}

impl Source for Played {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn advance(&mut self) -> Result<bool> {
        if self.inner.advance()? {
            return Ok(true);
        }
        let Some((next, delay)) = self.rest.next().transpose()? else { return Ok(false) };
        (self.frame, self.delay) = (self.frame + 1, delay);
        next.check_follows(&self.first, self.frame)?;
        self.limits.check_frames(self.header.width, self.header.height, self.frame + 1)?;
        self.inner.go_on_to(&next)?;
        self.inner.advance()
    }

    fn rows(&self) -> Rows<'_> {
        Rows { frame: self.frame, delay: self.delay, ..self.inner.rows() }
    }

    fn own_memory(&self) -> u64 {
        self.spooled
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
