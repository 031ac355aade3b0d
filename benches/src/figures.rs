//! Named numbers: as a table, as JSON, and against a baseline.

use std::fmt::{self, Write};

use serde_json::Value;
use stagger_framework::{Error, Result};

/// The results of a run, in the order that they were added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures(Vec<(String, f64)>);

impl Figures {
    /// Adds a figure, or replaces the one of that name.
    pub fn set(&mut self, name: &str, value: f64) -> &mut Self {
        match self.0.iter_mut().find(|(other, _)| other == name) {
            Some((_, old)) => *old = value,
            None => self.0.push((name.to_owned(), value)),
        }
        self
    }

    /// The figure of that name, or an error.
    pub fn get(&self, name: &str) -> Result<f64> {
        let found = self.iter().find(|(other, _)| *other == name);
        found.map(|(_, value)| value).ok_or_else(|| Error::other(format_args!("there is no figure `{name}`")))
    }

    /// Every name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// One flat object.
    pub fn to_json(&self) -> String {
        let members: Vec<_> =
            self.iter().map(|(name, value)| format!("{}: {}", Value::from(name), number(value))).collect();
        format!("{{{}}}", members.join(", "))
    }

    /// Reads what [`Figures::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        let object: serde_json::Map<_, _> = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::other(error).context("not a JSON object of figures"))?;
        Ok(Self(object.into_iter().filter_map(|(name, value)| Some((name, value.as_f64()?))).collect()))
    }

    /// A table of these figures beside those of `baseline`, with their ratios.
    pub fn compared_with(&self, baseline: &Self) -> String {
        let mut table = format!("{:<32}{:>14}{:>14}{:>9}\n", "", "now", "baseline", "ratio");
        for (name, value) in self.iter() {
            let before = baseline.get(name).ok();
            let ratio = before.filter(|before| *before != 0.0).map(|before| format!("{:.2}x", value / before));
            let before = before.map(number).unwrap_or_default();
            let _ = writeln!(table, "{name:<32}{:>14}{before:>14}{:>9}", number(value), ratio.unwrap_or_default());
        }
        table
    }
}

fn number(value: f64) -> String {
    if value.is_finite() { ((value * 1e4).round() / 1e4).to_string() } else { "null".into() }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|(name, value)| writeln!(f, "{name:<32}{:>14}", number(value)))
    }
}
