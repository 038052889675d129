//! Who may have a value of their own for each setting. The nearest owner's value holds.

use super::{Assignment, Scope, Setting, Value};
use crate::error::{Error, Result};

/// What a setting is a property of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grain {
    Scenario,
    Wlan,
    Node,
    /// A station may have these too, for all of its flows.
    Flow,
}

/// A part of a scenario that is given a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Scenario,
    Wlan,
    Ap,
    Station,
    Flow,
}

const OF_A_FLOW: [&str; 26] = [
    "direction",
    "access_category",
    "traffic",
    "load_packets_per_s",
    "load_mbps",
    "burst_packets",
    "frame_rate_hz",
    "frame_size_deviation",
    "frame_jitter_ms",
    "deadline_ms",
    "trace_file",
    "trace_repeats",
    "wired_rtt_ms",
    "packet_bits",
    "queue_packets",
    "lifetime_ms",
    "start_s",
    "stop_s",
    "load_steps",
    "mcs",
    "coding",
    "guard_interval_us",
    "aggregation_packets",
    "max_amsdu_bytes",
    "link",
    "rtwt_served",
];

/// How the keys end that say how a node contends.
const OF_CONTENTION: [&str; 5] = ["cw_min", "cw_max", "cw_doubling", "_aifsn", "_txop_us"];

impl Setting {
    /// The setting that its key stands for, where an owner gives it this value. On a flow or a station `rtwt = true` is
    /// short for `rtwt_served`.
    #[must_use]
    pub fn as_meant_by(self, owner: Owner, value: &Value) -> Self {
        let is_switch =
            self.key() == "rtwt" && matches!((owner, value), (Owner::Station | Owner::Flow, Value::Bool(_)));
        Self::find("rtwt_served").filter(|_| is_switch).unwrap_or(self)
    }

    pub fn grain(self) -> Grain {
        match self.scope {
            Scope::Scenario => Grain::Scenario,
            Scope::Node => Grain::Node,
            Scope::Wlan if OF_A_FLOW.contains(&self.key()) => Grain::Flow,
            Scope::Wlan if OF_CONTENTION.iter().any(|ending| self.key().ends_with(ending)) => Grain::Node,
            Scope::Wlan => Grain::Wlan,
        }
    }
}

impl Assignment {
    /// Refuses a setting that this owner cannot have a value of its own for.
    pub fn owned_by(self, owner: Owner) -> Result<Self> {
        let key = self.setting.key();
        let (problem, fix) = match (self.setting.grain(), owner) {
            (_, Owner::Scenario) => return Ok(self),
            (Grain::Scenario, _) => {
                (format!("`{key}` holds for a whole scenario"), "move it up to the scenario's own settings".to_owned())
            }
            (Grain::Wlan | Grain::Node, Owner::Flow) => (
                format!("a flow cannot have its own `{key}`"),
                format!("move it up to the WLAN or a node; a flow takes {}", OF_A_FLOW.join(", ")),
            ),
            (Grain::Wlan, Owner::Ap | Owner::Station) => {
                (format!("`{key}` holds for a whole WLAN"), "move it up to the WLAN's own settings".to_owned())
            }
            (Grain::Flow, Owner::Ap) => (
                format!("an AP cannot have its own `{key}`, which is a setting of flows"),
                "give it to the WLAN, a station or a flow; in a manifest, `downlink` names the flows from APs"
                    .to_owned(),
            ),
            _ => return Ok(self),
        };
        Err(Error::input(problem).help(fix))
    }
}
