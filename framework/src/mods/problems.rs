//! Everything that is wrong with a build, gathered so that it is reported at once.

use std::collections::BTreeSet;
use std::fmt::Display;

use stagger_api::{Error, ErrorKind, Result};

use super::pass::PassInfo;

#[derive(Default)]
pub(super) struct Problems {
    /// Sorted, so that the order of registration does not show.
    messages: BTreeSet<String>,
    /// The mods at fault.
    pub blamed: BTreeSet<String>,
    /// That of the first step that failed.
    kind: Option<ErrorKind>,
}

impl Problems {
    pub fn add(&mut self, owner: &str, message: impl Display) {
        self.messages.insert(message.to_string());
        self.blamed.insert(owner.to_owned());
    }

    /// `message` continues a sentence that starts with the pass.
    pub fn in_pass(&mut self, pass: &PassInfo, message: impl Display) {
        self.add(&pass.owner, format_args!("{pass} {message}"));
    }

    pub fn failed(&mut self, owner: &str, step: impl Display, error: Error) {
        self.kind.get_or_insert(error.kind());
        self.add(owner, error.context(step));
    }

    pub fn count(&self) -> usize {
        self.messages.len()
    }

    pub fn check(&self) -> Result {
        if self.messages.is_empty() {
            return Ok(());
        }
        let list: Vec<_> = self.messages.iter().map(String::as_str).collect();
        let kind = self.kind.unwrap_or(ErrorKind::Misuse);
        Err(Error::new(kind, format_args!("the mods do not build:\n- {}", list.join("\n- "))))
    }
}

/// The end of a message about a name that is unknown.
pub(super) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let best = known.into_iter().min_by_key(|other| (strsim::damerau_levenshtein(name, other), *other));
    best.map_or_else(String::new, |best| format!("; the nearest name is `{best}`"))
}
