//! Takes pairs of a name and a value through the same definitions that the command's flags have.

use std::fmt::Display;

use clap::error::{ContextKind, ContextValue, ErrorKind as Fault};
use clap::{Arg, Args, Command, FromArgMatches};
use heck::ToKebabCase;
use pixwring::compare::CompareOptions;
use pixwring::convert::{OutputOptions, OutputType};
use pixwring::diff::DiffOptions;
use pixwring::guess::GuessOptions;
use pixwring::inspect::InspectOptions;
use pixwring::optimize::OptimizeOptions;
use pixwring::trace::TraceOptions;
use pixwring::{Control, Diagnostic, InputOptions};

use super::converting::ConvertArgs;
use super::examining::{CompareArgs, DiffArgs, GuessArgs, InspectArgs};
use super::foreign::advice_on;
use super::optimizing::OptimizeArgs;
use super::tracing::TraceArgs;
use super::values;
use crate::base::diagnostic::Diagnostics;
use crate::base::error::{Error, Result};

/// Options under the names of the command's flags, in any language's style: `max-bytes`, `max_bytes` or `maxBytes`.
///
/// A value is written as it is for the flag, and a flag that takes none takes `true` or `false`. Every job also
/// takes `threads`. The flags that only say where results go have no counterpart, and `palette` names a file to
/// read, unless it lists colours as in `#000000,#ff800080`. The defaults are the library's: one thread, and its
/// [`Limits`](crate::Limits).
#[derive(Clone, Debug, Default)]
pub struct NamedOptions {
    pairs: Vec<(String, String)>,
    control: Control,
}

/// What some [`NamedOptions`] come to for one job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings<T> {
    /// How to read the inputs, for the jobs that take this.
    pub reading: InputOptions,
    /// The job's own options.
    pub options: T,
    /// Which of the options that were given will have no effect.
    pub diagnostics: Vec<Diagnostic>,
}

impl<T> Settings<T> {
    fn new(reading: InputOptions, options: T, said: Diagnostics) -> Self {
        Self { reading, options, diagnostics: said.into_vec() }
    }
}

#[derive(Args)]
struct Threaded<A: Args> {
    #[command(flatten)]
    own: A,
    #[arg(long, default_value = "1")]
    threads: usize,
}

impl NamedOptions {
    /// Adds an option. One that the command takes more than once, such as `text`, may be added again.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.pairs.push((name.into(), value.to_string()));
        self
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// The options of [`convert`](crate::convert::convert). The output is PNG unless `to` says otherwise.
    pub fn for_convert(&self) -> Result<Settings<OutputOptions>> {
        let (Threaded::<ConvertArgs> { own, threads }, mut said) =
            (self.parse()?, Default::default());
        let options = own.output_options(own.to.unwrap_or(OutputType::Png), &mut said)?;
        let options = options.with_threads(threads).with_control(self.control.clone());
        Ok(Settings::new(own.input_options()?, options, said))
    }

    /// The options of [`optimize`](crate::optimize::optimize). A `time_limit` counts from now. It becomes the deadline of
    /// the job's [`Control`], so give yours [here](Self::with_control), and not to the result.
    pub fn for_optimize(&self) -> Result<Settings<OptimizeOptions>> {
        let (Threaded::<OptimizeArgs> { own, threads }, mut said) =
            (self.parse()?, Default::default());
        let options = own.options(self.control.clone(), &mut said)?.with_threads(threads);
        Ok(Settings::new(Default::default(), options, said))
    }

    /// The options of [`compare`](crate::compare::compare).
    pub fn for_compare(&self) -> Result<Settings<CompareOptions>> {
        let Threaded::<CompareArgs> { own, threads } = self.parse()?;
        Ok(Settings::new(
            own.reading.options()?,
            own.options().with_threads(threads).with_control(self.control.clone()),
            Default::default(),
        ))
    }

    /// The options of [`diff`](crate::diff::diff).
    pub fn for_diff(&self) -> Result<Settings<DiffOptions>> {
        let Threaded::<DiffArgs> { own, .. } = self.parse()?;
        let reading = own.reading.options()?;
        Ok(Settings::new(
            reading,
            own.options()?.with_control(self.control.clone()),
            Default::default(),
        ))
    }

    /// The options of [`guess`](crate::guess::guess).
    pub fn for_guess(&self) -> Result<Settings<GuessOptions>> {
        let Threaded::<GuessArgs> { own, .. } = self.parse()?;
        Ok(Settings::new(
            Default::default(),
            own.options().with_control(self.control.clone()),
            Default::default(),
        ))
    }

    /// The options of [`inspect`](crate::inspect::inspect).
    pub fn for_inspect(&self) -> Result<Settings<InspectOptions>> {
        let Threaded::<InspectArgs> { own, .. } = self.parse()?;
        Ok(Settings::new(
            Default::default(),
            own.options().with_control(self.control.clone()),
            Default::default(),
        ))
    }

    /// The options of [`trace`](crate::trace::trace). A list that starts with `@` names no file here.
    pub fn for_trace(&self) -> Result<Settings<TraceOptions>> {
        let Threaded::<TraceArgs> { own, .. } = self.parse()?;
        Ok(Settings::new(
            Default::default(),
            own.options(|list| Ok(list.into()))?.with_control(self.control.clone()),
            Default::default(),
        ))
    }

    fn parse<A: Args>(&self) -> Result<Threaded<A>> {
        let bare = Command::new("pixwring").no_binary_name(true).disable_help_flag(true);
        let mut command = Threaded::<A>::augment_args(bare);
        command.build();
        let mut words = Vec::new();
        for (name, value) in &self.pairs {
            let flag = name.to_kebab_case();
            let is_switch = |arg: &Arg| is_called(arg, &flag) && !arg.get_action().takes_values();
            if !command.get_arguments().any(is_switch) {
                words.push(format!("--{flag}={value}"));
            } else if values::switch(value).map_err(|remedy| bad_value(name, value, remedy))? {
                words.push(format!("--{flag}"));
            }
        }
        let parsed = command
            .try_get_matches_from_mut(words)
            .and_then(|matches| Threaded::from_arg_matches(&matches));
        parsed.map_err(|fault| self.explain(&command, &fault))
    }

    /// Words a parser's error with the options spelled as the caller spelled them.
    fn explain(&self, command: &Command, fault: &clap::Error) -> Error {
        let name = |shown: &String| {
            let arg = command.get_arguments().find(|arg| arg.to_string() == *shown);
            let flag = arg.and_then(Arg::get_long).unwrap_or(shown.trim_start_matches('-'));
            let given = self.pairs.iter().find(|(name, _)| name.to_kebab_case() == flag);
            given.map_or(flag, |(name, _)| name).to_owned()
        };
        let names = |kind| match fault.get(kind) {
            Some(ContextValue::String(shown)) => name(shown),
            Some(ContextValue::Strings(shown)) => {
                shown.iter().map(name).collect::<Vec<_>>().join(" and ")
            }
            _ => String::new(),
        };
        let (this, other) = (names(ContextKind::InvalidArg), names(ContextKind::PriorArg));
        let advice = advice_on(&this.to_kebab_case());
        let (cause, remedy): (_, String) = match (fault.kind(), names(ContextKind::SuggestedArg)) {
            (Fault::UnknownArgument, _) if advice.is_some() => {
                (format!("this job has no option {this:?}"), advice.unwrap_or_default().into())
            }
            (Fault::UnknownArgument, near) if near.is_empty() => (
                format!("this job has no option {this:?}"),
                "its options have the names of the command's flags".into(),
            ),
            (Fault::UnknownArgument, near) => {
                (format!("this job has no option {this:?}"), format!("the nearest is {near}"))
            }
            (Fault::ArgumentConflict, _) if this == other => {
                (format!("{this} is given twice"), "give it once".into())
            }
            (Fault::ArgumentConflict, _) => {
                (format!("{this} cannot be used with {other}"), "leave one out".into())
            }
            (Fault::MissingRequiredArgument, _) => {
                (format!("an option that was given needs {this}"), "give that too".into())
            }
            _ => {
                let value = fault.get(ContextKind::InvalidValue).map(ToString::to_string);
                let reason = std::error::Error::source(fault).map(ToString::to_string);
                return bad_value(
                    &this,
                    &value.unwrap_or_default(),
                    reason.unwrap_or("give it a value".into()),
                );
            }
        };
        Error::argument(cause).remedy(remedy)
    }
}

fn is_called(arg: &Arg, flag: &str) -> bool {
    arg.get_long() == Some(flag)
        || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&flag))
}

fn bad_value(name: &str, value: &str, remedy: String) -> Error {
    Error::argument(format!("{name} cannot be {value:?}")).remedy(remedy)
}
