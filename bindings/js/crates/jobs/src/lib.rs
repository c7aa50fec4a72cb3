//! The large module, which does every job with the command's options and replies with the command's JSON.

use pixwring::options::{NamedOptions, Settings};
use pixwring::report::json;
use pixwring::{Control, Image, Input, Result, png};
use pixwring_js_shared::{self as shared, Reply};
use wasm_bindgen::prelude::*;

/// Makes a panic throw its message. A trap that has none then means that memory ran out.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

/// Does a `job`, whose name is followed by a space and a word if it has a variant, as in `trace lzw`.
#[wasm_bindgen]
pub fn run(job: &str, inputs: Vec<shared::Input>, options: Vec<String>, reply: &Reply) {
    let mut named = NamedOptions::default().with_control(control(reply));
    for (name, value) in shared::pairs(&options) {
        named = named.with(name, value);
    }
    let (job, variant) = job.split_once(' ').unwrap_or((job, ""));
    let is_verbose = shared::pairs(&options).any(|pair| pair == ("verbose", "true"));
    let call = Call { inputs, named, reply, draws: variant == "picture" };
    let report = reply.attempt(|| match job {
        "check" => call.named.for_convert().map(|_| "{}".into()),
        "convert" => call.convert(),
        "optimize" => call.optimize(),
        "compare" => call.compare(),
        "inspect" => call.inspect(is_verbose),
        "diff" => call.diff(),
        "guess" => call.guess(),
        "trace" => call.trace(variant),
        _ => unreachable!("the package has no job called {job}"),
    });
    if let Some(report) = report {
        reply.report(&report);
    }
}

struct Call<'a> {
    inputs: Vec<shared::Input>,
    named: NamedOptions,
    reply: &'a Reply,
    /// Whether the job's heat map, contact sheet or picture of the difference is wanted.
    draws: bool,
}

impl Call<'_> {
    fn convert(&self) -> Result<String> {
        let Settings { reading, options, .. } = self.heed(self.named.for_convert()?);
        let inputs = self.inputs.iter().map(open).collect::<Result<Vec<_>>>()?;
        let mut file = Vec::new();
        let report = pixwring::convert::convert(inputs, &reading, &options, &mut file)?;
        self.reply.file(&file);
        let names: Vec<_> = self.inputs.iter().map(shared::Input::name).collect();
        Ok(json::conversion("", &names.iter().map(String::as_str).collect::<Vec<_>>(), &report))
    }

    fn optimize(&self) -> Result<String> {
        let options = self.heed(self.named.for_optimize()?).options;
        let (name, file) = (self.name(), self.inputs[0].bytes());
        let result =
            pixwring::optimize::optimize(&file, &options).map_err(|error| error.in_file(&name))?;
        self.reply.file(&result.bytes);
        Ok(json::optimization(&name, file.len() as u64, &result))
    }

    fn compare(&self) -> Result<String> {
        let Settings { reading, options, .. } = self.heed(self.named.for_compare()?);
        let found = pixwring::compare::compare(open(&self.inputs[0])?, &reading, &options)?;
        Ok(json::comparison(&self.name(), &found))
    }

    fn inspect(&self, is_verbose: bool) -> Result<String> {
        let options = self.heed(self.named.for_inspect()?).options;
        let options = options.with_heat_map(self.draws);
        let found = pixwring::inspect::inspect(open(&self.inputs[0])?, &options)?;
        self.send(found.heat_map.as_ref())?;
        if let Some(scale) = found.heat_map_scale {
            self.reply.scale(scale.zoom, scale.max_bits);
        }
        Ok(json::inspection(&self.name(), &found, is_verbose))
    }

    fn diff(&self) -> Result<String> {
        let Settings { reading, options, .. } = self.heed(self.named.for_diff()?);
        let options = options.with_picture(self.draws);
        let [old, new] = [&self.inputs[0], &self.inputs[1]];
        let found = pixwring::diff::diff([open(old)?, open(new)?], &reading, &options)?;
        self.send(found.picture.as_ref())?;
        Ok(json::difference([&old.name(), &new.name()], &found))
    }

    fn guess(&self) -> Result<String> {
        let options = self.heed(self.named.for_guess()?).options;
        let options = options.with_sheet(self.draws);
        let found = pixwring::guess::guess(open(&self.inputs[0])?, &options)?;
        self.send(found.sheet.as_ref())?;
        Ok(json::guesses(&self.name(), &found))
    }

    fn trace(&self, coder: &str) -> Result<String> {
        let coder = coder.parse()?;
        let options = self.heed(self.named.for_trace()?).options;
        Ok(json::trace(coder, &options, &pixwring::trace::trace(coder, &options)?))
    }

    fn name(&self) -> String {
        self.inputs[0].name()
    }

    /// Passes on what there is to say about the options.
    fn heed<T>(&self, settings: Settings<T>) -> Settings<T> {
        for said in &settings.diagnostics {
            let (severity, kind) = (said.severity().name(), said.kind().name());
            self.reply.diagnostic(severity, kind, None, None, &said.to_string());
        }
        settings
    }

    /// Hands over the picture that a job drew, as a PNG.
    fn send(&self, picture: Option<&Image>) -> Result<()> {
        if let Some(picture) = picture {
            self.reply.file(&png::encode(picture.view(), &Default::default())?);
        }
        Ok(())
    }
}

fn control(reply: &Reply) -> Control {
    let (control, reply) = (Control::new(), reply.clone());
    control.clone().with_progress(move |at| {
        let frames = at.frames.map(|frames| frames as f64);
        if !reply.progress(at.stage.name(), at.fraction, at.frame as f64, frames, at.method) {
            control.cancel();
        }
    })
}

fn open(input: &shared::Input) -> Result<Input> {
    let name = &input.name();
    Ok(match &input.kind()[..] {
        "picture" => Input::from_image(name, input.image()?),
        "animation" => Input::from_frames(name, input.unpack()),
        _ => Input::from_bytes(name, input.bytes()),
    })
}
