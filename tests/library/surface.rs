//! The shape of the crate: what is public, and which folder may use which.

use std::path::Path;

use quote::ToTokens;
use syn::{ImplItem, Item, Visibility};

use crate::support::{assert_listing, project};

/// As in `docs/architecture.md`.
const LAYERS: [&[&str]; 10] = [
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
];

/// Each file of the library, by its path within `src`.
fn sources(folder: &Path) -> Vec<(String, String)> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let name = |path: &Path| {
        path.strip_prefix(project().join("src")).unwrap().to_string_lossy().replace('\\', "/")
    };
    let read = |path: &Path| vec![(name(path), std::fs::read_to_string(path).unwrap())];
    paths
        .iter()
        .filter(|path| !path.ends_with("bin"))
        .flat_map(|path| if path.is_dir() { sources(path) } else { read(path) })
        .collect()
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

/// A private field can take these away without a change to the listing. The test is that this compiles.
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

/// Without its comments, and spaced about as it is written.
fn spelt(tokens: &dyn ToTokens) -> String {
    let text = tokens.to_token_stream().to_string();
    let tight = [" :: ", " < ", "& ", " >", " ,", " (", " : ", "# [", " ;"];
    tight.iter().fold(text, |text, spaced| {
        text.replace(spaced, &if *spaced == " : " { ": ".into() } else { spaced.replace(' ', "") })
    })
}

fn marks(attributes: &[syn::Attribute]) -> String {
    let is_shown = |attribute: &&syn::Attribute| {
        ["derive", "non_exhaustive", "cfg"].iter().any(|name| attribute.path().is_ident(name))
    };
    attributes.iter().filter(is_shown).map(|attribute| spelt(attribute) + " ").collect()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn fields(fields: &syn::Fields, are_public: bool) -> String {
    let field = |field: &syn::Field| {
        format!(
            "{}{}",
            field.ident.as_ref().map_or(String::new(), |name| format!("{name}: ")),
            spelt(&field.ty)
        )
    };
    fields
        .iter()
        .filter(|field| are_public || is_public(&field.vis))
        .map(field)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The lint `unreachable_pub` sees to it that whatever says `pub` can be reached.
fn listed(item: &Item, is_ours: &dyn Fn(&str) -> bool) -> Vec<String> {
    match item {
        Item::Use(item) if is_public(&item.vis) => {
            vec![format!("{}use {}", marks(&item.attrs), spelt(&item.tree))]
        }
        Item::Mod(item) if is_public(&item.vis) => {
            vec![format!("{}mod {}", marks(&item.attrs), item.ident)]
        }
        Item::Fn(item) if is_public(&item.vis) => vec![spelt(&item.sig)],
        Item::Type(item) if is_public(&item.vis) => {
            vec![format!("type {}{} = {}", item.ident, spelt(&item.generics), spelt(&item.ty))]
        }
        Item::Struct(item) if is_public(&item.vis) => {
            vec![format!(
                "{}struct {}{} {{ {} }}",
                marks(&item.attrs),
                item.ident,
                spelt(&item.generics),
                fields(&item.fields, false)
            )]
        }
        Item::Enum(item) if is_public(&item.vis) => {
            let variant = |variant: &syn::Variant| {
                format!(
                    "    {}{} {}",
                    marks(&variant.attrs),
                    variant.ident,
                    fields(&variant.fields, true)
                )
            };
            std::iter::once(format!("{}enum {}", marks(&item.attrs), item.ident))
                .chain(item.variants.iter().map(variant))
                .collect()
        }
        Item::Impl(item) => {
            let (name, of) = (spelt(&item.self_ty), item.trait_.as_ref().map(|of| spelt(&of.1)));
            let member = |member: &ImplItem| match member {
                ImplItem::Fn(member) if is_public(&member.vis) => {
                    Some(format!("    {name}: {}", spelt(&member.sig)))
                }
                ImplItem::Const(member) if is_public(&member.vis) => {
                    Some(format!("    {name}: const {}: {}", member.ident, spelt(&member.ty)))
                }
                _ => None,
            };
            let of = of.map(|of| format!("impl {of} for {name}")).filter(|line| is_ours(line));
            of.into_iter().chain(item.items.iter().filter_map(member)).collect()
        }
        // The few items that a macro makes are listed as it is given them.
        Item::Macro(item) if item.ident.is_none() && !spelt(&item.mac.path).contains("kernel") => {
            let words = spelt(&item.mac.tokens);
            let undocumented: String = words
                .split("#[doc")
                .map(|part| part.split_once("\"]").map_or(part, |rest| rest.1))
                .collect();
            vec![format!("{}! {undocumented}", spelt(&item.mac.path))]
        }
        _ => Vec::new(),
    }
}

#[test]
fn the_public_interface_is_as_listed() {
    let files: Vec<_> = sources(&project().join("src"))
        .into_iter()
        .filter(|file| !file.0.ends_with("tests.rs"))
        .map(|(path, text)| (path, syn::parse_file(&text).unwrap()))
        .collect();
    let type_name = |item: &Item| match item {
        Item::Struct(item) if is_public(&item.vis) => Some(item.ident.to_string()),
        Item::Enum(item) if is_public(&item.vis) => Some(item.ident.to_string()),
        _ => None,
    };
    let mut listing = String::new();
    for (path, file) in &files {
        let names: Vec<_> = file
            .items
            .iter()
            .filter_map(type_name)
            .chain(["Error", "Image"].map(String::from))
            .collect();
        let is_ours = |line: &str| {
            line.split(|letter: char| !letter.is_alphanumeric())
                .any(|word| names.iter().any(|name| name == word))
        };
        let lines: Vec<_> = file.items.iter().flat_map(|item| listed(item, &is_ours)).collect();
        listing.extend(
            lines
                .iter()
                .take(1)
                .map(|_| format!("\n// {path}\n"))
                .chain(lines.iter().map(|line| format!("{}\n", line.trim_end()))),
        );
    }
    assert_listing("api.txt", listing.trim_start());
}
