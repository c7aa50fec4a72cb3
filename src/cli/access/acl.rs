//! A POSIX access control list, as Linux stores it in an extended attribute: a version, then entries of a
//! tag, three permission bits and an id. Where there is one, the group bits of the file's mode are not the
//! group's own, but a mask over all entries other than the owner's and everyone else's.

use std::path::Path;

pub(crate) const ATTRIBUTE: &str = "system.posix_acl_access";

const VERSION_LEN: usize = 4;
const ENTRY_LEN: usize = 8;
/// The tags of the entries for the owner, the file's group, another group and everyone else.
const OWNER: u8 = 0x01;
const OWN_GROUP: u8 = 0x04;
const NAMED_GROUP: u8 = 0x08;
const OTHERS: u8 = 0x20;
const MASK: u8 = 0x10;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Acl(Vec<u8>);

impl Acl {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        xattr::get_deref(path, ATTRIBUTE).ok()?.filter(|bytes| bytes.len() > VERSION_LEN).map(Self)
    }

    /// The permission bits that all entries with a wanted tag have.
    fn least(&self, is_wanted: impl Fn(u8) -> bool) -> u8 {
        let entries = self.0[VERSION_LEN..].chunks_exact(ENTRY_LEN);
        entries.filter(|entry| is_wanted(entry[0])).fold(0o7, |least, entry| least & entry[2])
    }

    fn set(&mut self, tag: u8, bits: u8) {
        let entries = self.0[VERSION_LEN..].chunks_exact_mut(ENTRY_LEN);
        entries.filter(|entry| entry[0] == tag).for_each(|entry| entry[2] = bits);
    }

    pub(crate) fn lets_everyone_read(&self) -> bool {
        self.least(|tag| tag != OWNER) & 0o4 != 0
    }

    /// Gives the file's own group only what its members had anyway, whichever group it is, and returns what
    /// it had before.
    pub(crate) fn forget_group(&mut self) -> u32 {
        let old_group = self.least(|tag| tag == OWN_GROUP || tag == MASK);
        self.set(OWN_GROUP, self.least(|tag| matches!(tag, OWN_GROUP | NAMED_GROUP | OTHERS)));
        old_group.into()
    }

    /// The list as it is stored for a file of this mode.
    pub(crate) fn bytes_for(mut self, mode: u32) -> Vec<u8> {
        for (tag, shift) in [(OWNER, 6), (MASK, 3), (OTHERS, 0)] {
            self.set(tag, (mode >> shift & 0o7) as u8);
        }
        self.0
    }
}
