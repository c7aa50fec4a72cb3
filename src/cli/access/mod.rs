//! Who may read an output: nobody who could not read the file that it replaces, or one that it is made from.

#[cfg(unix)]
mod acl;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub(crate) use inherited::{Access, read_umask};
#[cfg(unix)]
pub(crate) use unix::{Access, read_umask};

/// On Windows, a new file gets what its folder hands down.
#[cfg(not(unix))]
mod inherited {
    use std::fs::File;
    use std::io;
    use std::path::{Path, PathBuf};

    pub(crate) fn read_umask() {}

    #[derive(Clone, Default)]
    pub(crate) struct Access {}

    impl Access {
        pub(crate) fn of_inputs(_: &[PathBuf]) -> Self {
            Self {}
        }

        pub(crate) fn prepare(&self, _: &mut tempfile::Builder<'_, '_>, _: Option<&Path>) {}

        pub(crate) fn grant(&self, _: &File, _: Option<&Path>) -> io::Result<Vec<String>> {
            Ok(Vec::new())
        }
    }
}
