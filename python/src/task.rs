//! What the agents of an environment can do, and what they are rewarded for.

use std::time::Duration;

use bondlab::binding::{self, Deployments, bad_input};
use bondlab::{Change, Reading, Result, Width};

use crate::paused::channel_number;

/// One part of an action, with the values that it chooses among.
pub enum Knob {
    Channel(Vec<u8>),
    Width(Vec<Width>),
    Power(Vec<f64>),
    ObssPd(Vec<Option<f64>>),
}

impl Knob {
    /// With no values it takes the usual ones. `None` among them stands for "off".
    pub fn new(key: &str, values: Option<Vec<Option<f64>>>, spectrum: &[u8]) -> Result<Self> {
        let numbers = |usual: &[f64]| {
            let given = values.clone().map_or(Some(usual.to_vec()), |values| values.into_iter().collect());
            given.ok_or_else(|| bad_input(format!("`{key}` cannot be \"off\""), "give numbers"))
        };
        let in_spectrum = |value: f64| match channel_number(key, value)? {
            number if spectrum.contains(&number) => Ok(number),
            number => Err(bad_input(format!("channel {number} is not among {spectrum:?}"), "add it to `channels`")),
        };
        let knob = match key {
            "channel" => {
                let all = Vec::from_iter(spectrum.iter().copied().map(f64::from));
                Self::Channel(numbers(&all)?.into_iter().map(in_spectrum).collect::<Result<_>>()?)
            }
            "width_mhz" => Self::Width(
                numbers(&[20.0, 40.0, 80.0, 160.0])?.into_iter().map(binding::width).collect::<Result<_>>()?,
            ),
            "tx_power_dbm" => Self::Power(numbers(&[5.0, 10.0, 15.0, 20.0])?),
            "obss_pd_dbm" => {
                Self::ObssPd(values.unwrap_or(vec![None, Some(-77.0), Some(-72.0), Some(-67.0), Some(-62.0)]))
            }
            _ => {
                return Err(bad_input(
                    format!("unknown action `{key}`"),
                    "use channel, width_mhz, tx_power_dbm or obss_pd_dbm",
                ));
            }
        };
        if knob.values().is_empty() {
            return Err(bad_input(format!("action `{key}` has no values"), "list at least one"));
        }
        Ok(knob)
    }

    pub fn values(&self) -> Vec<Option<f64>> {
        match self {
            Self::Channel(all) => all.iter().map(|&number| Some(number.into())).collect(),
            Self::Width(all) => all.iter().map(|width| Some(width.mhz().into())).collect(),
            Self::Power(all) => all.iter().copied().map(Some).collect(),
            Self::ObssPd(all) => all.clone(),
        }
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
    pub deployments: Deployments,
    /// The WLANs that learn, by index.
    pub learners: Vec<usize>,
    pub knobs: Vec<Knob>,
    pub reward: Reward,
    pub step: Duration,
    pub steps: u32,
    /// Whether an AP has a radio that scans beyond its own channel.
    pub scans: bool,
}

impl Task {
    /// `action` has a valid index for each knob. What is not among them stays as in `home`.
    pub fn change(&self, action: &[usize], home: &Reading) -> Change {
        let (mut change, mut channel, mut width) = (Change::new(), None, None);
        for (knob, &index) in self.knobs.iter().zip(action) {
            match knob {
                Knob::Channel(all) => channel = Some(all[index]),
                Knob::Width(all) => width = Some(all[index]),
                Knob::Power(all) => change = change.with_tx_power_dbm(all[index]),
                Knob::ObssPd(all) => change = change.with_obss_pd_dbm(all[index]),
            }
        }
        match (channel, width) {
            (None, None) => change,
            _ => self.deployments.tune(change, channel.unwrap_or(home.channel), width.unwrap_or(home.width)),
        }
    }

    /// The widest that an agent may choose, if it chooses.
    pub fn widest(&self) -> Option<Width> {
        self.knobs.iter().find_map(|knob| if let Knob::Width(all) = knob { all.iter().copied().max() } else { None })
    }
}
