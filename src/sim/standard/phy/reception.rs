//! The end of a reception, and what a radio makes of a PPDU that is for another.

use super::error_model::happens;
use super::receiver::Lock;
use super::{Phy, Transmission};
use crate::radio::Format;
use crate::seed::Stream;
use crate::sim::standard::frame::{Ppdu, RadioId, Sharing};

/// PHY-RXEND: what a PHY tells its MAC at the end of a PPDU that it was locked on.
pub(crate) enum RxEnd {
    /// The PPDU was for this radio. [`Phy::decode`] tells what arrived.
    ForThisRadio(Reception),
    Overheard(Overheard),
}

/// A PPDU that its addressee has yet to decode.
pub(crate) struct Reception(pub(super) Lock);

/// What a radio has made of a PPDU for another.
#[derive(Clone, Copy)]
pub(crate) struct Overheard {
    pub is_from_own_bss: bool,
    /// Whether it is of another BSS, and below the level of OBSS-PD.
    pub is_below_obss_pd: bool,
    /// Whether the header has a TXOP field that the radio understands.
    pub has_txop_field: bool,
    /// Whether it tried to decode the payload.
    pub was_tried: bool,
    pub is_decoded: bool,
}

impl Phy {
    /// The `nth` of the radios that locked on a PPDU which has ended, or the next whose MAC has to hear of that, with its
    /// place. The receptions of those between are ended here.
    #[inline(always)]
    pub fn next_concerned(&mut self, ended: &Transmission, mut nth: usize) -> Option<(usize, RadioId)> {
        loop {
            let radio = self.listener(ended.sender(), nth)?;
            let own = &mut self.radios[radio];
            if own.config.overhears || ended.ppdu.is_for(radio) {
                return Some((nth, radio));
            }
            own.receiver.on_ppdu_end(ended.sender());
            nth += 1;
        }
    }

    /// A PPDU has been taken off the air. Returns `None` unless the radio was still locked on it, and it could matter.
    #[inline(always)]
    pub fn end_reception(&mut self, radio: RadioId, ended: &Transmission, random: &mut Stream) -> Option<RxEnd> {
        let (lock, own) = (self.radios[radio].receiver.on_ppdu_end(ended.sender())?, self.config(radio));
        let (format, is_from_own_bss) = (ended.ppdu.vector.format, own.party.bss == ended.signal.party.bss);
        Some(match () {
            () if ended.ppdu.is_for(radio) && lock.decodes => RxEnd::ForThisRadio(Reception(lock)),
            () if !own.overhears => return None,
            () => RxEnd::Overheard(Overheard {
                is_from_own_bss,
                is_below_obss_pd: lock.power < own.levels.obss_pd && !is_from_own_bss && own.colour != 0,
                has_txop_field: format >= Format::He && own.understands(format),
                was_tried: lock.decodes,
                is_decoded: lock.decodes && self.overhear(radio, lock, &ended.ppdu, random),
            }),
        })
    }

    /// The same for one of a frame's several addressees, if that has been decoding it. Any other is left locked.
    #[inline]
    pub fn end_own_reception(&mut self, radio: RadioId, ended: &Transmission) -> Option<Reception> {
        self.is_decoding(radio, ended.sender())
            .then(|| self.radios[radio].receiver.on_ppdu_end(ended.sender()).map(Reception))?
    }

    /// For a frame that is not its own, a radio looks only at the first and the last instant. A control frame must
    /// survive the worse of the two. Of an A-MPDU one MPDU is enough, so the better counts.
    #[inline(always)]
    pub(super) fn overhear(&self, radio: RadioId, lock: Lock, ppdu: &Ppdu, random: &mut Stream) -> bool {
        let (own, user) = (self.config(radio), &ppdu.user);
        let subchannels = ppdu.decoded_on(own.channel.primary);
        let at_end = self.meter(own).level(subchannels)
            + match ppdu.vector.sharing {
                // Those that have just ended are the other copies of a CTS.
                Sharing::FromMany => 0.0,
                _ => self.air.just_ended(own.antenna, subchannels),
            };
        let interference = match ppdu.vector.format {
            Format::NonHt => at_end.max(lock.interference),
            _ => at_end.min(lock.interference),
        };
        let gain = self.stream_gains.of(own.antennas, user.modulation.streams());
        let sinr = gain * own.sinr(subchannels, lock.power, interference);
        let chance = match self.errors.of(user.modulation).survival(sinr, user.mpdu_bytes) {
            chance @ (0.0 | 1.0) => chance,
            chance => 1.0 - (1.0 - chance).powi(user.mpdus as i32),
        };
        happens(chance, random)
    }
}
