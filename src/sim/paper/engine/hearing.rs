//! What a node makes of the frames on the air, where it has no probe.
//!
//! **Estimate, then verify.** The air's sums are quick but rounded. They settle every case that is
//! further from its threshold than they can be off. The rare rest are added up as the model says.

use fearless_simd::{Select, Simd, SimdBase, SimdMask, f32x8, mask32x8};

use super::beam::Beam;
use super::calendar::Row;
use super::event::Event;
use super::lanes::GROUP;
use super::world::World;
use crate::radio::{BasicChannel, Channel, ChannelSet, Micros, Milliwatts, Receiver};
use crate::scenario::NodeId;

impl World<'_> {
    /// The basic channels of `channel` that `node` has found idle at every instant from `since` on.
    #[inline(always)]
    pub fn idle_since<S: Simd>(&self, simd: S, node: NodeId, channel: Channel, since: Micros) -> ChannelSet {
        let estimate = self.air.estimate(simd, self.network.gains.around(node), &self.calendar, channel, Some(since));
        // The model senses each frame to the nearest step.
        let doubt = estimate.doubt + self.network.cells.len() as f32 * (0.5 / Receiver::BUSY as f32);
        let threshold = self.network.radio(node).cca_at_antenna_mw;
        let sure = [estimate.mw.simd_lt(threshold * (1.0 - doubt)), estimate.mw.simd_gt(threshold * (1.0 + doubt))];
        let place = channel.first().index() % GROUP;
        let idle = ChannelSet::within(channel, sure[0].to_bitmask() >> place);
        let settled = idle | ChannelSet::within(channel, sure[1].to_bitmask() >> place);
        if settled == channel.set() { idle } else { idle | self.verify_idle_since(node, channel, since, settled) }
    }

    #[cold]
    #[inline(never)]
    fn verify_idle_since(&self, node: NodeId, channel: Channel, since: Micros, settled: ChannelSet) -> ChannelSet {
        let is_idle = |basic| {
            let steps = |edge| i64::from(self.network.radio(node).receiver.steps(self.power(edge, node, basic)));
            let mut sum: i64 = self.frames_on_air().map(steps).sum();
            let mut highest = sum;
            for edge in self.air.edges_since(since) {
                sum -= steps(edge) * i64::from(edge.edge().sign());
                highest = highest.max(sum);
            }
            highest < Receiver::BUSY.into()
        };
        ChannelSet::matching(channel, |basic| !settled.contains(basic) && is_idle(basic))
    }

    #[cold]
    #[inline(never)]
    pub fn free_by_thresholds(&self, node: NodeId, primary: BasicChannel, allocation: Channel) -> ChannelSet {
        let frames: Vec<_> = self.frames_on_air().collect();
        self.width_thresholds
            .free(primary, allocation, |basic| frames.iter().map(move |&end| self.power(end, node, basic)))
    }

    /// If `node` can decode a frame that is on the air, a bound on the interference.
    #[inline(always)]
    pub fn decode<S: Simd>(&self, simd: S, beam: Beam, node: NodeId) -> Option<Milliwatts> {
        self.decode_on(simd, beam, node, beam.channel)
    }

    /// The same, where only the interference on a `part` of the channel counts.
    #[inline(always)]
    pub fn decode_on<S: Simd>(&self, simd: S, beam: Beam, node: NodeId, part: Channel) -> Option<Milliwatts> {
        let (radio, signal, channel) = (self.network.radio(node), beam.signal_at(self.network, node), beam.channel);
        let estimate = self.air.estimate(simd, self.network.gains.around(node), &self.calendar, channel, None);
        let inside = mask32x8::from_bitmask(simd, part.set().bits_from(channel.first().index() / GROUP * GROUP));
        let total = f64::from(inside.select(estimate.mw, f32x8::splat(simd, 0.0)).reduce_max()) * radio.rx_gain;
        let [least, most] =
            [-estimate.doubt, estimate.doubt].map(|doubt| Milliwatts(total * (1.0 + f64::from(doubt))) - signal);
        let verdict = radio.receiver.can_decode(signal, most);
        if estimate.doubt < 1.0 && verdict == radio.receiver.can_decode(signal, least) {
            return verdict.then_some(most);
        }
        let interference = self.verify_interference(beam.sender, node, part);
        radio.receiver.can_decode(signal, interference).then_some(interference)
    }

    #[cold]
    #[inline(never)]
    fn verify_interference(&self, sender: NodeId, node: NodeId, channel: Channel) -> Milliwatts {
        let mut others: Vec<_> =
            self.frames_on_air().filter(|&end| end.wlan() != self.network.radio(sender).cell).collect();
        // The model adds powers in the order of the WLANs.
        others.sort_unstable_by_key(|end| end.wlan());
        let sum = |basic| others.iter().map(|&end| self.power(end, node, basic)).sum::<Milliwatts>().0;
        Milliwatts(channel.basics().map(sum).fold(0.0, f64::max))
    }

    /// Their ends.
    fn frames_on_air(&self) -> impl Iterator<Item = Event> {
        self.calendar
            .rows_before(Event::NEVER)
            .flat_map(Row::events)
            .filter(|&event| event != Event::NEVER && !event.edge().is_start())
    }

    /// The power of the frame that has this edge.
    fn power(&self, edge: Event, node: NodeId, basic: BasicChannel) -> Milliwatts {
        let Beam { sender, channel, scale } = self.air.source(edge);
        self.network.received_at(node, sender) * self.network.spectrum.share(channel, basic) * scale.factor()
    }
}
