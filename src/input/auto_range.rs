//! Settles the range that a job asks for, which for an automatic one takes a reading of its inputs.

use super::file::{Input, InputOptions};
use super::open::{Needs, keep, open};
use super::range::Span;
use crate::animation::source::Remarks;
use crate::base::error::Result;
use crate::raw::FloatRange;

impl Span {
    /// The range that `options` ask for. An automatic one takes a reading of all the `inputs`.
    pub(crate) fn of(
        inputs: &mut [Input],
        options: &InputOptions,
        is_for_floats: bool,
    ) -> Result<Option<Self>> {
        let mut span = Self { ends: [0.0, 1.0], is_for_floats };
        match options.range {
            None => return Ok(None),
            Some(FloatRange::Between(low, high)) => span.ends = [low.into(), high.into()],
            Some(FloatRange::Auto) => {
                let mut remarks = Remarks::default();
                for input in inputs {
                    keep(input, options)?;
                    input.hold(&options.decode.stop)?;
                    let needs = Needs { span: Some(span), ..Needs::PICTURES };
                    let mut source = open(input, options, needs)?;
                    while source.advance()? {}
                    source.remark(&mut remarks);
                }
                span.ends = remarks.extremes.unwrap_or(span.ends);
            }
        }
        Ok(Some(span))
    }
}
