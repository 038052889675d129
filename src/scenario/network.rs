//! A checked scenario in the form that the engines use: flat, with every link budget worked out.

use super::gains::Gains;
use super::node::{NodeId, Radio};
use super::paths::Paths;
use super::settings::{NetworkSettings, Settings, WlanSettings};
use super::{Policy, Scenario, WidthRule, limits};
use crate::error::Result;
use crate::radio::{
    BasicChannel, Channel, FrameFormat, Mcs, Micros, Milliwatts, PerWidth, Rate, Receiver, Spectrum, Width, WidthSet,
};

/// An AP's link to one station.
pub(crate) struct Link {
    pub station: NodeId,
    pub rates: PerWidth<Option<Rate>>,
    /// The widths that have a rate.
    pub widths: WidthSet,
}

impl Link {
    pub(super) fn new(settings: &NetworkSettings, station: NodeId, fixed: Option<Mcs>, received: Milliwatts) -> Self {
        let rates = PerWidth::from_fn(|width| {
            let mcs = match fixed {
                Some(fixed) => fixed.works(received, width).then_some(fixed),
                None => Mcs::best(received, width),
            };
            mcs.map(|mcs| mcs.rate(width, settings.rate_table()))
        });
        Self { station, rates, widths: WidthSet::matching(|width| rates[width].is_some()) }
    }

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
    /// As they hold at its AP.
    pub settings: WlanSettings,
    pub ap: NodeId,
    pub links: Vec<Link>,
}

impl Cell {
    /// The AP, then the stations.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (self.ap.index()..=self.ap.index() + self.links.len()).map(NodeId::new)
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
    pub longest_data: Micros,
    format: FrameFormat,
}

impl Timing {
    #[inline]
    pub fn data(&self, packets: u32, packet_bits: u32, rate: Rate) -> Micros {
        self.format.data(packets, packet_bits, rate)
    }

    /// As many of `packets` as fit the longest DATA, but one at least, and how long they take.
    #[inline]
    pub fn fitting(&self, packets: u32, packet_bits: u32, rate: Rate) -> (u32, Micros) {
        let data = self.data(packets, packet_bits, rate);
        if data <= self.longest_data {
            return (packets, data);
        }
        let packets = self.format.packets_in(self.longest_data, packet_bits, rate).max(1);
        (packets, self.data(packets, packet_bits, rate))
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

/// The WLANs, so far without their links, and the radios of all nodes.
pub(crate) fn lay_out(scenario: &Scenario) -> (Vec<Cell>, Vec<Radio>) {
    let settings = scenario.settings.network;
    let (mut cells, mut radios) = (Vec::new(), Vec::new());
    for (cell, wlan) in scenario.wlans.iter().enumerate() {
        let own = scenario.settings.with(&wlan.overrides);
        let band_gain = wlan.links.first().map_or(1.0, |link| settings.loss().extra_in(link.band).ratio().recip());
        cells.push(Cell {
            name: wlan.name.clone(),
            policy: wlan.policy.clone(),
            rule: wlan.policy.rule(wlan.allocation.width()),
            primary: wlan.primary,
            allocation: wlan.allocation,
            settings: own.with(&wlan.ap.overrides).wlan.with_load_in_packets(),
            ap: NodeId::new(radios.len()),
            links: Vec::new(),
        });
        radios.extend(wlan.nodes().map(|node| {
            let Settings { node: own, wlan: WlanSettings { mcs, .. }, .. } = own.with(&node.overrides);
            Radio {
                cell,
                position: node.position,
                mcs,
                receiver: Receiver::new(own.cca_dbm, own.capture_db, settings.noise_dbm),
                radiated: (own.tx_power_dbm + own.tx_gain_db).milliwatts() * band_gain,
                rx_gain: own.rx_gain_db.ratio(),
                cca_at_antenna_mw: (own.cca_dbm.milliwatts().0 / own.rx_gain_db.ratio()) as f32,
            }
        }));
    }
    (cells, radios)
}

impl Network {
    pub fn has_lazy_capture(&self) -> bool {
        self.settings.as_in_2020(self.settings.lazy_capture)
    }

    pub fn has_first_frame_nav(&self) -> bool {
        self.settings.as_in_2020(self.settings.first_frame_nav)
    }

    pub fn new(scenario: &Scenario) -> Result<Self> {
        scenario.validate()?;
        let settings = scenario.settings.network;
        let (cells, radios) = lay_out(scenario);
        let queued = cells.iter().map(|cell| cell.settings.most_queued_batches(&settings)).sum();
        limits::check_memory(Gains::bytes(radios.len()), queued)?;
        let format = settings.frame_format();
        let timing = Timing {
            slot: settings.slot_us,
            sifs: settings.sifs_us,
            pifs: settings.pifs_us,
            difs: settings.difs_us,
            rts: format.control(settings.rts_bits),
            cts: format.control(settings.cts_bits),
            block_ack: format.control(settings.block_ack_bits.unwrap_or(settings.profile.sizes().block_ack_bits)),
            longest_data: if settings.as_in_2020(settings.ppdu_limit) { Micros(5_484) } else { Micros::NEVER },
            format,
        };
        let gains = Gains::new(&Paths::new(scenario, &radios));
        let mut network = Self { settings, timing, spectrum: settings.spectrum(), cells, radios, gains };
        for station in network.nodes() {
            let cell = network.radio(station).cell;
            if station != network.cells[cell].ap {
                let received = network.received(network.cells[cell].ap, station);
                let link = Link::new(&settings, station, network.radio(station).mcs, received);
                network.cells[cell].links.push(link);
            }
        }
        Ok(network)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.radios.len()).map(NodeId::new)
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
}
