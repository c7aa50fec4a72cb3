//! Results as pages that need no other file. The templates escape all that they are given.

mod chart;
mod comparison;
mod difference;
mod render;

pub use comparison::ComparisonPage;
pub use difference::DifferencePage;
