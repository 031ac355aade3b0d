//! The Stagger showcase and glTF viewer.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    stagger_demo::main()
}
