//! The small module, which only decodes and encodes PNG and GIF.
//!
//! It has no room for the crate's parser of options. So it takes the plain values of the common ones, and declines
//! any other call, which the module of the jobs then does or refuses. Both write the same bytes.

mod options;
mod read;
mod write;

use pixwring_js_shared::{Input, Reply};
use wasm_bindgen::prelude::*;

/// Does a whole `decode` or `encode` of one input.
#[wasm_bindgen]
pub fn run(job: &str, inputs: Vec<Input>, options: Vec<String>, reply: &Reply) {
    let input = &inputs[0];
    reply.attempt(|| {
        let result = match job {
            "decode" => read::decode(input, &options, reply),
            _ => write::encode(input, &options, reply),
        };
        result.map_err(|error| error.in_file(&input.name()))
    });
}
