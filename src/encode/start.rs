//! Starts the sink that suits a plan.

use super::lossy::Quantized;
use super::options::OutputType;
use super::plan::{Plan, gif_options};
use super::raw_sink::RawSink;
use super::sinks::Sink;
use super::sinks::start_png;
use crate::base::error::Result;
use crate::gif;
use std::io::Write;

pub(super) fn start<'w>(plan: &Plan, out: Box<dyn Write + 'w>) -> Result<Box<dyn Sink + 'w>> {
    let (header, options) = (&plan.header, &plan.options);
    Ok(match plan.raw_format {
        Some(format) if options.output_type == OutputType::Npy && !options.is_bare => {
            super::npy_sink::start(out, header, format, &plan.limits, |out| {
                Ok(Box::new(RawSink::new(out, format, plan)?))
            })?
        }
        Some(format) if !options.quantizing.is_lossy() => {
            Box::new(RawSink::new(out, format, plan)?)
        }
        _ if options.output_type == OutputType::Gif => Box::new(gif::Encoder::new(
            out,
            header,
            &gif_options(options, plan.metadata.clone(), plan.is_real_time),
        )?),
        _ if options.quantizing.is_lossy() => Box::new(Quantized::new(plan, out)),
        _ => start_png(plan, out)?,
    })
}
