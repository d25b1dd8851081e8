//! A command is anything that a menu, a button or a key can ask for.

use egui::{Context, Key, KeyboardShortcut, Modifiers};

use super::{Product, StarterShape, Tool};
use crate::geometry::Role;
use crate::math::Point;
use crate::physics::Kind;
use crate::physics::diffusion::Condition;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::studio) enum Command {
    New,
    Open,
    Save,
    SaveAs,
    SaveRun,
    CopyLink,
    /// This opens the file at this place among the recent ones.
    Reopen(usize),
    Import,
    /// This turns to the page of fits.
    ShowMeasurements,
    OpenMeasurements,
    AddSensor(Point),
    /// This removes the sensor at this place in their list.
    RemoveSensor(usize),
    Export(Product),
    Start(StarterShape),
    Quit,
    /// This opens the preset at this place in their list.
    Preset(usize),
    Undo,
    Redo,
    SelectEdges,
    SelectNext,
    SelectPrevious,
    Tag(Condition),
    /// This changes the kind of equation.
    Pose(Kind),
    Split,
    Round,
    Straighten,
    Delete,
    Use(Tool),
    Finish,
    Cancel,
    Fit,
    /// This starts, pauses or resumes training.
    Train,
    Step,
    Reset,
    Race,
    /// This sets a run up without training it.
    Prepare,
    /// This and the next name a run by its ticket.
    Recall(u64),
    Forget(u64),
    Surface,
    ZoomIn,
    ZoomOut,
    /// This starts the lesson at this place in their list.
    Lesson(usize),
    NextStep,
    PreviousStep,
    RestartStep,
    Answer,
    HandIn,
    EndLesson,
    /// This starts or leaves presenting.
    Present,
    /// This leaves the first screen or a bare figure for the whole interface.
    Explore,
    /// This goes back to the first screen.
    Welcome,
    Glossary,
    Help,
}

impl Command {
    /// Lists the commands that have a key. One that adds Shift to another's key comes before it.
    pub(in crate::studio) fn keyed() -> Vec<Self> {
        let mut commands = vec![
            Self::New,
            Self::Open,
            Self::SaveAs,
            Self::Save,
            Self::Quit,
            Self::Redo,
            Self::Undo,
            Self::SelectEdges,
            Self::SelectPrevious,
            Self::SelectNext,
        ];
        // The same keys give a solid or a flow the conditions that stand for these.
        commands.extend(
            Kind::Poisson
                .entry()
                .conditions
                .iter()
                .copied()
                .map(Self::Tag),
        );
        commands.extend([
            Self::Split,
            Self::Delete,
            Self::Use(Tool::Select),
            Self::Use(Tool::Outline),
            Self::Use(Tool::Hole),
            Self::Use(Tool::Crack),
            Self::Finish,
            Self::Cancel,
            Self::Fit,
            Self::Train,
            Self::Step,
            Self::Reset,
            Self::Race,
            Self::Surface,
            Self::ZoomIn,
            Self::ZoomOut,
            Self::NextStep,
            Self::PreviousStep,
            Self::Present,
            Self::Help,
        ]);
        commands
    }

    /// Lists some commands, among which are those that are not always possible.
    pub(in crate::studio) fn conditional() -> impl Iterator<Item = Self> {
        Self::keyed()
            .into_iter()
            .chain([
                Self::SaveRun,
                Self::EndLesson,
                Self::Round,
                Self::Straighten,
                Self::Answer,
                Self::HandIn,
            ])
            .chain(Product::all().map(Self::Export))
    }

    pub(in crate::studio) fn label(self) -> &'static str {
        match self {
            Self::New => "New drawing",
            Self::Open => "Open…",
            Self::Save => "Save",
            Self::SaveAs => "Save as…",
            Self::Quit => "Quit",
            Self::Preset(_) => "Open an example",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::SelectEdges => "Select all edges",
            Self::SelectNext => "Select the next vertex or edge",
            Self::SelectPrevious => "Select the previous vertex or edge",
            Self::Tag(condition) => condition.title(),
            Self::Pose(kind) => kind.entry().title,
            Self::Split => "Split edge",
            Self::Round => "Round",
            Self::Straighten => "Straighten",
            Self::Delete => "Delete",
            Self::Use(Tool::Select) => "Select",
            Self::Use(Tool::Outline) => "Draw",
            Self::Use(Tool::Hole) => "Hole",
            Self::Use(Tool::Crack) => "Crack",
            Self::Use(Tool::Region) => "Region",
            Self::Use(Tool::Circle(Role::Region)) => "Round region",
            Self::Use(Tool::Circle(_)) => "Round hole",
            Self::Use(Tool::Well) => "Point source",
            Self::Finish => "Finish",
            Self::Cancel => "Cancel",
            Self::Fit => "Fit",
            Self::Train => "Train",
            Self::Step => "Step",
            Self::Reset => "Reset",
            Self::Help => "Mouse and keys",
            Self::Present => "Present",
            Self::Explore => "Show all the controls",
            Self::Welcome => "The first screen",
            Self::Glossary => "Glossary",
            Self::SaveRun => "Save the run…",
            Self::CopyLink => "Copy link",
            Self::Import => "Import an outline…",
            Self::ShowMeasurements => "Measurements",
            Self::OpenMeasurements => "Open a table…",
            Self::AddSensor(_) => "Add a sensor",
            Self::RemoveSensor(_) => "Remove the last",
            Self::Export(product) => product.label(),
            Self::Start(StarterShape::Rectangle) => "Rectangle",
            Self::Start(StarterShape::L) => "L-shape",
            Self::Start(StarterShape::Disc) => "Disc",
            Self::Start(StarterShape::Sector(_)) => "Sector",
            Self::Start(StarterShape::Regular(_)) => "Regular polygon",
            Self::Race => "Race",
            Self::Prepare => "Set a run up",
            Self::Recall(_) => "Recall",
            Self::Forget(_) => "Forget",
            Self::Surface => "3D",
            Self::ZoomIn => "Zoom in tenfold",
            Self::ZoomOut => "Zoom out tenfold",
            Self::Lesson(_) => "Start a lesson",
            Self::NextStep => "Next",
            Self::PreviousStep => "Back",
            Self::EndLesson => "Leave the lesson",
            Self::RestartStep => "Set the step up again",
            Self::Answer => "Answer",
            Self::HandIn => "Hand in my answers…",
            Self::Reopen(_) => "Open a recent file",
        }
    }

    pub(in crate::studio) fn purpose(self) -> &'static str {
        match self {
            Self::Tag(condition) => condition.entry().meaning,
            Self::Pose(kind) => kind.entry().meaning,
            Self::Delete => "Delete the selected vertex, hole or region",
            Self::OpenMeasurements => {
                "Read measurements from a file. You can also drop or paste a table here."
            }
            Self::AddSensor(_) => "Place a sensor at these coordinates",
            Self::RemoveSensor(_) => "Remove the sensor that was placed last",
            Self::Split => "Put a vertex in the middle of the edge",
            Self::Use(Tool::Select) => "Move vertices and tag edges",
            Self::Use(Tool::Outline) => "Draw a new outline in place of this one",
            Self::Use(Tool::Hole) => "Draw a hole in the domain",
            Self::Use(Tool::Crack) => "Cut a crack from an edge, or a slit inside the domain",
            Self::Use(Tool::Region | Tool::Circle(Role::Region)) => {
                "Add a material with properties of its own"
            }
            Self::Use(Tool::Circle(_)) => "Add a circular hole",
            Self::Use(Tool::Well) => "Add a source or a sink at one point",
            Self::Round => "Replace the vertex by an arc that is tangent to both its edges",
            Self::Straighten => "Make the arc a straight edge, or a fillet a sharp vertex again",
            Self::Finish => "Finish the outline, hole or crack",
            Self::Cancel => "Give up the drag, drawing or selection",
            Self::Fit => "Bring the whole drawing into view",
            Self::Train => "Start or pause training",
            Self::Step => "Take one iteration",
            Self::Reset => "End the run, and keep it in the list",
            Self::Race => "Race SEPINN against a plain PINN, or the methods that you choose",
            Self::Start(_) => "Start a new drawing from this shape",
            Self::Surface => "Show the field as a surface, or a 3D body as a solid",
            Self::Answer => "Give this answer, which uses up a try",
            Self::ZoomIn => "Zoom in tenfold on the corner",
            Self::NextStep => "The lesson's next step",
            Self::PreviousStep => "The lesson's previous step",
            Self::Present => "Start or leave presenting",
            Self::Explore => "Edit the problem, read its results, and choose how to train",
            _ => self.label(),
        }
    }

    pub(in crate::studio) fn shortcut(self) -> Option<KeyboardShortcut> {
        let plain = Modifiers::NONE;
        let command = Modifiers::COMMAND;
        let (modifiers, key) = match self {
            Self::New => (command, Key::N),
            Self::Open => (command, Key::O),
            Self::Save => (command, Key::S),
            Self::SaveAs => (command | Modifiers::SHIFT, Key::S),
            Self::Quit => (command, Key::Q),
            Self::Undo => (command, Key::Z),
            Self::Redo => (command | Modifiers::SHIFT, Key::Z),
            Self::SelectEdges => (command, Key::A),
            Self::SelectNext => (plain, Key::J),
            Self::SelectPrevious => (Modifiers::SHIFT, Key::J),
            Self::Tag(condition) => (plain, Key::from_name(condition.entry().key)?),
            Self::Split => (plain, Key::I),
            Self::Delete => (plain, Key::Delete),
            Self::Use(Tool::Select) => (plain, Key::V),
            Self::Use(Tool::Outline) => (plain, Key::P),
            Self::Use(Tool::Hole) => (plain, Key::H),
            Self::Use(Tool::Crack) => (plain, Key::C),
            Self::Finish => (plain, Key::Enter),
            Self::Cancel => (plain, Key::Escape),
            Self::Fit => (plain, Key::F),
            Self::Train => (plain, Key::Space),
            Self::Step => (plain, Key::S),
            Self::Reset => (plain, Key::R),
            Self::Help => (plain, Key::F1),
            Self::Present => (plain, Key::F9),
            Self::Race => (plain, Key::A),
            Self::Surface => (plain, Key::Num3),
            Self::ZoomIn => (plain, Key::Period),
            Self::ZoomOut => (plain, Key::Comma),
            Self::NextStep => (plain, Key::PageDown),
            Self::PreviousStep => (plain, Key::PageUp),
            _ => return None,
        };
        Some(KeyboardShortcut::new(modifiers, key))
    }

    pub(in crate::studio) fn tooltip(self, ctx: &Context) -> String {
        match self.shortcut() {
            Some(shortcut) => format!("{}  ({})", self.purpose(), ctx.format_shortcut(&shortcut)),
            None => self.purpose().into(),
        }
    }

    /// Returns the commands whose keys were pressed. A focused control keeps all keys but those for
    /// files, presenting and help.
    pub(in crate::studio) fn pressed(ctx: &Context, focused: bool) -> Vec<Self> {
        let usual = Self::keyed()
            .into_iter()
            .filter_map(|command| Some((command, command.shortcut()?)));
        let habits = [
            (
                Self::Redo,
                KeyboardShortcut::new(Modifiers::COMMAND, Key::Y),
            ),
            (
                Self::Delete,
                KeyboardShortcut::new(Modifiers::NONE, Key::Backspace),
            ),
        ];
        let mut pressed = Vec::new();
        for (command, keys) in usual.chain(habits) {
            let is_heard = !focused || command.passes_focus();
            if is_heard && ctx.input_mut(|input| input.consume_shortcut(&keys)) {
                pressed.push(command);
            }
        }
        pressed
    }

    /// Returns whether the command's key works while a control has the focus.
    fn passes_focus(self) -> bool {
        matches!(
            self,
            Self::New
                | Self::Open
                | Self::Save
                | Self::SaveAs
                | Self::Quit
                | Self::Present
                | Self::Help
                | Self::NextStep
                | Self::PreviousStep
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_shortcut_is_taken_by_an_earlier_one() {
        let keys = Command::keyed()
            .into_iter()
            .map(|command| command.shortcut().unwrap());
        let keys: Vec<_> = keys.collect();
        for (place, later) in keys.iter().enumerate() {
            for earlier in keys[..place]
                .iter()
                .filter(|earlier| earlier.logical_key == later.logical_key)
            {
                assert!(
                    !later.modifiers.matches_logically(earlier.modifiers),
                    "{later:?}"
                );
            }
        }
    }
}
