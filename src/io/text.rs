//! Text files as editors and spreadsheets really save them.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::{fs, io};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use super::FileError;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Lines end in `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    let guess: &'static Encoding = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    guess.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn check_size(name: &str, bytes: usize, most_megabytes: u64) -> Result<(), FileError> {
    if bytes as u64 > most_megabytes << 20 {
        return Err(FileError::new(name, None, format!("the file is too large: the limit is {most_megabytes} MB")));
    }
    Ok(())
}

pub(super) fn read_bytes(path: &Path, most_megabytes: u64) -> Result<Vec<u8>, FileError> {
    let name = path.display().to_string();
    let refuse = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => FileError::new(&name, None, "there is no such file: check the name and the folder"),
        _ => FileError::new(&name, None, format!("cannot be read: {error}")),
    };
    let (file, mut bytes) = (File::open(path).map_err(refuse)?, Vec::new());
    check_size(&name, file.metadata().map_or(0, |about| about.len() as usize), most_megabytes)?;
    // A pipe has no length to go by.
    file.take((most_megabytes << 20) + 1).read_to_end(&mut bytes).map_err(refuse)?;
    check_size(&name, bytes.len(), most_megabytes)?;
    Ok(bytes)
}

pub(super) fn read(path: &Path, most_megabytes: u64) -> Result<String, FileError> {
    let text = decode(&read_bytes(path, most_megabytes)?);
    if text.contains('\0') {
        return Err(FileError::new(&path.display().to_string(), None, "is not a text file: save it as plain text"));
    }
    Ok(text)
}

/// An empty file beside the target, and the path that it may be renamed to.
pub(super) fn stand_in(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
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
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    Ok((builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?, path))
}

/// Writes beside the target and then renames, so that no failure leaves half a file.
pub(super) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (mut file, path) = stand_in(path)?;
    file.as_file_mut().write_all(bytes)?;
    if let Ok(old) = fs::metadata(&path) {
        // The umask may have narrowed them. Some file systems have no permissions to set.
        _ = file.as_file().set_permissions(old.permissions());
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
