//! Which set of rules each setting belongs to.

use super::choices::TRAFFIC;
use super::rules::Rule;
use super::{Assignment, PROFILES, Profile, Setting, Settings};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Both,
    Paper,
    Standard,
}

const PAPER_ONLY: [&str; 30] = [
    "power_split",
    "coding_rates",
    "scb_lockup",
    "leakage_db",
    "slot_us",
    "sifs_us",
    "pifs_us",
    "difs_us",
    "legacy_preamble_us",
    "legacy_symbol_us",
    "he_preamble_us",
    "he_symbol_us",
    "rts_bits",
    "cts_bits",
    "block_ack_bits",
    "service_bits",
    "tail_bits",
    "delimiter_bits",
    "mac_header_bits",
    "ppdu_limit",
    "width_thresholds",
    "narrowing_cts",
    "lazy_capture",
    "unsplit_responses",
    "first_frame_nav",
    "backoff_offset_slots",
    "backoff_stages",
    "pifs",
    "packet_error_rate",
    "capture_db",
];

const NOT_IN_NS3: [&str; 3] = ["group", "coordination", "rtwt"];

/// In each group of the catalog, the standard's own settings come last, from these on.
const FIRST_OF_THE_STANDARD: [&str; 3] = ["country", "direction", "generation"];

impl Setting {
    pub fn reach(self) -> Reach {
        if PAPER_ONLY.contains(&self.key()) {
            return Reach::Paper;
        }
        let first = FIRST_OF_THE_STANDARD[self.scope as usize];
        if (0..=self.index).any(|index| Self { index, ..self }.key() == first) { Reach::Standard } else { Reach::Both }
    }
}

impl Assignment {
    /// Refuses a value that a profile's rules cannot honour. A default asks for nothing.
    pub fn check_under(&self, profile: Profile) -> Result<()> {
        let (key, number) = (self.setting.key(), self.value().number());
        if profile == Profile::Ns3
            && NOT_IN_NS3.contains(&key)
            && *self.value() != self.setting.get(&Settings::default())
        {
            return Err(Error::input(format!(
                "profile `ns3` cannot honour `{key}` = {}, since ns-3 has none of it",
                self.value()
            ))
            .help(format!("set `profile = \"standard\"`, or remove `{key}`")));
        }
        let reach = match key {
            "mcs" if number > Some(11.0) => Reach::Standard,
            "traffic" if TRAFFIC.read(self.value()).is_some_and(|traffic| !traffic.is_in_paper()) => Reach::Standard,
            // The standard's rules lose no packet but by its SINR.
            "packet_error_rate" if number == Some(0.0) => Reach::Both,
            // The paper's rules follow every signal exactly.
            "far_field" => Reach::Both,
            _ => self.setting.reach(),
        };
        let fitting = match (reach, profile.is_standard()) {
            (Reach::Paper, true) => "paper",
            (Reach::Standard, false) => "standard",
            _ => return Ok(()),
        };
        let defaults = [Settings::default(), Settings::default().filled_by(profile)];
        if defaults.iter().any(|defaults| *self.value() == self.setting.get(defaults)) {
            return Ok(());
        }
        Err(Error::input(format!("profile `{}` cannot honour `{key}` = {}", PROFILES.name(profile), self.value()))
            .help(format!("set `profile = \"{fitting}\"`, or remove `{key}`")))
    }
}
