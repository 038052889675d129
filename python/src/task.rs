//! What the agents of an environment can do, and what they are rewarded for.

use std::time::Duration;

use bondlab::binding::{self, Arena, bad_input};
use bondlab::{Change, Reading, Result, Width};

use crate::setting::{Level, Setting};

/// One part of an action, with the values that it chooses among.
pub struct Knob {
    pub setting: Setting,
    pub levels: Vec<Level>,
}

impl Knob {
    /// With no levels it takes the usual ones.
    pub fn new(key: &str, levels: Option<Vec<Level>>, spectrum: &[u8]) -> Result<Self> {
        let allowed = Vec::from_iter(Setting::ALL.into_iter().filter(|&setting| setting != Setting::CentreChannel));
        let setting = Setting::named(key, &allowed, format!("unknown action `{key}`"))?;
        let levels = levels.unwrap_or_else(|| usual_levels(setting, spectrum));
        if levels.is_empty() {
            return Err(bad_input(format!("action `{key}` has no values"), "list at least one"));
        }
        for &level in &levels {
            _ = setting.add_to(Change::new(), level)?;
            if let Some(number) =
                level.filter(|&number| setting == Setting::Channel && !spectrum.contains(&(number as u8)))
            {
                return Err(bad_input(format!("channel {number} is not among {spectrum:?}"), "add it to `channels`"));
            }
        }
        Ok(Self { setting, levels })
    }

    /// Whether it is the channel or the width, which are fitted to the WLAN and so never fail.
    pub fn tunes(&self) -> bool {
        matches!(self.setting, Setting::Channel | Setting::Width)
    }
}

fn usual_levels(setting: Setting, spectrum: &[u8]) -> Vec<Level> {
    let numbers = |all: &[i32]| Vec::from_iter(all.iter().map(|&number| Some(f64::from(number))));
    match setting {
        Setting::Channel | Setting::CentreChannel => spectrum.iter().map(|&number| Some(number.into())).collect(),
        Setting::Width => numbers(&[20, 40, 80, 160]),
        Setting::Power => numbers(&[5, 10, 15, 20]),
        Setting::ObssPd => [vec![None], numbers(&[-77, -72, -67, -62])].concat(),
        Setting::Cca => numbers(&[-82, -77, -72, -67, -62]),
        Setting::CwMin => numbers(&[16, 32, 64, 128, 256, 512, 1_024]),
        Setting::Mcs => numbers(&Vec::from_iter(0..=11)),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reward {
    Throughput,
    Jain,
    ProportionalFairness,
    Delay,
}

impl Reward {
    pub fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "throughput" => Self::Throughput,
            "fairness" => Self::Jain,
            "proportional_fairness" => Self::ProportionalFairness,
            "delay" => Self::Delay,
            _ => {
                let help = "use \"throughput\", \"fairness\", \"proportional_fairness\", \"delay\" or a function";
                return Err(bad_input(format!("unknown reward `{name}`"), help));
            }
        })
    }

    pub fn of(self, all: &[Reading], own: usize) -> f64 {
        let mean =
            |term: fn(f64) -> f64| all.iter().map(|wlan| term(wlan.throughput_mbps)).sum::<f64>() / all.len() as f64;
        match self {
            Self::Throughput => all[own].throughput_mbps,
            Self::Jain => mean(|mbps| mbps).powi(2) / mean(|mbps| mbps * mbps).max(f64::MIN_POSITIVE),
            Self::ProportionalFairness => mean(|mbps| (1.0 + mbps).log10()),
            Self::Delay => -all[own].delay_ms.unwrap_or(f64::NAN),
        }
    }
}

pub struct Task {
    pub arena: Arena,
    pub knobs: Vec<Knob>,
    pub reward: Reward,
    pub step: Duration,
    /// Whether an AP has a radio that scans beyond its own channel.
    pub scans: bool,
}

impl Task {
    /// `action` has a valid index for each knob.
    pub fn change(&self, action: &[usize]) -> Result<Change> {
        let mut parts = self.knobs.iter().zip(action);
        parts.try_fold(Change::new(), |change, (knob, &index)| knob.setting.add_to(change, knob.levels[index]))
    }

    pub fn sets(&self, setting: Setting) -> bool {
        self.knobs.iter().any(|knob| knob.setting == setting)
    }

    /// The primaries that an agent may choose. There are none if it does not choose.
    pub fn primaries(&self) -> Vec<u8> {
        self.numbers(Setting::Channel).map(|number| number as u8).collect()
    }

    /// The widths that an agent may choose. There are none if it does not choose.
    pub fn widths(&self) -> Result<Vec<Width>> {
        self.numbers(Setting::Width).map(binding::width).collect()
    }

    fn numbers(&self, setting: Setting) -> impl Iterator<Item = f64> {
        self.knobs.iter().filter(move |knob| knob.setting == setting).flat_map(|knob| &knob.levels).flatten().copied()
    }
}
