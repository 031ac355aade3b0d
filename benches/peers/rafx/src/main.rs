//! The frame and graph cases on rafx.

mod cubes;
mod frame;
mod gpu;
mod graph;

use std::process::ExitCode;

use peer_common::{Case, CountingAllocator, Options, Result, measure};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const USAGE: &str = "\
Usage: peer-rafx frame [--objects N] [--moving FRACTION] [--views V]
       peer-rafx graph [--passes N]";

fn main() -> ExitCode {
    peer_common::run(USAGE, &["frame", "graph"], |_| Ok(()), |options, ()| run(options))
}

fn run(options: &Options) -> Result {
    let mut gpu = gpu::Gpu::new()?;
    let figures = match &options.case {
        Case::Frame(scene) => {
            let mut frame = frame::Frame::new(&mut gpu, scene)?;
            if options.verify {
                return frame.verify();
            }
            measure(&mut frame, options)?
        }
        &Case::Graph { passes } => {
            let mut chain = graph::Chain::new(&mut gpu, passes)?;
            if options.verify {
                return peer_common::graph::verify(passes, &chain.read_back()?);
            }
            measure(&mut chain, options)?
        }
    };
    figures.print(options);
    Ok(())
}
