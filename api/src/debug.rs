//! `Debug` for the public types whose contents are closures, raw handles or scratch memory.

use std::fmt;

use crate::{
    Barriers, Commands, GpuFrame, GpuTimer, MemoryHeap, PipelineLookup, Recorder, Recording, Ring, Submission,
    Submitter,
};

macro_rules! by_name {
    ($($name:ident $(<$($lifetime:lifetime),+>)?),+ $(,)?) => {$(
        impl fmt::Debug for $name $(<$($lifetime),+>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )+};
}

by_name!(Barriers, Commands, PipelineLookup, Recorder, Recording<'_>);
by_name!(GpuFrame, GpuTimer, MemoryHeap, Ring, Submission, Submitter<'_>);
