//! What one build of a library promises its callers, a line for each promise.
//!
//! The `public-api` crate spells each item by its public path. Here, what a caller cannot rely on is
//! left out, and lines are added for what an addition would break.

use std::collections::HashMap;
use std::path::Path;

use public_api::PublicItem;
use rustdoc_types::{Attribute, Crate, Id, Item, ItemEnum, StructKind, VariantKind};

use crate::Result;

/// Auto traits that stable Rust cannot name.
const UNSTABLE_TRAITS: [&str; 2] = ["Freeze", "UnsafeUnpin"];

pub struct Promises {
    pub lines: Vec<String>,
    /// For each public path of a type or trait, the first of its paths.
    first_paths: HashMap<String, String>,
}

impl Promises {
    pub fn read(json: &Path) -> Result<Self> {
        let krate: Crate = serde_json::from_slice(&std::fs::read(json)?).map_err(|error| {
            format!(
                "cannot read this rustdoc's JSON ({error}); update public-api and rustdoc-types"
            )
        })?;
        let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
        let spellings: HashMap<_, _> = api.items().map(|item| (item.id(), spell(item))).collect();

        let (mut lines, mut first_paths, mut paths) = (Vec::new(), HashMap::new(), HashMap::new());
        for public in api.items() {
            let (item, line) = (&krate.index[&public.id()], spell(public));
            let path = first_path_in(&line).to_owned();
            let parent = public.parent_id().map(|id| (&krate.index[&id].inner, &spellings[&id]));
            lines.extend(match (&item.inner, parent) {
                (ItemEnum::Impl(block), _) => {
                    let is_stable = |name: &str| !UNSTABLE_TRAITS.contains(&name);
                    let is_promise = block.trait_.as_ref().is_some_and(|of| is_stable(&of.path));
                    (is_promise && !block.is_negative).then_some(line)
                }
                // The trait fixes the signatures of its methods.
                (ItemEnum::Function(_), Some((ItemEnum::Impl(block), _)))
                    if block.trait_.is_some() =>
                {
                    None
                }
                // The bounds of a block are part of each signature in it.
                (_, Some((ItemEnum::Impl(_), heading))) if heading.starts_with("impl<") => {
                    Some(format!("{line} in {heading}"))
                }
                (ItemEnum::Variant(_), Some((ItemEnum::Enum(of), _))) if !line.contains(" = ") => {
                    match discriminant(&krate, &of.variants, item.id) {
                        Some(value) => Some(format!("{line} = {value}")),
                        None => Some(line),
                    }
                }
                // Whether a private field has a name is private too.
                (ItemEnum::Struct(_), _) => Some(line.replace("(_)", "")),
                _ => Some(line),
            });
            if let Some(members) = closed_members(&krate, item) {
                lines.push(format!("exhaustive {path} {{ {} }}", members.join(", ")));
            }
            if let ItemEnum::Struct(_)
            | ItemEnum::Enum(_)
            | ItemEnum::Trait(_)
            | ItemEnum::TypeAlias(_) = item.inner
            {
                first_paths.insert(path.clone(), paths.entry(item.id).or_insert(path).clone());
            }
        }
        Ok(Self { lines, first_paths })
    }

    /// Whether `released` still holds. A function may have become `const`, and a type may have gained
    /// a path, by which the signatures now spell it.
    pub fn keep(&self, released: &str) -> bool {
        let wanted = [released, &released.replacen("pub fn ", "pub const fn ", 1)]
            .map(|line| self.by_first_paths(line));
        self.lines.iter().any(|line| line == released)
            || self.lines.iter().any(|line| wanted.contains(&self.by_first_paths(line)))
    }

    fn by_first_paths(&self, line: &str) -> String {
        map_paths(line, |path| {
            // The path may go on to a variant, and to a field of that.
            let mut ends = path.match_indices("::").map(|(end, _)| end).chain([path.len()]);
            ends.find_map(|end| Some(self.first_paths.get(&path[..end])?.clone() + &path[end..]))
        })
    }
}

fn is_in_path(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == ':'
}

fn first_path_in(line: &str) -> &str {
    line.split(|letter| !is_in_path(letter)).find(|word| word.contains("::")).unwrap_or(line)
}

/// Replaces each path in `line` for which `replacement` has one.
fn map_paths(line: &str, replacement: impl Fn(&str) -> Option<String>) -> String {
    let replace = |piece: &str| {
        let path = piece.trim_end_matches(|letter| !is_in_path(letter)).trim_end_matches(':');
        replacement(path).unwrap_or_else(|| path.to_owned()) + &piece[path.len()..]
    };
    line.split_inclusive(|letter| !is_in_path(letter)).map(replace).collect()
}

/// Shortens `std::io::error::Error` to `io::Error`, since the standard library moves its files too.
fn spell(item: &PublicItem) -> String {
    map_paths(&item.to_string(), |path| match path.split("::").collect::<Vec<_>>()[..] {
        ["std" | "core" | "alloc", module, .., name] => Some(format!("{module}::{name}")),
        _ => None,
    })
}

/// What `as` makes of the variant `wanted`, if its enum can be cast.
fn discriminant(krate: &Crate, variants: &[Id], wanted: Id) -> Option<i128> {
    let (mut next, mut found) = (0, None);
    for id in variants {
        let ItemEnum::Variant(variant) = &krate.index[id].inner else { return None };
        if variant.kind != VariantKind::Plain {
            return None;
        }
        if let Some(explicit) = &variant.discriminant {
            next = explicit.value.parse().ok()?;
        }
        if *id == wanted {
            found = Some(next);
        }
        next += 1;
    }
    found
}

/// The members that a caller's `match`, literal or impl must name in full, so that one more is a break.
fn closed_members<'a>(krate: &'a Crate, item: &Item) -> Option<Vec<&'a str>> {
    if item.attrs.contains(&Attribute::NonExhaustive) {
        return None;
    }
    let is_required = |id: &Id| match &krate.index[id].inner {
        ItemEnum::Function(function) => !function.has_body,
        ItemEnum::AssocConst { value, .. } => value.is_none(),
        _ => true,
    };
    let members = match &item.inner {
        ItemEnum::Enum(of) if !of.has_stripped_variants => of.variants.clone(),
        ItemEnum::Struct(of) => match &of.kind {
            StructKind::Unit => Vec::new(),
            StructKind::Tuple(fields) => fields.iter().copied().collect::<Option<_>>()?,
            StructKind::Plain { fields, has_stripped_fields: false } => fields.clone(),
            StructKind::Plain { .. } => return None,
        },
        ItemEnum::Variant(of) => match &of.kind {
            VariantKind::Struct { fields, has_stripped_fields: false } => fields.clone(),
            _ => return None,
        },
        ItemEnum::Trait(of) => of.items.iter().copied().filter(is_required).collect(),
        _ => return None,
    };
    let mut names: Vec<_> =
        members.iter().filter_map(|id| krate.index[id].name.as_deref()).collect();
    names.sort_unstable();
    Some(names)
}
