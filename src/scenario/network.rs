//! A checked scenario in the form that the engines use: flat, with every link budget worked out.

use super::gains::Gains;
use super::settings::{NetworkSettings, WlanSettings};
use super::{Policy, Scenario, WidthRule};
use crate::error::Result;
use crate::radio::{
    BasicChannel, Channel, FrameFormat, Mcs, Micros, Milliwatts, PerWidth, Position, Rate, Receiver, Spectrum, Width,
    WidthSet,
};

/// An AP or a station, by its place in [`Network::radios`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The radio of one node.
pub(crate) struct Radio {
    /// The index of its WLAN.
    pub cell: usize,
    pub position: Position,
    pub receiver: Receiver,
    /// Transmit power with the antenna's gain.
    pub radiated: Milliwatts,
    pub rx_gain: f64,
    /// The CCA threshold before the antenna's gain, rounded.
    pub cca_at_antenna_mw: f32,
}

/// An AP's link to one station.
pub(crate) struct Link {
    pub station: NodeId,
    pub rates: PerWidth<Option<Rate>>,
    /// The widths that have a rate.
    pub widths: WidthSet,
}

impl Link {
    pub fn is_alive(&self) -> bool {
        self.widths.contains(Width::Mhz20)
    }
}

/// One WLAN.
pub(crate) struct Cell {
    pub name: String,
    pub policy: Policy,
    /// `None` for a policy that keeps state.
    pub rule: Option<WidthRule>,
    /// The primary channel at the start.
    pub primary: BasicChannel,
    pub allocation: Channel,
    pub settings: WlanSettings,
    pub ap: NodeId,
    pub links: Vec<Link>,
}

impl Cell {
    /// The AP, then the stations.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (self.ap.0..=self.ap.0 + self.links.len() as u32).map(NodeId)
    }

    /// The channel that holds every primary that this WLAN may come to have.
    pub fn primaries(&self) -> Channel {
        if self.rule.is_some() { Channel::around(self.primary, Width::Mhz20) } else { self.allocation }
    }

    /// The channel whose basic channels the AP senses before it sends.
    #[inline]
    pub fn sensed(&self) -> Channel {
        if matches!(self.policy, Policy::OnlyPrimary) { self.primaries() } else { self.allocation }
    }
}

/// The lengths of the control frames and gaps.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub slot: Micros,
    pub sifs: Micros,
    pub pifs: Micros,
    pub difs: Micros,
    pub rts: Micros,
    pub cts: Micros,
    pub block_ack: Micros,
    format: FrameFormat,
}

impl Timing {
    #[inline]
    pub fn data(&self, packets: u32, packet_bits: u32, rate: Rate) -> Micros {
        self.format.data(packets, packet_bits, rate)
    }

    /// A good exchange, from its first instant to the end of the block ACK.
    #[inline]
    pub fn exchange(&self, data: Micros, rts_cts: bool) -> Micros {
        let handshake = if rts_cts { self.rts + self.sifs + self.cts + self.sifs } else { Micros::ZERO };
        handshake + data + self.sifs + self.block_ack
    }
}

pub(crate) struct Network {
    pub settings: NetworkSettings,
    pub timing: Timing,
    pub spectrum: Spectrum,
    pub cells: Vec<Cell>,
    pub radios: Vec<Radio>,
    pub gains: Gains,
}

impl Network {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        scenario.validate()?;
        let settings = scenario.settings.network;
        let (mut cells, mut radios) = (Vec::new(), Vec::new());
        for (cell, wlan) in scenario.wlans.iter().enumerate() {
            let own = scenario.settings.with(&wlan.overrides);
            cells.push(Cell {
                name: wlan.name.clone(),
                policy: wlan.policy.clone(),
                rule: wlan.policy.rule(wlan.allocation.width()),
                primary: wlan.primary,
                allocation: wlan.allocation,
                settings: own.wlan,
                ap: NodeId(radios.len() as u32),
                links: Vec::new(),
            });
            radios.extend(wlan.nodes().map(|node| {
                let own = own.with(&node.overrides).node;
                Radio {
                    cell,
                    position: node.position,
                    receiver: Receiver::new(own.cca_dbm, own.capture_db, settings.noise_dbm),
                    radiated: (own.tx_power_dbm + own.tx_gain_db).milliwatts(),
                    rx_gain: own.rx_gain_db.ratio(),
                    cca_at_antenna_mw: (own.cca_dbm.milliwatts().0 / own.rx_gain_db.ratio()) as f32,
                }
            }));
        }
        let format = settings.frame_format();
        let timing = Timing {
            slot: settings.slot_us,
            sifs: settings.sifs_us,
            pifs: settings.pifs_us,
            difs: settings.difs_us,
            rts: format.control(settings.rts_bits),
            cts: format.control(settings.cts_bits),
            block_ack: format.control(settings.block_ack_bits),
            format,
        };
        let gains = Gains::new(&radios, &settings);
        let mut network = Self { settings, timing, spectrum: settings.spectrum(), cells, radios, gains };
        for station in network.nodes() {
            let cell = network.radio(station).cell;
            if station != network.cells[cell].ap {
                let link = network.link(&network.cells[cell], station);
                network.cells[cell].links.push(link);
            }
        }
        Ok(network)
    }

    fn link(&self, cell: &Cell, station: NodeId) -> Link {
        let received = self.received(cell.ap, station);
        let rates = PerWidth::from_fn(|width| {
            let mcs = match cell.settings.mcs {
                Some(fixed) => fixed.works(received, width).then_some(fixed),
                None => Mcs::best(received, width),
            };
            mcs.map(|mcs| mcs.rate(width, self.settings.rate_table()))
        });
        Link { station, rates, widths: WidthSet::matching(|width| rates[width].is_some()) }
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.radios.len() as u32).map(NodeId)
    }

    #[inline]
    pub fn radio(&self, node: NodeId) -> &Radio {
        &self.radios[node.index()]
    }

    /// The whole power that `to` receives from `from`. Quickest with `from` in the outer loop.
    #[inline]
    pub fn received(&self, from: NodeId, to: NodeId) -> Milliwatts {
        self.radio(from).radiated * self.gains.between(from, to) * self.radio(to).rx_gain
    }

    /// The same as [`Self::received`], but quickest with `to` in the outer loop.
    #[inline]
    pub fn received_at(&self, to: NodeId, from: NodeId) -> Milliwatts {
        self.radio(from).radiated * self.gains.between(to, from) * self.radio(to).rx_gain
    }

    /// The power at `to` on each basic channel inside a frame of `width`.
    #[inline]
    pub fn signal(&self, from: NodeId, to: NodeId, width: Width) -> Milliwatts {
        self.received(from, to) * self.spectrum.inside(width)
    }

    /// The power at `to` on `basic`, of a frame on `channel`.
    #[inline]
    pub fn power(&self, from: NodeId, to: NodeId, channel: Channel, basic: BasicChannel) -> Milliwatts {
        self.received(from, to) * self.spectrum.share(channel, basic)
    }

    /// One line for each link that carries nothing even with no other WLAN about.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for cell in &self.cells {
            for (index, link) in cell.links.iter().enumerate() {
                let decodes = |from, to| self.radio(to).receiver.tolerance(self.received(from, to)).is_some();
                let cause = if !link.is_alive() {
                    "is too weak for its MCS at 20 MHz"
                } else if !(decodes(cell.ap, link.station) && decodes(link.station, cell.ap)) {
                    "misses the CCA or capture threshold against noise alone"
                } else {
                    continue;
                };
                warnings.push(format!(
                    "WLAN {}: the link to station {} {cause}, so it carries nothing; \
                     move the station closer or raise `tx_power_dbm`",
                    cell.name,
                    index + 1
                ));
            }
        }
        warnings
    }
}
