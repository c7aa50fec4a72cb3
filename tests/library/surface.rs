//! The shape of the crate: which folder may use which, and what may cross threads.
//! The public interface is listed and guarded by `.ci/api`.

use std::path::Path;

use crate::support::project;

/// As in `docs/architecture.md`.
const LAYERS: [&[&str]; 12] = [
    &["base"],
    &["checksum", "huffman", "pixel"],
    &["deflate", "lzw", "filter", "quantize", "animation", "metadata"],
    &["png", "gif", "raw", "textbook", "edit"],
    &["decode"],
    &["input", "encode"],
    &["lossless", "inspect", "diff", "trace", "image_0_25"],
    &["convert"],
    &["optimize"],
    &["compare"],
    &["options", "report"],
    &["cli"],
];

/// Each file of the library, by its path within `src`.
fn sources(folder: &Path) -> Vec<(String, String)> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let name = |path: &Path| {
        path.strip_prefix(project().join("src")).unwrap().to_string_lossy().replace('\\', "/")
    };
    let read = |path: &Path| vec![(name(path), std::fs::read_to_string(path).unwrap())];
    paths.iter().flat_map(|path| if path.is_dir() { sources(path) } else { read(path) }).collect()
}

#[test]
fn a_folder_uses_only_the_layers_before_its_own() {
    let layer = |folder: &str| LAYERS.iter().position(|layer| layer.contains(&folder));
    for (path, text) in sources(&project().join("src")) {
        let Some((folder, _)) = path.split_once('/') else { continue };
        assert!(layer(folder).is_some(), "{folder} is in no layer");
        let code: String =
            text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        for after in code.split("crate::").skip(1) {
            let names = after
                .strip_prefix('{')
                .map_or(after.split([' ', ':', ';', '(', ')', '<']).next(), |list| {
                    list.split('}').next()
                });
            for used in
                names.unwrap().split(',').map(|name| name.trim().split("::").next().unwrap())
            {
                assert!(
                    used == folder || layer(used).is_some_and(|used| Some(used) < layer(folder)),
                    "{path} uses {used}"
                );
            }
        }
    }
}

/// A private field can take these away without a change to any signature. The test is that this compiles.
#[test]
fn what_holds_state_can_move_to_another_thread_and_what_holds_data_can_be_shared() {
    use pixwring::*;
    fn moves<T: Send>() {}
    fn is_shared<T: Send + Sync + std::panic::UnwindSafe>() {}
    moves::<(Decoder<&[u8]>, PushDecoder, png::Workspace, gif::Workspace)>();
    moves::<(png::Encoder<Vec<u8>>, gif::Encoder<Vec<u8>>)>();
    moves::<(deflate::Encoder<Vec<u8>>, deflate::Decoder<&[u8]>)>();
    #[cfg(feature = "jobs")]
    moves::<(Input, convert::OutputOptions, convert::Report, optimize::OptimizeOptions)>();
    is_shared::<(Image, ImageView<'_>, Header, Metadata, png::Document, gif::Document)>();
    is_shared::<(DecodeOptions, png::EncodeOptions, gif::EncodeOptions)>();
    let error: Box<dyn std::error::Error + Send + Sync> = Effort::new(10).unwrap_err().into();
    assert!(error.to_string().starts_with("there is no effort 10"));
}
