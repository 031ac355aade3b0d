//! What the layer does for one instance, as text such as `queues=3,shuffle=7,discrete`.

use std::{fmt, str::FromStr};

use super::features::Feature;

pub const LAYER_NAME: &str = "VK_LAYER_STAGGER_test";
/// An application name that starts with this carries the settings.
pub const NAME_PREFIX: &str = "stagger-test:";
/// Holds the settings of every other instance.
pub const VARIABLE: &str = "STAGGER_TEST_LAYER";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// Families to show over the driver's first queue. `None` shows the driver's own.
    pub queues: Option<u32>,
    pub shuffle: Option<u64>,
    pub separate_present: bool,
    pub rotate_images: bool,
    pub discrete: bool,
    pub dedicated_images: bool,
    pub drop_execution: bool,
    pub vulkan_1_2: bool,
    pub lacks: Vec<String>,
    pub control: Option<u64>,
}

impl Settings {
    /// How many families are emulated, counting those that other settings imply.
    pub fn families(&self) -> Option<u32> {
        let asked = self.queues.or(self.discrete.then_some(3));
        if self.separate_present { Some(asked.unwrap_or(2).max(2)) } else { asked.or(self.shuffle.map(|_| 3)) }
    }
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut settings = Self::default();
        for item in text.split(',').map(str::trim) {
            let (key, value) = item.split_once('=').unwrap_or((item, ""));
            let number = || value.parse().map_err(|_| format!("`{item}` needs a number"));
            match (key, value) {
                ("", "") => {}
                ("queues", "1" | "2" | "3") => settings.queues = value.parse().ok(),
                ("shuffle", _) => settings.shuffle = Some(number()?),
                ("control", _) => settings.control = Some(number()?),
                ("separate-present", "") => settings.separate_present = true,
                ("rotate-images", "") => settings.rotate_images = true,
                ("discrete", "") => settings.discrete = true,
                ("dedicated-images", "") => (settings.discrete, settings.dedicated_images) = (true, true),
                ("drop-execution", "") => settings.drop_execution = true,
                ("vulkan-1.2", "") => settings.vulkan_1_2 = true,
                ("lacks", name) => {
                    Feature::named(name).ok_or_else(|| format!("`{name}` is no feature of Vulkan 1.0 to 1.3"))?;
                    settings.lacks.push(name.to_owned());
                }
                _ => return Err(format!("`{item}` is no setting of the test layer")),
            }
        }
        Ok(settings)
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = [("queues", self.queues.map(u64::from)), ("shuffle", self.shuffle), ("control", self.control)];
        let switches = [
            ("separate-present", self.separate_present),
            ("rotate-images", self.rotate_images),
            ("discrete", self.discrete),
            ("dedicated-images", self.dedicated_images),
            ("drop-execution", self.drop_execution),
            ("vulkan-1.2", self.vulkan_1_2),
        ];
        let mut items = Vec::new();
        items.extend(numbers.iter().filter_map(|&(key, n)| Some(format!("{key}={}", n?))));
        items.extend(switches.iter().filter(|(_, on)| *on).map(|(key, _)| key.to_string()));
        items.extend(self.lacks.iter().map(|name| format!("lacks={name}")));
        f.write_str(&items.join(","))
    }
}
