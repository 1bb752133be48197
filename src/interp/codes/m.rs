//! The M codes that a control defines. All others belong to the machine's builder.

use super::{Code, code, codes};
use crate::geometry::Turn;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::interp) enum M {
    Stop {
        optional: bool,
    },
    End,
    Spindle(Option<Turn>),
    ToolChange,
    /// M61: names the tool in the spindle, and changes nothing.
    SetTool,
    Coolant(bool),
    RigidTap,
    CallLocal,
    Call,
    Return,
    SaveModes {
        restore_on_return: bool,
    },
    ForgetModes,
    RestoreModes,
    /// Its result comes from outside the program.
    ReadInput,
    RunOut(bool),
    /// It starts a spindle other than a lathe's main one.
    LiveTool,
    Accepted,
}

impl M {
    pub fn is_call_or_return(self) -> bool {
        matches!(self, Self::Call | Self::CallLocal | Self::Return)
    }
}

pub(in crate::interp) const M_CODES: &[Code<M>] = &[
    code(0, "FHLG", M::Stop { optional: false }, "program stop"),
    code(10, "FHLG", M::Stop { optional: true }, "optional stop"),
    code(20, "FHLG", M::End, "program end"),
    code(30, "FHLG", M::Spindle(Some(Turn::Clockwise)), "spindle clockwise"),
    code(40, "FHLG", M::Spindle(Some(Turn::Counterclockwise)), "spindle counterclockwise"),
    code(50, "FHLG", M::Spindle(None), "spindle stop"),
    code(60, "FHLG", M::ToolChange, "tool change; in Grbl, done by the sender"),
    codes(70, 80, "FHLG", M::Coolant(true), "coolant on"),
    code(90, "FHLG", M::Coolant(false), "coolant off"),
    codes(100, 130, "H", M::Accepted, "rotary axis brakes"),
    code(160, "H", M::ToolChange, "tool change"),
    code(190, "FHL", M::Spindle(None), "spindle orientation"),
    code(290, "F", M::RigidTap, "rigid tapping"),
    code(300, "FHLG", M::End, "program end and rewind"),
    codes(310, 330, "H", M::Accepted, "chip conveyor"),
    codes(480, 530, "L", M::Accepted, "override switches"),
    code(560, "G", M::Accepted, "parking override"),
    code(600, "L", M::Stop { optional: false }, "pallet change pause"),
    code(610, "L", M::SetTool, "name the tool in the spindle"),
    codes(620, 650, "L", M::Accepted, "digital output"),
    code(660, "L", M::ReadInput, "wait for an input"),
    codes(670, 680, "L", M::Accepted, "analogue output"),
    code(700, "L", M::SaveModes { restore_on_return: false }, "save the modal state"),
    code(710, "L", M::ForgetModes, "forget the saved modal state"),
    code(720, "L", M::RestoreModes, "restore the modal state"),
    code(730, "L", M::SaveModes { restore_on_return: true }, "restore the modal state on return"),
    codes(880, 890, "H", M::Accepted, "through-spindle coolant"),
    code(970, "H", M::CallLocal, "call a numbered block of this program"),
    code(980, "FHL", M::Call, "call a subprogram"),
    code(990, "FHL", M::Return, "return, or repeat the program"),
    code(1980, "F", M::Call, "call a subprogram on a card or server"),
];
