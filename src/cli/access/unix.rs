//! Modes, groups, access control lists and other extended attributes.
//!
//! A file that not everyone may read is created for its owner alone, and opened up only once it has its
//! group, so that nobody can open it early and read it later.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use nix::sys::stat::{Mode, umask};
use xattr::FileExt;

use super::acl::{self, Acl};

/// These vouch for a file's bytes, and would be false of new ones.
const TIED_TO_CONTENT: [&str; 3] = ["security.capability", "security.ima", "security.evm"];

/// It can be read only by setting it.
static UMASK: LazyLock<Mode> = LazyLock::new(|| {
    let mask = umask(Mode::all());
    umask(mask);
    mask
});

/// Must be called before any thread is started, since the mask is wrong for a moment.
pub(crate) fn read_umask() {
    LazyLock::force(&UMASK);
}

/// What a file lets those do who do not own it.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Sharing {
    group: u32,
    /// The bits of the mode for the group and for everyone else.
    bits: u32,
    acl: Option<Acl>,
}

impl Sharing {
    fn of(path: &Path, metadata: &Metadata) -> Self {
        Self { group: metadata.gid(), bits: metadata.mode() & 0o077, acl: Acl::of(path) }
    }

    /// Gives `file` this sharing and the rest of its mode from `own_bits`. Returns a warning if the group
    /// could not be kept.
    fn apply(mut self, file: &File, own_bits: u32) -> io::Result<Option<String>> {
        _ = fchown(file, None, Some(self.group));
        let mut warning = None;
        if file.metadata()?.gid() != self.group {
            // Members of the old group now count as everyone else, and those of the new one did before.
            let before = self.clone();
            match &mut self.acl {
                Some(acl) => self.bits &= 0o070 | acl.forget_group(),
                None => self.bits = 0o011 * (self.bits >> 3 & self.bits),
            }
            warning = (self != before).then(|| {
                format!(
                    "it cannot be given to group {}, so that group's permissions are not passed on",
                    self.group
                )
            });
        }
        let mut mode = own_bits | self.bits;
        match self.acl {
            Some(acl) => {
                if let Err(error) = file.set_xattr(acl::ATTRIBUTE, &acl.bytes_for(mode)) {
                    warning = Some(format!("its ACL cannot be set, so it is private: {error}"));
                    mode = own_bits;
                }
            }
            // The folder may have handed one down.
            None => _ = file.remove_xattr(acl::ATTRIBUTE),
        }
        // Some file systems have one mode for all, and refuse to set it.
        if file.metadata()?.mode() & 0o7777 != mode {
            file.set_permissions(Permissions::from_mode(mode))?;
        }
        Ok(warning)
    }
}

/// Who may read some files, besides their owners.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) enum Access {
    #[default]
    Everyone,
    Shared(Sharing),
    Private,
}

impl Access {
    fn of(sharing: Sharing) -> Self {
        match sharing.bits & 0o044 {
            0 => Self::Private,
            0o044 if sharing.acl.as_ref().is_none_or(Acl::lets_everyone_read) => Self::Everyone,
            _ => Self::Shared(sharing),
        }
    }

    /// Who may read all of `inputs`. A pipe or a device sets no bound.
    pub(crate) fn of_inputs(inputs: &[PathBuf]) -> Self {
        let access = |path: &PathBuf| {
            let metadata = fs::metadata(path).ok().filter(|file| file.is_file() && path != "-")?;
            Some(Self::of(Sharing::of(path, &metadata)))
        };
        inputs.iter().filter_map(access).fold(Self::Everyone, Self::and)
    }

    /// Those who are in both, or fewer where a mode cannot say that.
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, narrower) | (narrower, Self::Everyone) => narrower,
            (Self::Shared(a), Self::Shared(b)) if (a.group, &a.acl) == (b.group, &b.acl) => {
                Self::Shared(Sharing { bits: a.bits & b.bits, ..a })
            }
            _ => Self::Private,
        }
    }

    /// Sets the mode with which the output is created. `replaced` is the file in its place, if there is one.
    pub(crate) fn prepare(&self, builder: &mut tempfile::Builder<'_, '_>, replaced: Option<&Path>) {
        let is_public = *self == Self::Everyone && replaced.is_none();
        builder.permissions(Permissions::from_mode(if is_public { 0o666 } else { 0o600 }));
    }

    /// Gives the output, while it is still empty, all that `replaced` has besides its bytes, and opens it up
    /// as far as it may be. Returns warnings of what could not be kept.
    pub(crate) fn grant(&self, file: &File, replaced: Option<&Path>) -> io::Result<Vec<String>> {
        let Some(path) = replaced else {
            let Self::Shared(sharing) = self else { return Ok(Vec::new()) };
            #[allow(clippy::useless_conversion, reason = "a mode has 16 bits on macOS")]
            let usual = 0o666 & !u32::from(UMASK.bits());
            let sharing = Sharing { bits: sharing.bits & usual, ..sharing.clone() };
            // If this fails the file stays private, or is where modes mean nothing.
            return Ok(Vec::from_iter(sharing.apply(file, usual & 0o700).unwrap_or_default()));
        };
        let metadata = fs::metadata(path)?;
        let mut warnings = copy_attributes(path, file);
        // Only root may give a file away.
        _ = fchown(file, Some(metadata.uid()), Some(metadata.gid()));
        let old = Sharing::of(path, &metadata);
        let own = Self::of(old.clone());
        let sharing = match own.clone().and(self.clone()) {
            allowed if allowed == own => old,
            Self::Shared(allowed) => Sharing { bits: allowed.bits & old.bits, ..allowed },
            _ => Sharing { bits: 0, acl: None, ..old },
        };
        let is_same_owner = file.metadata()?.uid() == metadata.uid();
        let own_bits = metadata.mode() & if is_same_owner { 0o7700 } else { 0o700 };
        warnings.extend(sharing.apply(file, own_bits)?);
        Ok(warnings)
    }
}

/// Copies the extended attributes other than the ACL, and returns a warning for each that is lost.
fn copy_attributes(from: &Path, to: &File) -> Vec<String> {
    let mut warnings = Vec::new();
    for name in xattr::list_deref(from).into_iter().flatten() {
        if name == acl::ATTRIBUTE || TIED_TO_CONTENT.iter().any(|tied| name == *tied) {
            continue;
        }
        let copied = xattr::get_deref(from, &name).and_then(|value| match value {
            // A security label is usually there already, and may not be set.
            Some(value) if to.get_xattr(&name)?.as_ref() != Some(&value) => {
                to.set_xattr(&name, &value)
            }
            _ => Ok(()),
        });
        if let Err(error) = copied {
            warnings.push(format!("its attribute {} cannot be kept: {error}", name.display()));
        }
    }
    warnings
}
