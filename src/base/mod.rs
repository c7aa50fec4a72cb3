//! What every other layer stands on: errors, defects, limits, effort, CPU dispatch, bits and threads.

pub(crate) mod bits;
#[cfg(target_arch = "x86_64")]
pub(crate) mod byte_table;
#[cfg(feature = "optimize")]
pub(crate) mod clock;
pub(crate) mod control;
pub(crate) mod counted;
pub(crate) mod cpu;
pub(crate) mod defect;
#[cfg(feature = "optimize")]
pub(crate) mod diagnostic;
pub(crate) mod effort;
pub(crate) mod error;
pub(crate) mod feed;
pub(crate) mod hash;
pub(crate) mod limits;
pub(crate) mod loss;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod pipeline;
pub(crate) mod stop;
#[cfg(feature = "optimize")]
pub(crate) mod stream;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(feature = "textbook")]
pub(crate) mod watched;
