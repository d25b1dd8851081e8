//! A browser's files. It can read those that the user has chosen or dropped, and those under
//! [`STORE`], which it keeps from one visit to the next. Any other file that is written is a
//! download.

use std::io;
use std::path::{Path, PathBuf};

use super::host;

pub(crate) const STORE: &str = "/store";

fn contents(path: &Path) -> Option<js_sys::Uint8Array> {
    host::read(&path.to_string_lossy())
}

pub(crate) fn is_file(path: &Path) -> bool {
    contents(path).is_some()
}

pub(crate) use is_file as exists;

/// A download never replaces a file.
pub(crate) fn is_same_file(_: &Path, _: &Path) -> bool {
    false
}

pub(crate) fn size(path: &Path) -> u64 {
    contents(path).map_or(0, |bytes| bytes.length().into())
}

pub(crate) fn read(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    Ok(contents(path)
        .ok_or(io::ErrorKind::NotFound)?
        .subarray(0, most as u32)
        .to_vec())
}

#[expect(clippy::unnecessary_wraps, reason = "a desktop's can fail")]
pub(crate) fn check_writable(_: &Path) -> io::Result<()> {
    Ok(())
}

#[expect(clippy::unnecessary_wraps, reason = "a desktop's can fail")]
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    host::write(&path.to_string_lossy(), Some(bytes.into()));
    Ok(())
}

/// Returns what to say once a file is written. A page never learns whether the browser has kept a
/// download.
pub(crate) fn written(path: &Path) -> String {
    format!("Look for {} in your downloads", path.display())
}

pub(crate) fn remove(path: &Path) {
    host::write(&path.to_string_lossy(), None);
}

pub(crate) fn rename(from: &Path, to: &Path) -> bool {
    host::rename(&from.to_string_lossy(), &to.to_string_lossy())
}

/// Lists a folder's files in the order of their names, with those in its folders.
pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    host::paths()
        .into_iter()
        .map(PathBuf::from)
        .filter(|path| path.starts_with(folder))
        .collect()
}

pub(crate) fn absolute(path: &Path) -> PathBuf {
    path.into()
}

/// The folder stays locked for as long as the page lives.
pub(crate) struct LockedFolder {
    pub(crate) path: PathBuf,
}

impl LockedFolder {
    fn take(path: PathBuf) -> Option<Self> {
        host::lock(&path.to_string_lossy()).then_some(Self { path })
    }

    /// The new folder's name starts with the time.
    pub(crate) fn create(root: &Path) -> Option<Self> {
        Self::take(root.join(format!(
            "{}-{}",
            js_sys::Date::now(),
            js_sys::Math::random()
        )))
    }

    /// Returns the folders under `root` that nobody holds, the newest last.
    pub(crate) fn abandoned(root: &Path) -> Vec<Self> {
        let mut folders: Vec<PathBuf> = files_in(root)
            .iter()
            .filter_map(|file| Some(file.parent()?.into()))
            .collect();
        folders.dedup();
        folders.into_iter().filter_map(Self::take).collect()
    }

    pub(crate) fn remove(self) {
        for file in files_in(&self.path) {
            remove(&file);
        }
    }
}
