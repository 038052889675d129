//! The packets that one node has for another.

use super::settings::{Direction, Overrides, Settings, Traffic, WlanSettings};

/// The headers of IP and TCP, which are all that an ack has.
pub(crate) const TCP_HEADER_BITS: u32 = 8 * 52;
/// A packet of speech, with a compressed header.
pub(crate) const SPEECH_BITS: u32 = 8 * (33 + 3);

/// A flow as a scenario gives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flow {
    /// Counted from 1.
    pub station: usize,
    /// Several flows may have one name.
    pub name: Option<String>,
    pub overrides: Overrides,
}

impl Flow {
    /// With no settings of its own.
    pub fn to(station: usize) -> Self {
        Self { station, name: None, overrides: Overrides::default() }
    }
}

/// A flow in one direction, with all its settings. The load is its own and in packets, and a preset is spelt out.
pub(crate) struct FlowSpec {
    /// Counted from 0.
    pub station: usize,
    pub direction: Direction,
    pub settings: WlanSettings,
    /// Its place among the flows that its WLAN lists, if that lists any.
    pub listed: Option<usize>,
    /// Whether the user's settings decide its load, and the size of its packets. A preset may decide either.
    pub takes_load: bool,
    pub takes_size: bool,
}

impl FlowSpec {
    /// The flow of its acks, if it is one of TCP.
    pub fn acks(&self) -> Option<Self> {
        (self.settings.traffic == Traffic::Tcp).then(|| Self {
            direction: if self.direction == Direction::Down { Direction::Up } else { Direction::Down },
            settings: WlanSettings { traffic: Traffic::TcpAcks, packet_bits: TCP_HEADER_BITS, ..self.settings },
            ..*self
        })
    }

    /// Puts a preset's traffic in its place, and fills in the deadline. The video and the pose are those of 3GPP
    /// TR 38.838. The deadline of voice is assumed.
    fn spell_out(&mut self) {
        const POSE_BITS: u32 = 800;
        const POSES_PER_S: f64 = 250.0;
        let own = &mut self.settings;
        let deadline_ms = match (own.traffic, self.direction) {
            (Traffic::Xr | Traffic::CloudGaming, Direction::Up) => {
                (own.traffic, own.packet_bits, own.load_steps) = (Traffic::Constant, POSE_BITS, None);
                (own.load_packets_per_s, own.load_mbps, self.takes_size) = (Some(POSES_PER_S), None, false);
                10.0
            }
            (preset @ (Traffic::Xr | Traffic::CloudGaming), Direction::Down) => {
                let (mbps, deadline_ms) = if preset == Traffic::Xr { (30.0, 10.0) } else { (8.0, 15.0) };
                own.traffic = Traffic::Frames;
                if !self.takes_load {
                    (own.load_packets_per_s, own.load_mbps) = (None, Some(mbps));
                }
                deadline_ms
            }
            (Traffic::Voice, _) => {
                (own.packet_bits, self.takes_size) = (SPEECH_BITS, false);
                50.0
            }
            (Traffic::Frames, _) => 10.0,
            _ => return,
        };
        own.deadline_ms.get_or_insert(deadline_ms);
    }
}

/// The `given` flows of a WLAN with these settings or, if there are none, those of each station. `stations` has each
/// station's own settings.
pub(super) fn specs(given: &[Flow], stations: &[&Overrides], around: &Settings) -> Vec<FlowSpec> {
    let none = Overrides::default();
    let listed =
        given.iter().enumerate().map(|(index, flow)| (flow.station.wrapping_sub(1), &flow.overrides, Some(index)));
    let by_default = (0..if given.is_empty() { stations.len() } else { 0 }).map(|station| (station, &none, None));
    // The flows that share each station's load, and last those that share the WLAN's.
    let (mut specs, mut sharing) = (Vec::new(), vec![Vec::new(); stations.len() + 1]);
    for (station, overrides, listed) in listed.chain(by_default) {
        let of_station = stations.get(station).copied().unwrap_or(&none);
        let settings = around.with(of_station).with(overrides).wlan;
        // A load that the WLAN has for other traffic leaves a preset's alone.
        let is_load_for_preset = settings.load_packets_per_s.or(settings.load_mbps).is_some()
            && (overrides.has_load() || of_station.has_load() || around.wlan.traffic == settings.traffic);
        for &direction in settings.direction {
            let takes_load = match settings.traffic {
                Traffic::Xr | Traffic::CloudGaming => direction == Direction::Down && is_load_for_preset,
                other => other.has_load(),
            };
            if takes_load && !overrides.has_load() {
                sharing[if of_station.has_load() { station } else { stations.len() }].push(specs.len());
            }
            let mut spec = FlowSpec { station, direction, settings, listed, takes_load, takes_size: true };
            spec.spell_out();
            specs.push(FlowSpec { settings: spec.settings.with_load_in_packets(), ..spec });
        }
    }
    for flows in &sharing {
        for &index in flows {
            let load = &mut specs[index].settings.load_packets_per_s;
            *load = load.map(|load| load / flows.len() as f64);
        }
    }
    specs
}
