//! Files and folders.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::{fs, io, time::Duration};

use tempfile::NamedTempFile;

pub(crate) fn exists(path: &Path) -> bool {
    path.exists()
}

/// Returns false for a folder or a pipe.
pub(crate) fn is_file(path: &Path) -> bool {
    path.is_file()
}

/// Returns whether both paths lead to one file that exists.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize()
        .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Returns a file's size in bytes, or zero where that is not known, as for a pipe.
pub(crate) fn size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |about| about.len())
}

/// Reads the first bytes of a file.
pub(crate) fn read(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns a folder of the program's own among the user's data. It is made if it is missing.
pub(crate) fn data_folder(name: &str) -> Option<PathBuf> {
    let folder = dirs::data_dir()?.join("sepinn").join(name);
    fs::create_dir_all(&folder).ok().map(|()| folder)
}

pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    stand_in(path)?;
    if cfg!(windows) && path.is_file() {
        File::options().write(true).open(path).map_err(held)?;
    }
    Ok(())
}

/// Windows does not replace a file that another program has open, as a spreadsheet has its table.
fn held(error: io::Error) -> io::Error {
    const DENIED_OR_SHARED: [i32; 2] = [5, 32];
    let is_held = cfg!(windows)
        && error
            .raw_os_error()
            .is_some_and(|code| DENIED_OR_SHARED.contains(&code));
    if is_held {
        io::Error::new(io::ErrorKind::ResourceBusy, "another program has it open")
    } else {
        error
    }
}

/// Makes an empty file beside the target, and returns it with the path that it may be renamed to.
fn stand_in(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    // Through a link, it is the file linked to that is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let mut builder = tempfile::Builder::new();
    match fs::metadata(&path) {
        Ok(old) if !old.is_file() => return Err(io::Error::other("it is not an ordinary file")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(old) => _ = builder.permissions(old.permissions()),
        #[cfg(unix)]
        Err(_) => _ = builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)),
        #[cfg(not(unix))]
        Err(_) => {}
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let file = builder
        .tempfile_in(folder)
        .map_err(|error| io::Error::from(error.kind()))?;
    Ok((file, path))
}

/// Writes beside the target and then renames, so that no failure leaves half a file.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (mut file, path) = stand_in(path)?;
    file.as_file_mut().write_all(bytes)?;
    if let Ok(old) = fs::metadata(&path) {
        // The umask may have narrowed them. Some file systems have no permissions to set.
        _ = file.as_file().set_permissions(old.permissions());
    }
    file.as_file().sync_all()?;
    // A virus scanner holds each new file for a moment.
    for wait in [10, 50, 250] {
        let Err(refusal) = file.persist(&path) else {
            return Ok(());
        };
        match held(refusal.error) {
            error if error.kind() == io::ErrorKind::ResourceBusy => {
                std::thread::sleep(Duration::from_millis(wait));
            }
            error => return Err(error),
        }
        file = refusal.file;
    }
    file.persist(&path)
        .map(drop)
        .map_err(|refusal| held(refusal.error))
}

/// Returns what to say once a file is written.
#[cfg(feature = "gui")]
pub(crate) fn written(path: &Path) -> String {
    format!("Wrote {}", path.display())
}

pub(crate) fn remove(path: &Path) {
    _ = fs::remove_file(path);
}

/// Returns whether it has worked.
#[cfg(feature = "gui")]
pub(crate) fn rename(from: &Path, to: &Path) -> bool {
    fs::rename(from, to).is_ok()
}

/// Lists a folder's files in the order of their names.
pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// Completes a path as a user types it, which may start with `~` or in the current folder.
#[cfg(feature = "gui")]
pub(crate) fn absolute(path: &Path) -> PathBuf {
    let expanded = path.to_str().map_or_else(
        || path.into(),
        |text| PathBuf::from(&*shellexpand::tilde(text)),
    );
    std::path::absolute(&expanded).unwrap_or(expanded)
}

/// The folder stays locked for as long as this value lives, or its process.
#[cfg(feature = "gui")]
pub(crate) struct LockedFolder {
    pub(crate) path: PathBuf,
    lock: File,
}

#[cfg(feature = "gui")]
impl LockedFolder {
    fn take(path: PathBuf) -> Option<Self> {
        let lock = File::options()
            .create(true)
            .write(true)
            .truncate(false)
            .open(path.join("lock"))
            .ok()?;
        lock.try_lock().is_ok().then_some(Self { path, lock })
    }

    pub(crate) fn create(root: &Path) -> Option<Self> {
        fs::create_dir_all(root).ok()?;
        let folder = tempfile::Builder::new()
            .prefix("window-")
            .tempdir_in(root)
            .ok()?;
        Self::take(folder.keep())
    }

    /// Locks and returns the folders under `root` that nobody holds, the newest last.
    pub(crate) fn abandoned(root: &Path) -> Vec<Self> {
        let mut folders: Vec<_> = fs::read_dir(root)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| Self::take(entry.path()))
            .collect();
        folders.sort_by_cached_key(|folder| {
            fs::metadata(&folder.path)
                .and_then(|about| about.modified())
                .ok()
        });
        folders
    }

    /// Removes the folder. It is renamed first, so that a write that is under way cannot leave a
    /// file in it.
    pub(crate) fn remove(self) {
        drop(self.lock);
        let gone = self.path.with_extension("gone");
        let is_renamed = fs::rename(&self.path, &gone).is_ok();
        _ = fs::remove_dir_all(if is_renamed { gone } else { self.path });
    }
}
