//! `pixwring compress` and `pixwring decompress`.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::slice;

use pixwring::raw::{RawFormat, RawLayout};
use pixwring::textbook::{self, CompressOptions, DecompressOptions, Method, Prediction, Predictor};
use pixwring::{Effort, ErrorKind, Limits};

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::paths::is_among;
use crate::cli::progress::Progress;
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::Terminal;
use crate::options::reading;
use crate::options::tracing::SizeArgs;
use crate::options::values::{self, Entries, PredictorChoice};

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring compress book.txt -o book.txt.gz --method gzip --effort 9
  pixwring compress book.txt -o book.pwc --method lzw --max-bits 12 --when-full freeze
  pixwring compress scan.raw -o scan.pwc --method rice --predict paeth --raw 512x512:gray";

pub(crate) const UNDO_EXAMPLES: &str = "Examples:
  pixwring decompress book.pwc -o book.txt
  pixwring decompress - -o - --method deflate";

#[derive(clap::Args)]
struct Files {
    /// Any file; - is standard input
    file: PathBuf,
    /// The file to write; - is standard output
    #[arg(short, long)]
    output: PathBuf,
}

fn method_help() -> String {
    format!("One of {}", Method::all().map(Method::name).collect::<Vec<_>>().join(", "))
}

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    #[arg(short, long, value_name = "NAME", value_parser = values::named::<Method>, help = method_help())]
    method: Method,
    /// How hard deflate, zlib, gzip, compress and ppm search [default: 4]
    #[arg(long, value_name = "0-9", value_parser = values::effort)]
    effort: Option<Effort>,
    /// Code differences from a prediction: none, left, sub, up, average or paeth
    #[arg(long, value_name = "NAME", value_parser = values::predictor)]
    predict: Option<PredictorChoice>,
    /// The shape of the file's pixels, for --predict
    #[arg(long, value_name = "WxH:FORMAT", value_parser = values::raw_layout, requires = "predict")]
    raw: Option<(RawLayout, RawFormat)>,
    /// Bytes from the start of one raw row to the next
    #[arg(long, value_name = "BYTES", requires = "raw", value_parser = values::size)]
    stride: Option<u64>,
    #[command(flatten)]
    sizes: SizeArgs,
    /// static: pairs of bytes, such as th,he,in [default: for English]
    #[arg(long, value_name = "LIST", value_parser = values::entries, allow_hyphen_values = true)]
    dictionary: Option<Entries>,
    /// ppm: the longest context [default: the best on a sample]
    #[arg(long, value_name = "0-7")]
    order: Option<u32>,
}

#[derive(clap::Args)]
pub(crate) struct UndoArgs {
    #[command(flatten)]
    files: Files,
    /// Insist on a method. Only deflate needs this; the others are known by content
    #[arg(short, long, value_name = "NAME", value_parser = values::named::<Method>)]
    method: Option<Method>,
    /// The most bytes that the file may expand to [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    max_memory: Option<u64>,
}

impl Args {
    fn prediction(&self) -> Result<Option<Prediction>> {
        let Some(PredictorChoice(Some(predictor))) = self.predict else { return Ok(None) };
        let (pixel_bytes, row_bytes) = match &self.raw {
            Some((layout, format)) => {
                let mut layout = layout.clone();
                if let Some(stride) = self.stride {
                    layout = layout.with_stride(stride)?;
                }
                (format.bits_per_pixel().div_ceil(8), layout.stride())
            }
            None if predictor == Predictor::Left => (1, 1),
            None => {
                return usage(format!(
                    "{predictor} needs to know the rows; give them with --raw WIDTHxHEIGHT:FORMAT"
                ));
            }
        };
        let Ok(row_bytes) = row_bytes.try_into() else {
            return usage("a row is over 4 GiB; check --raw and --stride");
        };
        Ok(Some(Prediction::new(predictor, pixel_bytes, row_bytes)?))
    }

    fn pairs(&self) -> Result<Option<Vec<[u8; 2]>>> {
        let pair = |entry: &String| {
            entry.as_bytes().try_into().or_else(|_| {
                usage(format!(
                    "{entry:?} in --dictionary has {} bytes; give pairs of exactly 2",
                    entry.len()
                ))
            })
        };
        self.dictionary.as_ref().map(|entries| entries.0.iter().map(pair).collect()).transpose()
    }

    fn options(&self) -> Result<CompressOptions> {
        let mut options =
            CompressOptions::new(self.method).with_effort(self.effort.unwrap_or_default());
        if let Some(search) = self.sizes.search {
            options = options.with_search(search);
        }
        if let Some(lookahead) = self.sizes.lookahead {
            options = options.with_lookahead(lookahead);
        }
        if let Some(bits) = self.sizes.max_bits {
            options = options.with_max_bits(bits);
        }
        if let Some(when_full) = self.sizes.when_full {
            options = options.with_when_full(when_full);
        }
        if let Some(order) = self.order {
            options = options.with_order(order);
        }
        if let Some(pairs) = self.pairs()? {
            options = options.with_dictionary(pairs);
        }
        if let Some(prediction) = self.prediction()? {
            options = options.with_prediction(prediction);
        }
        Ok(options)
    }
}

impl Files {
    /// Runs `job` from the file to the output, which appears only if it succeeds.
    fn through(
        &self,
        terminal: Terminal,
        job: impl FnOnce(&mut dyn Read, &mut dyn Write) -> pixwring::Result<()>,
    ) -> Result<Status> {
        if self.output != *"-" && is_among(&self.output, slice::from_ref(&self.file)) {
            return usage("the output would replace the input; give -o another name");
        }
        let mut input = reading::input(&self.file);
        let (name, progress) =
            (input.name().to_owned(), Progress::of_bytes(input.size()?, terminal));
        let mut reader = progress.watch(input.into_reader()?);
        let access = Access::of_inputs(slice::from_ref(&self.file));
        let (mut writer, pending) = output_file::create(&self.output, &access)?;
        job(&mut reader, &mut writer).map_err(|error| {
            if error.kind() == ErrorKind::Argument { error } else { error.in_file(&name) }
        })?;
        pending.commit()?;
        Ok(Status::Done)
    }
}

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let options = args.options()?.with_threads(threads);
    args.files
        .through(terminal, |reader, writer| textbook::compress_stream(reader, writer, &options))
}

pub(crate) fn undo(args: &UndoArgs, threads: usize, terminal: Terminal) -> Result<Status> {
    let limits = Limits::default()
        .with_max_memory(args.max_memory.unwrap_or(crate::cli::defaults::MAX_MEMORY));
    let mut options = DecompressOptions::default().with_limits(limits).with_threads(threads);
    if let Some(method) = args.method {
        options = options.with_method(method);
    }
    args.files.through(terminal, |reader, writer| {
        textbook::decompress_stream(reader, writer, &options).map(drop)
    })
}
