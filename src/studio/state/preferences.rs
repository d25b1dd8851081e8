//! The preferences are the choices that outlast the window.

use std::path::Path;

use crate::platform::disk;

const RECENT_FILES: usize = 8;

/// These choices outlast the window.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(in crate::studio) struct Preferences {
    pub(in crate::studio) snap: bool,
    pub(in crate::studio) snap_angles: bool,
    pub(in crate::studio) contours: bool,
    pub(in crate::studio) sum: bool,
    /// This says whether a start with no file shows the first screen.
    pub(in crate::studio) welcomes: bool,
    /// This says whether the drawing tools are out.
    pub(in crate::studio) shows_tools: bool,
    /// This says whether the plots are against seconds, and not iterations.
    pub(in crate::studio) against_time: bool,
    /// The angle is in degrees.
    pub(in crate::studio) sector_angle: u16,
    pub(in crate::studio) polygon_sides: u16,
    /// This is the name of the open tab.
    pub(in crate::studio) tab: String,
    /// These files were last opened or saved. The newest comes first.
    pub(in crate::studio) recent: Vec<String>,
    /// Links start with this address, if it is not the usual one.
    pub(in crate::studio) page: String,
    /// This is the usual zoom of the screen that the window was last on.
    pub(in crate::studio) usual_zoom: f32,
    /// eframe keeps the zoom of a window, but not that of a page.
    pub(in crate::studio) page_zoom: f32,
}

impl Preferences {
    pub(in crate::studio) fn remember(&mut self, path: &Path) {
        if let Some(path) = disk::absolute(path)
            .to_str()
            .filter(|_| disk::is_file(path))
        {
            self.recent.retain(|other| other != path);
            self.recent.insert(0, path.into());
            self.recent.truncate(RECENT_FILES);
        }
    }
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            snap: true,
            snap_angles: false,
            contours: true,
            sum: true,
            welcomes: true,
            shows_tools: false,
            against_time: false,
            sector_angle: 300,
            polygon_sides: 6,
            tab: String::new(),
            recent: Vec::new(),
            page: String::new(),
            usual_zoom: 1.0,
            page_zoom: 1.0,
        }
    }
}
