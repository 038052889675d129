//! Reception on one resource unit of an MU or a trigger-based PPDU. Only the noise and the interference on its tones count.
//!
//! A unit that is smaller than a subchannel gets only a part of an MU PPDU's power there. Its noise and interference are
//! then scaled up by as much, so that a signal's power always means that on a whole subchannel.

use super::decoding::Span;
use super::error_model::happens;
use super::receiver::Lock;
use super::{Phy, Reception, Transmission};
use crate::seed::Stream;
use crate::sim::standard::channel::Edge;
use crate::sim::standard::frame::{RadioId, ResourceUnit, Sharing};

impl Phy {
    /// A station has locked on an MU PPDU of its AP. It goes on past the header if that lists it, and then this gives the
    /// interference on its unit.
    #[inline]
    pub(super) fn interference_on_own_unit(&self, radio: RadioId, ap: RadioId, power: f64) -> Option<f64> {
        let unit = self.users[ap].iter().find(|user| user.to == radio)?.resource_unit;
        // It may be on another channel than its AP thinks.
        self.config(radio)
            .channel
            .whole
            .encloses(unit.channel)
            .then(|| self.interference_on_unit(radio, unit, ap, power))
    }

    /// What other signals put on a unit of a sender's PPDU, which is on the air and arrives with `power` on each subchannel.
    #[inline]
    pub(super) fn interference_on_unit(&self, radio: RadioId, unit: ResourceUnit, sender: RadioId, power: f64) -> f64 {
        match unit.is_partial() {
            true => self.air.at(self.config(radio).antenna).others_on_partial(unit, sender),
            false => self.meter(self.config(radio)).interference(unit.channel, power),
        }
    }

    /// Follows the interference that a user's unit has met, through a PPDU that has just ended.
    pub(super) fn follow_on_unit(&mut self, radio: RadioId, lock: &Lock, ended: &Transmission) -> Span {
        let (user, history) = (&ended.ppdu.user, self.air.edges_since(lock.since));
        let edges = history.iter().rposition(|edge| edge.at < ended.ends_at()).map_or(0, |last| last + 1);
        let (unit, own) = (user.resource_unit, &self.radios[radio].config);
        if !unit.is_partial() {
            return self.follow(radio, lock, ended, edges);
        }
        let scale = if ended.ppdu.vector.sharing == Sharing::ToMany { unit.share_of_tones().recip() } else { 1.0 };
        let at_first = scale * (own.levels.noise * f64::from(unit.size().mhz()) * (1.0 / 20.0) + lock.interference);
        let here = self.air.at(own.antenna);
        let effect = |edge: &Edge| scale * here.effect_on_partial(edge, unit);
        let worst = self.noise.follow(at_first, &history[..edges], effect);
        Span { edges, signal: self.payload_power(radio, lock, ended, user.modulation.streams(), worst), worst }
    }

    /// Whether a frame of so many bytes has arrived, which follows the MPDUs that were just [decoded](Self::decode).
    /// `sinr` is the lowest that those had. So short a frame is judged at one instant.
    #[inline]
    pub fn has_tail_arrived(
        &self,
        Reception(lock): &Reception,
        ended: &Transmission,
        (sinr, bytes): (f64, u32),
        random: &mut Stream,
    ) -> bool {
        let table = self.errors.of(ended.ppdu.user.modulation);
        if sinr >= table.clear {
            return true;
        }
        let (history, at) = (self.air.edges_since(lock.since), ended.ends_at() - ended.ppdu.vector.extension);
        let [before_tail, in_all] = [at, ended.ends_at()].map(|time| history.partition_point(|edge| edge.at < time));
        happens(table.survival(sinr * self.noise.worst_through(in_all) / self.noise.before(before_tail), bytes), random)
    }
}
