//! The shape of the crate: which folder may use which, and what may cross threads.
//! The public interface is listed and guarded by `.ci/api`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::project;

/// As in `docs/architecture.md`.
const LAYERS: [&[&str]; 12] = [
    &["base"],
    &["checksum", "huffman", "pixel"],
    &["deflate", "lzw", "filter", "quantize", "animation", "metadata"],
    &["png", "gif", "raw", "textbook", "edit", "score"],
    &["decode"],
    &["input", "encode"],
    &["lossless", "inspect", "diff", "guess", "trace", "image_0_25"],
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

/// Every path that `text` names from `crate`, `super` or a module of its own, with the braces of `use` undone.
fn paths_in(text: &str) -> Vec<Vec<String>> {
    let code = text.split("#[cfg(test)]").next().unwrap().replace("pub(in crate::", "");
    let code: String =
        code.lines().map(|line| line.split("//").next().unwrap().trim().to_owned() + " ").collect();
    let (mut paths, mut prefixes, mut path) = (Vec::new(), vec![String::new()], String::new());
    for letter in code.chars() {
        if letter.is_alphanumeric() || "_:".contains(letter) {
            path.push(letter);
            continue;
        }
        let whole = prefixes.last().unwrap().clone() + &std::mem::take(&mut path);
        match letter {
            '{' => prefixes.push(if whole.ends_with("::") { whole.clone() } else { String::new() }),
            '}' if prefixes.len() > 1 => _ = prefixes.pop(),
            _ => {}
        }
        paths.extend(
            (whole.contains("::") && !whole.ends_with("::"))
                .then(|| whole.split("::").map(String::from).collect()),
        );
    }
    paths
}

#[test]
fn no_files_of_the_job_layers_import_each_other_in_a_circle() {
    let module = |path: &str| path.trim_end_matches(".rs").trim_end_matches("/mod").to_owned();
    let is_job = |path: &str| LAYERS[5..].concat().contains(&path.split('/').next().unwrap());
    let files: BTreeMap<_, _> = sources(&project().join("src"))
        .into_iter()
        .filter(|(path, _)| is_job(path))
        .map(|(path, text)| (module(&path), text))
        .collect();
    let resolve = |own: &str, path: Vec<String>| {
        let mut place: Vec<_> = own.split('/').collect();
        for name in &path {
            match &name[..] {
                "crate" => place.clear(),
                "super" => _ = place.pop(),
                name => place.push(name),
            }
        }
        (1..=place.len())
            .rev()
            .map(|len| place[..len].join("/"))
            .find(|found| files.contains_key(found))
            .filter(|found| found != own)
    };
    let uses = |(own, text): (&String, &String)| {
        (own.clone(), paths_in(text).into_iter().filter_map(|path| resolve(own, path)).collect())
    };
    let mut left: BTreeMap<String, BTreeSet<String>> = files.iter().map(uses).collect();
    assert!(left["convert/pipeline"].contains("convert/stages"));
    // A file that uses none of those that are left, or that none of them uses, is in no circle.
    while let Some(free) = left.keys().find(|&own| {
        !left[own].iter().any(|used| left.contains_key(used))
            || !left.values().any(|used| used.contains(own))
    }) {
        left.remove(&free.clone());
    }
    assert!(left.is_empty(), "{:?}", left.keys());
}
