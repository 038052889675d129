//! What a radio gets of the PPDU that it was locked on.

use std::ops::Range;

use super::error_model::{LostMpdus, happens};
use super::receiver::Lock;
use super::{Phy, Transmission};
use crate::radio::Ticks;
use crate::seed::Stream;
use crate::sim::standard::channel::Edge;
use crate::sim::standard::frame::{Format, Ppdu, RadioId, SeqSet};
use crate::sim::vector::ones;

/// Numbers that agree in the bits from this one up, the exponent and eight more, differ by under 0.02 dB.
const STEP: u64 = 1 << (52 - 8);

/// PHY-RXEND: what a PHY tells its MAC at the end of a PPDU that it was locked on.
pub(crate) enum RxEnd {
    /// The PPDU was for this radio, and its header was read. [`Phy::decode`] tells what arrived.
    ForThisRadio(Reception),
    Overheard(Overheard),
    /// Nothing in it could matter to this radio.
    Unread,
}

/// A PPDU that its addressee has yet to decode.
pub(crate) struct Reception(Lock);

/// What a radio has made of a PPDU for another.
#[derive(Clone, Copy)]
pub(crate) struct Overheard {
    pub is_from_own_bss: bool,
    /// Whether the header has a TXOP field that the radio understands.
    pub has_txop_field: bool,
    /// Whether it tried to decode the payload.
    pub was_tried: bool,
    pub is_decoded: bool,
}

/// The MPDUs of a PPDU, as they reached their addressee.
pub(crate) struct Received {
    pub arrived: u32,
    /// The places of the others in the PPDU, if there are any.
    pub lost: Option<SeqSet>,
    /// The time that the MPDUs took.
    pub payload: Range<Ticks>,
}

impl Phy {
    /// A PPDU has been taken off the air. Returns `None` unless the radio was still locked on it.
    #[inline]
    pub fn end_reception(&mut self, radio: RadioId, ended: &Transmission, random: &mut Stream) -> Option<RxEnd> {
        let (lock, own) = (self.radios[radio].receiver.on_ppdu_end(ended.sender())?, self.config(radio));
        let format = ended.ppdu.vector.format;
        Some(match () {
            () if ended.ppdu.is_for(radio) && lock.decodes => RxEnd::ForThisRadio(Reception(lock)),
            () if !own.overhears => RxEnd::Unread,
            () => RxEnd::Overheard(Overheard {
                is_from_own_bss: own.bss == self.config(ended.sender()).bss,
                has_txop_field: format != Format::NonHt && own.understands(format),
                was_tried: lock.decodes,
                is_decoded: lock.decodes && self.overhear(radio, lock, &ended.ppdu, random),
            }),
        })
    }

    /// For a frame that is not its own, a radio looks only at the first and the last instant. A control frame must
    /// survive the worse of the two. Of an A-MPDU one MPDU is enough, so the better counts.
    #[inline]
    fn overhear(&self, radio: RadioId, lock: Lock, ppdu: &Ppdu, random: &mut Stream) -> bool {
        let (own, user) = (self.config(radio), &ppdu.user);
        let subchannels = ppdu.decoded_on(own.channel.primary);
        let at_end = self.level(radio, subchannels);
        let interference = match ppdu.vector.format {
            Format::NonHt => at_end.max(lock.interference),
            Format::He | Format::Eht => at_end.min(lock.interference),
        };
        let sinr = own.sinr(subchannels, lock.power, interference);
        let chance = match self.errors.of(user.modulation).survival(sinr, user.mpdu_bytes) {
            chance @ (0.0 | 1.0) => chance,
            chance => 1.0 - (1.0 - chance).powi(user.mpdus as i32),
        };
        happens(chance, random)
    }

    /// Decodes a PPDU that has just ended. Returns `None` if its header was lost. A PPDU whose SINR was safe throughout
    /// takes no draw.
    #[inline]
    pub fn decode(
        &mut self,
        radio: RadioId,
        Reception(lock): Reception,
        ended: &Transmission,
        random: &mut Stream,
    ) -> Option<Received> {
        let (ppdu, own) = (&ended.ppdu, &self.radios[radio].config);
        let (subchannels, payload) =
            (ppdu.decoded_on(own.channel.primary), lock.payload_at..ended.ends_at() - ppdu.vector.extension);
        // The last edge is the PPDU's own end.
        let (count, [edges @ .., _]) = (f64::from(subchannels.count()), self.air.history.since(lock.since)) else {
            unreachable!("a PPDU that has ended has left an edge")
        };
        if self.noises.len() <= edges.len() {
            self.noises.resize(2 * edges.len() + 1, 0.0);
        }
        let mut noise = count * own.levels.noise + lock.interference;
        let mut worst = noise;
        let effect = Edge::effects(&self.air.gains, &self.air.spectrum, own.antenna, subchannels);
        for (edge, before) in edges.iter().zip(&mut self.noises) {
            *before = noise;
            noise += effect(edge);
            worst = if noise > worst { noise } else { worst };
        }
        self.noises[edges.len()] = noise;
        let signal = count * lock.power;
        if signal >= self.errors.of(ppdu.user.modulation).clear * worst {
            return Some(Received { arrived: ppdu.user.mpdus, lost: None, payload });
        }
        let losses = self.draw_losses(ppdu, signal, edges, &payload, random)?;
        Some(Received { arrived: ppdu.user.mpdus - losses.count, lost: Some(losses.lost), payload })
    }

    /// Each MPDU survives or not by the SINR over its own time. `self.noises` has the noise before each edge, and
    /// after the last.
    fn draw_losses(
        &self,
        ppdu: &Ppdu,
        signal: f64,
        edges: &[Edge],
        payload: &Range<Ticks>,
        random: &mut Stream,
    ) -> Option<LostMpdus> {
        let (table, noises) = (self.errors.of(ppdu.user.modulation), &self.noises[..=edges.len()]);
        let in_header = edges.iter().take_while(|edge| edge.at < payload.start).count();
        let worst = noises[..=in_header].iter().copied().fold(0.0, f64::max);
        if !happens(self.errors.header_survival(signal / worst), random) {
            return None;
        }
        let (all, mut losses) = (f64::from(ppdu.user.mpdus), LostMpdus::new(random));
        let per_tick = all / (payload.end - payload.start).0 as f64;
        let hazard = |noise: f64| table.hazard(signal / noise) * f64::from(ppdu.user.mpdu_bytes);
        for first in (in_header..edges.len()).step_by(u64::BITS as usize) {
            // Most edges are far away. One counts if it takes the noise to another step.
            let pairs = noises[first..].array_windows().take(u64::BITS as usize).rev();
            let counting = pairs
                .fold(0, |bits, [one, next]: &[f64; 2]| bits << 1 | u64::from(one.to_bits() ^ next.to_bits() >= STEP));
            for index in ones(counting).map(|offset| first + offset) {
                let to = (edges[index].at - payload.start).0 as i64 as f64 * per_tick;
                losses.expose(if to < all { to } else { all }, hazard(noises[index]), random);
            }
        }
        losses.expose(all, hazard(noises[edges.len()]), random);
        Some(losses)
    }
}
