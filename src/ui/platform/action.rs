//! Everything that a user can ask for.

use crossterm::event::KeyEvent;

use crate::model::Measure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Motion),
    NextPane(Direction),
    /// Follows a back-reference, or takes what is chosen in a list or a prompt.
    Accept,
    /// Goes back along the references that were followed.
    JumpBack,
    NextRepeat(Direction),
    NextFault(Direction),
    GoTo,
    Search,
    NextHit(Direction),
    Range,
    CopyHex,
    CopyText,

    CycleHex,
    ToggleText,
    ToggleHeat,
    NextLayer,
    Inspect,
    Why,
    Tree,
    Image,
    Costliest,
    Sections,
    /// Goes from a document that lies inside another back to that one.
    Leave,
    Filter,
    Diagnose,
    Settings,
    Reopen,
    Open,

    StepThrough,
    Play,
    Speed(Direction),
    SwitchSide,

    Compare,
    /// Goes back to the comparison that two rows were picked from.
    ResumeComparison,
    Enlarge,
    Sort,
    PickA,
    PickB,
    Stop,

    Edit,
    HexDigit(u8),
    Bit(Direction),
    FlipBit,
    InsertByte,
    DeleteByte,
    SetNumbers,
    Undo,
    Redo,
    Repair,

    MarkDamaged,
    /// Which end of a stretch, and where to.
    MoveEnd(Direction, Direction),
    ToggleGuesses,
    SetByte,

    Write,
    SaveSvg,
    Lessons,
    Practice,
    ShowAnswer,
    TurnPage(Direction),
    Help,
    Back,
    /// What `Back` becomes when there is nothing left to close.
    Dismiss,
    Suspend,
    Quit,

    /// A key that a prompt takes as text.
    Type(KeyEvent),
    Click(Target),
    Drag(Target),
}

impl Action {
    /// Whether it works only on a stream that is held in memory.
    pub fn needs_memory(self) -> bool {
        use Action::*;
        matches!(self, Settings | Compare | Edit | Undo | Redo | Repair | Image | Reopen)
            || matches!(self, MarkDamaged | MoveEnd(..) | ToggleGuesses | SetByte)
    }
    /// Whether a preview of the file's start is not enough for it.
    pub fn needs_whole_file(self) -> bool {
        use Action::*;
        matches!(self, Settings | Compare | Edit | Repair | Write | Search | Diagnose | Range | Image)
            // The rest of the file would take the place of what these open.
            || matches!(self, Lessons | Practice | Reopen | Open)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

impl Direction {
    /// The neighbour of `index` among `count` things in a ring.
    pub fn cycle(self, index: usize, count: usize) -> usize {
        match self {
            Self::Forward => (index + 1) % count,
            Self::Backward => (index + count - 1) % count,
        }
    }

    /// The neighbour of `current` in a ring, or the first if it is not among them.
    pub fn next_of<T: Clone + PartialEq>(self, ring: &[T], current: &T) -> T {
        let index = ring.iter().position(|member| member == current);
        ring[index.map_or(0, |index| self.cycle(index, ring.len()))].clone()
    }

    /// The index `steps` away among `count` things, stopping at either end.
    pub fn moved(self, index: usize, steps: usize, count: usize) -> usize {
        match self {
            Self::Backward => index.saturating_sub(steps),
            Self::Forward => index.saturating_add(steps).min(count.saturating_sub(1)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Row(Direction),
    Column(Direction),
    Page(Direction),
    Edge(Direction),
}

impl Motion {
    /// The new index in a list of `count` rows, of which a page shows `page`.
    pub fn in_list(self, index: usize, count: usize, page: usize) -> usize {
        match self {
            Self::Row(direction) => direction.moved(index, 1, count),
            Self::Page(direction) => direction.moved(index, page.max(1), count),
            Self::Edge(direction) => direction.moved(index, usize::MAX, count),
            Self::Column(_) => index,
        }
    }
}

/// A part of the three panes that can have the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Plain,
    Stream,
    Tokens,
    Stats,
}

/// What lies under the mouse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Pane(Focus),
    PlainByte(usize),
    StreamByte(usize),
    Item(u64),
    Bar(Measure, usize),
    /// A place on a strip along the file.
    Along(usize),
    /// A row of a table or a sheet.
    Row(usize),
    /// A column and a row of an image or a table.
    Cell(usize, usize),
}
