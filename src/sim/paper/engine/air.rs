//! The frames on the air, for estimating a power where there is no probe.
//!
//! **Sums on demand.** An AP needs its secondary channels once per attempt, and few frames raise the
//! question of whether a node decodes them. Adding up the powers then is cheaper than keeping them
//! up to date at every edge. The frames on the air need no list: their ends are in the calendar.

use fearless_simd::{Simd, SimdBase, SimdFloat, SimdMask, f32x8};

use super::beam::Beam;
use super::calendar::{Calendar, PLACES};
use super::data_frames::DataFrames;
use super::event::{Edge, Event};
use super::lanes::GROUP;
use super::tuning::Tuning;
use crate::radio::{BasicChannel, Channel, Micros, Width};
use crate::scenario::{Column, Network, NodeId};
use crate::sim::FrameKind;
use crate::sim::paper::sender::Scale;

/// A channel is named by its first basic channel and its width.
const SHAPES: usize = BasicChannel::LIMIT as usize * Width::COUNT;

/// Who sends a frame, and how it is spread over the band. The default is silence.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
pub(super) struct Emission {
    pub radiated_mw: f32,
    pub sender: Column,
    shape: u8,
    /// It is part of `radiated_mw`. An RTS holds that of its DATA here.
    scale: Scale,
}

impl Emission {
    pub fn new(network: &Network, Beam { sender, channel, scale }: Beam) -> Self {
        const { assert!(SHAPES <= 1 << u8::BITS) };
        let shape = (channel.first().index() * Width::COUNT + channel.width().doublings()) as u8;
        Self {
            radiated_mw: network.radio(sender).radiated.0 as f32 * scale.factor() as f32,
            sender: network.gains.column(sender),
            shape,
            scale,
        }
    }
}

fn channel_of(shape: usize) -> Channel {
    Channel::around(BasicChannel::from_index((shape / Width::COUNT) as u8), Width::ALL[shape % Width::COUNT])
}

/// A frame's share of its power on each basic channel of a group.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Shares([f32; GROUP]);

/// A power for each basic channel of a group.
pub(super) struct Estimate<S: Simd> {
    pub mw: f32x8<S>,
    /// The most that it is off by, as a share of it. From 1 up, it says nothing.
    pub doubt: f32,
}

pub(super) struct Air {
    /// By the key of a pending event, the frame that it ends. The length is a power of two, and
    /// the last place, where [`Event::NEVER`] lands, is silent.
    emissions: Box<[Emission]>,
    /// By group of the band, then by shape.
    shares: Box<[[Shares; SHAPES]]>,
    /// A ring of the latest edges. It has room for one exchange of every WLAN, so it reaches back a
    /// DIFS at least.
    history: Box<[Event]>,
    edges: usize,
    /// For a large network only. They are then left out of `emissions`.
    pub data_frames: Option<DataFrames>,
    longest_control_frame: Micros,
    /// By column of the gains.
    nodes: Box<[NodeId]>,
    least_doubt: f32,
}

impl Air {
    pub fn new(network: &Network, tuning: Tuning) -> Self {
        let basic = |index: usize| BasicChannel::from_index(index as u8);
        let shares = |start: usize, shape: usize| {
            let channel = channel_of(shape);
            Shares(std::array::from_fn(|lane| network.spectrum.share(channel, basic(start + lane)) as f32))
        };
        let groups = (0..network.settings.band_channels as usize).step_by(GROUP);
        let mut nodes: Box<[_]> = network.nodes().collect();
        nodes.sort_unstable_by_key(|&node| network.gains.column(node).index());
        let edges = (network.cells.len() * Edge::COUNT + 1).next_power_of_two();
        Self {
            emissions: vec![Emission::default(); edges].into(),
            shares: groups.map(|start| std::array::from_fn(|shape| shares(start, shape))).collect(),
            history: vec![Event::dawn_of(Micros::ZERO); edges].into(),
            edges: 0,
            data_frames: tuning.is_large(network).then(|| DataFrames::new(network)),
            longest_control_frame: network.timing.rts.max(network.timing.cts).max(network.timing.block_ack),
            nodes,
            least_doubt: tuning.least_doubt,
        }
    }

    /// An exchange begins, with its RTS, and then frames from the AP and to it.
    #[inline(always)]
    pub fn prepare(&mut self, wlan: usize, rts: Emission, legs: [Emission; 2]) {
        let emissions = &mut self.emissions[wlan * Edge::COUNT..][..Edge::COUNT];
        for end in FrameKind::ALL.map(Edge::end_of) {
            emissions[end.index()] = legs[end.direction()];
        }
        emissions[Edge::end_of(FrameKind::Rts).index()] = Emission { scale: legs[0].scale, ..rts };
        if let Some(data_frames) = &mut self.data_frames {
            let Emission { radiated_mw, shape, .. } =
                std::mem::take(&mut emissions[Edge::end_of(FrameKind::Data).index()]);
            for (group, shares) in self.shares.iter().enumerate() {
                data_frames.prepare(wlan, group, shares[usize::from(shape)].0.map(|share| share * radiated_mw));
            }
        }
    }

    /// A frame starts or ends.
    #[inline(always)]
    pub fn record(&mut self, edge: Event) {
        self.history[self.edges & (self.history.len() - 1)] = edge;
        self.edges += 1;
    }

    /// That of the frame that has this edge. DATA, which a large network leaves out, is sent by the sender of the RTS
    /// on the channel of the CTS.
    #[inline(always)]
    fn emission_of(&self, edge: Event) -> Emission {
        let of = |kind| self.emissions[edge.wlan() * Edge::COUNT + Edge::end_of(kind).index()];
        match edge.edge().frame() {
            FrameKind::Data => {
                let rts = of(FrameKind::Rts);
                Emission {
                    shape: of(FrameKind::Cts).shape,
                    radiated_mw: rts.radiated_mw * rts.scale.factor() as f32,
                    ..rts
                }
            }
            FrameKind::Rts => Emission { scale: Scale::default(), ..of(FrameKind::Rts) },
            kind => of(kind),
        }
    }

    pub fn source(&self, edge: Event) -> Beam {
        let Emission { sender, shape, scale, .. } = self.emission_of(edge);
        Beam { sender: self.nodes[sender.index()], channel: channel_of(shape.into()), scale }
    }

    /// The edges from `since` on, which is less than a DIFS ago, latest first.
    #[inline(always)]
    pub fn edges_since(&self, since: Micros) -> impl Iterator<Item = Event> {
        let back = (1..).map(|back| self.history[self.edges.wrapping_sub(back) & (self.history.len() - 1)]);
        back.take_while(move |&edge| edge >= Event::dawn_of(since))
    }

    /// For each basic channel in the group of `channel`, the highest power in mW that has reached
    /// the antenna of `node` from `since` on, just before the edges of that instant included.
    ///
    /// **Rewinding.** Undoing the latest edges one by one gives the earlier sums.
    #[inline(always)]
    pub fn estimate<S: Simd>(
        &self,
        simd: S,
        gains: &[f32],
        calendar: &Calendar,
        channel: Channel,
        since: Option<Micros>,
    ) -> Estimate<S> {
        let (shares, last) = (&self.shares[channel.first().index() / GROUP], self.emissions.len() - 1);
        let add = {
            #[inline(always)]
            |sums: f32x8<S>, Emission { radiated_mw, sender, shape, .. }: &Emission, sign: f32| {
                let power = sign * radiated_mw * gains[sender.index()];
                f32x8::load_array_ref(simd, &shares[usize::from(*shape)].0).mul_add(power, sums)
            }
        };
        let (mut sums, mut terms, mut end) = (f32x8::splat(simd, 0.0), 0, Event::NEVER);
        if let Some(data_frames) = &self.data_frames {
            (sums, terms) = (data_frames.sum(simd, gains, channel.first().index() / GROUP), data_frames.depth());
            // The other frames are short, so their ends are at the front of the calendar.
            end = Event::dawn_of(calendar.first().at() + self.longest_control_frame + Micros(1));
        }
        for row in calendar.rows_before(end) {
            for event in row.events() {
                sums = add(sums, &self.emissions[event.0 as usize & last], 1.0);
            }
            terms += PLACES as u32;
        }
        let mut highest = sums;
        if let Some(since) = since {
            for edge in self.edges_since(since) {
                sums = add(sums, &self.emission_of(edge), -edge.edge().sign() as f32);
                (highest, terms) = (highest.max(sums), terms + 1);
            }
        }
        // A term is rounded five times at most, each time by half an epsilon of the highest sum. The
        // eight more are for the arithmetic of whoever asks.
        let doubt = (terms + 8) as f32 * (2.5 * f32::EPSILON) + self.least_doubt;
        Estimate { mw: highest, doubt: if sums.is_finite().all_true() { doubt } else { f32::INFINITY } }
    }
}
