//! Lists a library's public interface by public path, and checks it against a release's listing.
//!
//! Each line of a listing is one promise, such as a signature or an impl, and stands under the feature
//! that brings it. A release is kept if each of its lines still holds, both with that feature alone
//! and with every feature.

mod build;
mod promises;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::process::ExitCode;

use build::Package;
use promises::Promises;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The heading of what needs no feature.
const BARE: &str = "no feature";

struct Interface {
    /// What each feature gives alone. A feature comes after those that it enables.
    alone: Vec<(String, Promises)>,
    all_features: Promises,
    enables: BTreeMap<String, Vec<String>>,
}

impl Interface {
    fn of(folder: &Path) -> Result<Self> {
        let package = Package::open(folder)?;
        let enables = package.enabled_by_each_feature();
        let mut features: Vec<_> = enables.keys().collect();
        features.sort_by_key(|feature| enables[*feature].len());

        let mut alone = vec![(BARE.to_owned(), Promises::read(&package.document(&[])?)?)];
        for feature in features {
            let mut promises = Promises::read(&package.document(&["--features", feature])?)?;
            promises.lines.extend(enables[feature].iter().map(|other| format!("enables {other}")));
            alone.push((feature.clone(), promises));
        }
        let all_features = Promises::read(&package.document(&["--all-features"])?)?;
        Ok(Self { alone, all_features, enables })
    }

    /// Under each feature is what it adds to the bare library and to the features that it enables.
    fn listing(&self) -> String {
        let mut sections = Vec::new();
        for (place, (feature, promises)) in self.alone.iter().enumerate() {
            let mut listed: HashSet<_> = self.alone[..place]
                .iter()
                .filter(|(other, _)| other == BARE || self.enables[feature].contains(other))
                .flat_map(|(_, inherited)| &inherited.lines)
                .collect();
            let mut section = format!("[{feature}]\n");
            for line in promises.lines.iter().filter(|line| listed.insert(line)) {
                section += &format!("{line}\n");
            }
            sections.push(section);
        }
        sections.join("\n")
    }

    /// What no longer holds of the listing `released`.
    fn breaks(&self, released: &str) -> Vec<String> {
        let mut breaks = Vec::new();
        let released = released.replace("\r\n", "\n");
        for section in released.split("\n\n") {
            let mut lines = section.lines();
            let heading = lines.next().unwrap_or_default();
            let Some((_, alone)) =
                self.alone.iter().find(|(name, _)| heading == format!("[{name}]"))
            else {
                breaks.push(format!("{heading} is no longer a feature"));
                continue;
            };
            for line in lines {
                if !alone.keep(line) {
                    breaks.push(format!("{heading} {line}"));
                } else if !line.starts_with("enables ") && !self.all_features.keep(line) {
                    breaks.push(format!("[all features] {line}"));
                }
            }
        }
        breaks
    }
}

fn run() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let folder = arguments.next().ok_or("usage: api CRATE_FOLDER [RELEASED_LISTING]")?;
    let interface = Interface::of(folder.as_ref())?;
    print!("{}", interface.listing());
    if let Some(path) = arguments.next() {
        let released = std::fs::read_to_string(&path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let breaks = interface.breaks(&released).join("\n");
        if !breaks.is_empty() {
            return Err(format!("these were released, and must be restored:\n{breaks}").into());
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
