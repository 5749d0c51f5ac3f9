//! A row of a comparison: one of our setups, or another program.

use super::Bench;
use super::tool::Tool;
use crate::analysis::compare::{Measured, Outcome, Setup};
use crate::codec::Codec;
use crate::model::Bytes;

pub(super) enum Row {
    Setup(Setup),
    Tool(Tool),
}

impl Row {
    pub fn measure(&mut self, plain: &Bytes, bench: &Bench) -> Measured {
        let Bench { options, watch, tool_timeout } = bench;
        match self {
            Self::Setup(setup) => Outcome::measure(plain, setup, options, watch),
            Self::Tool(tool) => {
                let (output, time) = watch.time(|| tool.run(plain, *tool_timeout))?;
                let outcome = Outcome::of_output(&output, plain, options, watch)?;
                Ok(Outcome { encode_time: Some(time), ..outcome })
            }
        }
    }

    /// What to call it before anything is known of its output.
    pub fn title(&self) -> String {
        match self {
            Self::Setup(setup) => setup.to_string(),
            Self::Tool(tool) => tool.name(),
        }
    }

    /// For a program, that is whatever it wrote, if we know the format.
    pub fn codec(&self, result: &Measured) -> Option<Codec> {
        match self {
            Self::Setup(setup) => Some(setup.codec.clone()),
            Self::Tool(_) => result.as_ref().ok()?.format.map(Codec::from),
        }
    }

    pub fn codec_name(&self, result: &Measured) -> Option<String> {
        let unread = || Some(result.as_ref().ok()?.unread_format?.into());
        self.codec(result).map(|codec| codec.to_string()).or_else(unread)
    }

    pub fn encoder(&self) -> String {
        match self {
            Self::Setup(setup) => setup.codec.encoder(),
            Self::Tool(tool) => tool.name(),
        }
    }

    /// Whose decoder was timed, if any was.
    pub fn decoder(&self, result: &Measured) -> Option<String> {
        result.as_ref().ok()?.decode_time?;
        Some(self.codec(result)?.encoder())
    }

    pub fn setup(&self) -> Option<&Setup> {
        if let Self::Setup(setup) = self { Some(setup) } else { None }
    }
}
