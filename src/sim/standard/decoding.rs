//! What the addressee of a PPDU gets of it.

use rand::RngExt;

use super::hazards::{Hazards, Losses};
use super::history::Edge;
use super::ppdu::{Coding, Ppdu};
use super::radio::Lock;
use super::spectrum::Span;
use super::timing::EIFS_EXTRA;
use super::world::World;
use crate::radio::Ticks;
use crate::seed::Stream;
use crate::sim::vector::ones;

/// L-SIG and SIG-A, which are as robust as 6 Mb/s.
pub(super) const HEADER_BYTES: u32 = 10;

/// Numbers that agree in the bits from this one up, the exponent and eight more, differ by under 0.02 dB.
const STEP: u64 = 1 << (52 - 8);

/// It draws only where the outcome is open.
#[inline]
pub(super) fn happens(chance: f64, random: &mut Stream) -> bool {
    chance >= 1.0 || (chance > 0.0 && random.random::<f64>() < chance)
}

/// What interference has done to a PPDU.
enum Damage {
    None,
    Header,
    Mpdus(Losses),
}

impl<M> World<M> {
    #[inline]
    pub(super) fn curve(&self, coding: Coding) -> &'static Hazards {
        match coding {
            Coding::Control { rate, .. } => &self.rules.control_curves[rate as usize],
            Coding::Data { mcs, .. } => &self.rules.data_curves[usize::from(mcs.0)],
        }
    }

    #[inline]
    pub(super) fn sinr(&self, radio: usize, lanes: Span, power: f64, interference: f64) -> f64 {
        power / (self.radios[radio].levels.noise + interference / f64::from(lanes.count()))
    }

    /// A PPDU has just been taken off the air. Returns how many of its MPDUs arrived.
    #[inline]
    pub(super) fn decode(&mut self, radio: usize, lock: Lock, ppdu: &Ppdu) -> u32 {
        let packets = if let Coding::Data { packets, .. } = ppdu.coding { packets } else { 1 };
        let damage = self.damage(radio, lock, ppdu);
        let losses = match &damage {
            Damage::Header => return 0,
            Damage::None => None,
            Damage::Mpdus(losses) => Some(losses),
        };
        if let Coding::Data { extension, .. } = ppdu.coding {
            let flow = &mut self.flows[ppdu.flow];
            let before = flow.tally.delivered;
            flow.receive(
                self.radios[radio].link,
                packets,
                losses.map(|losses| &losses.lost),
                lock.payload_at..self.now - extension,
            );
            flow.hand_up(self.now);
            if let Some(agent) = &mut self.bsss[flow.bss].agent {
                agent.credit((flow.tally.delivered - before) * u64::from(flow.packet_bits));
            }
        }
        let decoded = packets - losses.map_or(0, |losses| losses.count);
        if decoded == 0 {
            self.radios[radio].eifs_until = self.now + EIFS_EXTRA;
        }
        decoded
    }

    /// A PPDU whose SINR was safe throughout takes no draw.
    #[inline]
    fn damage(&mut self, radio: usize, lock: Lock, ppdu: &Ppdu) -> Damage {
        let own = &self.radios[radio];
        let lanes = ppdu.decoded_on(own.tuning.primary);
        let (count, edges) = (f64::from(lanes.count()), self.air.history.since(lock.since));
        if self.noises.len() <= edges.len() {
            self.noises.resize(2 * edges.len() + 1, 0.0);
        }
        let mut noise = count * own.levels.noise + lock.interference;
        let mut worst = noise;
        {
            let effect = Edge::effects(&self.air.gains, &self.air.spectrum, own.antenna, lanes);
            for (edge, before) in edges.iter().zip(&mut self.noises) {
                *before = noise;
                noise += effect(edge);
                worst = if noise > worst { noise } else { worst };
            }
        }
        self.noises[edges.len()] = noise;
        let signal = count * lock.power;
        if signal >= self.curve(ppdu.coding).clear * worst {
            Damage::None
        } else {
            self.draw_damage(radio, lock, ppdu, signal)
        }
    }

    /// Each MPDU survives or not by the SINR over its own time. `noises` has the noise before each edge, and after the last.
    fn draw_damage(&mut self, radio: usize, lock: Lock, ppdu: &Ppdu, signal: f64) -> Damage {
        let (packets, bytes, extension) = match ppdu.coding {
            Coding::Control { bytes, .. } => (1, bytes, Ticks::ZERO),
            Coding::Data { packets, mpdu_bytes, extension, .. } => (packets, mpdu_bytes, extension),
        };
        let (curve, edges, random) =
            (self.curve(ppdu.coding), self.air.history.since(lock.since), &mut self.radios[radio].random);
        let (noises, in_header) =
            (&self.noises[..=edges.len()], edges.iter().take_while(|edge| edge.at < lock.payload_at).count());
        let worst = noises[..=in_header].iter().copied().fold(0.0, f64::max);
        if !happens(self.rules.control_curves[0].survival(signal / worst, HEADER_BYTES), random) {
            return Damage::Header;
        }
        let (all, mut losses) = (f64::from(packets), Losses::new(random));
        let per_tick = all / (self.now - extension - lock.payload_at).0 as f64;
        let hazard = |noise: f64| curve.at(signal / noise) * f64::from(bytes);
        for first in (in_header..edges.len()).step_by(u64::BITS as usize) {
            // Most edges are far away. One counts if it takes the noise to another step.
            let pairs = noises[first..].array_windows().take(u64::BITS as usize).rev();
            let counting = pairs
                .fold(0, |bits, [one, next]: &[f64; 2]| bits << 1 | u64::from(one.to_bits() ^ next.to_bits() >= STEP));
            for index in ones(counting).map(|place| first + place) {
                let to = (edges[index].at - lock.payload_at).0 as i64 as f64 * per_tick;
                losses.expose(if to < all { to } else { all }, hazard(noises[index]), random);
            }
        }
        losses.expose(all, hazard(noises[edges.len()]), random);
        Damage::Mpdus(losses)
    }
}
