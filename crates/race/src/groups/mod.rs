//! The races, in groups that can be run alone.

mod building;
mod inference;
mod kernels;
mod running;

use anyhow::Result;
use clap::ValueEnum;

use crate::table::Report;
use crate::track::Track;

/// They run in this order. The last two hold large trees in this process, so they must come after
/// those that measure a child's memory.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Group {
    /// `nmplc build` against `luajit -bg`, and its memory
    Build,
    /// Ten times the statements, for every shape
    Scaling,
    /// Loading and verifying against building
    Load,
    /// The engines against Lua, LuaJIT and C
    Kernels,
    /// `--engine auto` against the better engine
    Auto,
    /// Printing a trace against `printf`
    Events,
    /// A ten-line program against Lua
    Startup,
    /// Inference against a plain scan, and across label models
    Inference,
    /// Inference throughput for every shape and size
    Plot,
}

impl Group {
    pub(crate) fn name(self) -> String {
        self.to_possible_value().expect("no group is hidden").get_name().to_owned()
    }

    pub(crate) fn measure(self, track: &Track) -> Result<Report> {
        match self {
            Group::Build => building::against_luajit(track),
            Group::Scaling => building::scaling(track),
            Group::Load => building::load(track),
            Group::Kernels => kernels::against_peers(track),
            Group::Auto => running::auto(track),
            Group::Events => running::events(track),
            Group::Startup => running::startup(track),
            Group::Inference => inference::against_scan(track),
            Group::Plot => inference::throughput(track),
        }
    }
}
