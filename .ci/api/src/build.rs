//! Asks Cargo for a package's features, and for rustdoc's description of its library.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

pub struct Package {
    folder: PathBuf,
    name: String,
    features: BTreeMap<String, Vec<String>>,
}

fn output(cargo: &mut Command) -> Result<Vec<u8>> {
    let output = cargo.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{cargo:?} failed").into());
    }
    Ok(output.stdout)
}

impl Package {
    pub fn open(folder: &Path) -> Result<Self> {
        let metadata: serde_json::Value =
            serde_json::from_slice(&output(Command::new("cargo").current_dir(folder).args([
                "metadata",
                "--no-deps",
                "--format-version=1",
            ]))?)?;
        let package = &metadata["packages"][0];
        Ok(Self {
            folder: folder.to_owned(),
            name: serde_json::from_value(package["name"].clone())?,
            features: serde_json::from_value(package["features"].clone())?,
        })
    }

    /// The other features of this package that each one turns on, directly or not.
    pub fn enabled_by_each_feature(&self) -> BTreeMap<String, Vec<String>> {
        let enabled_by = |feature: &String| {
            let (mut found, mut pending) = (BTreeSet::new(), vec![feature]);
            while let Some(next) = pending.pop() {
                if self.features.contains_key(next) && found.insert(next) {
                    pending.extend(&self.features[next]);
                }
            }
            found.into_iter().filter(|other| *other != feature).cloned().collect()
        };
        self.features.keys().map(|feature| (feature.clone(), enabled_by(feature))).collect()
    }

    /// Writes rustdoc's JSON for the features that `flags` choose, and returns its path.
    pub fn document(&self, flags: &[&str]) -> Result<PathBuf> {
        let json = self.folder.join(format!("target/api/doc/{}.json", self.name));
        // Every choice of features writes to this path, so what is there may be another's.
        if json.exists() {
            std::fs::remove_file(&json)?;
        }
        // The format is not stable yet, and this variable is how a stable toolchain is asked for it,
        // as in cargo-semver-checks. It makes some dependencies build anew, hence the separate folder.
        output(
            Command::new("cargo")
                .current_dir(&self.folder)
                .env("RUSTC_BOOTSTRAP", "1")
                .args(["rustdoc", "--quiet", "--lib", "--target-dir=target/api"])
                .arg("--no-default-features")
                .args(flags)
                .args(["--", "-Zunstable-options", "--output-format=json", "--cap-lints=allow"]),
        )?;
        Ok(json)
    }
}
