//! The options that say which metadata to keep, which `convert` and `optimize` share.

use pixwring::convert::Strip;

use super::values;

#[derive(clap::Args)]
pub(crate) struct StripArgs {
    /// Leave out metadata: all (also if given alone), safe to keep what changes the look, or none
    #[arg(long, value_name = "LEVEL", default_value = "none", value_parser = values::strip)]
    pub(crate) strip: Strip,
    /// Keep these PNG chunks, such as pHYs,grAb, whatever --strip or their names say
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = chunk_type)]
    pub(crate) keep_chunks: Vec<[u8; 4]>,
}

fn chunk_type(text: &str) -> Result<[u8; 4], String> {
    match <[u8; 4]>::try_from(text.trim().as_bytes()) {
        Ok(kind) if kind.iter().all(u8::is_ascii_alphabetic) => Ok(kind),
        _ => Err("a chunk's type is four letters, such as pHYs; `pixwring inspect --verbose` lists a file's".into()),
    }
}
