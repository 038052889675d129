//! Preamble detection, and the header that follows it.

use super::error_model::happens;
use super::receiver::Lock;
use super::{Phy, Transmission};
use crate::radio::{Format, Ticks, Width};
use crate::seed::Stream;
use crate::sim::hints::rarely;
use crate::sim::standard::channel::{Decoding, InRange, Signal};
use crate::sim::standard::frame::{OccupiedChannel, RadioId, Sharing};
use crate::sim::trace::Kind;

/// What a PHY tells its MAC of a PPDU that has just begun.
#[derive(Clone, Copy)]
pub(crate) enum Indication {
    /// PHY-RXSTART: it has locked on the PPDU. `payload_at` is `None` if it will read only the header.
    RxStart { ends_at: Ticks, payload_at: Option<Ticks> },
    /// PHY-CCA: the primary channel is busy.
    CcaBusy { until: Ticks },
}

/// What a PHY tells its MAC of the header of another BSS's PPDU.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub channel: OccupiedChannel,
    pub ends_at: Ticks,
    /// By its TXOP field.
    pub reserves_until: Ticks,
    /// Whether it has another colour, and is below the level of OBSS-PD.
    pub may_be_ignored: bool,
}

impl Phy {
    /// A PPDU has been on the air long enough to be detected. Says whether any MAC wants to hear of its header.
    #[inline]
    pub fn detect(&mut self, sender: RadioId, now: Ticks, mut tell: impl FnMut(RadioId, Indication)) -> bool {
        let on_air = self.radios[sender].sending.expect("only a PPDU on the air is detected");
        if rarely(on_air.ppdu.vector.sharing == Sharing::FromMany) {
            return self.detect_answers(sender, now, tell);
        }
        let (mut in_range, mut is_header_wanted) = (InRange::default(), false);
        self.radios[sender].listeners.clear();
        self.medium.lend_in_range(&self.air, &on_air.signal, &mut in_range);
        for &candidate in &in_range.decoding {
            let receiver = &self.radios[candidate.radio].receiver;
            if receiver.is_free_at(on_air.starts_at()) {
                is_header_wanted |= self.try_to_lock(candidate, &on_air, now, &mut tell);
            } else if receiver.has_locked_since(on_air.starts_at()) {
                self.defer_to_collision(candidate, &on_air.signal, &mut tell);
            }
        }
        self.sense_arrival(&on_air.signal, &in_range.sensing, now, &mut tell);
        self.medium.take_back(&mut in_range);
        is_header_wanted
    }

    /// A preamble that only other PPDUs on the primary hide still makes that busy, since the standard asks for that from
    /// the start of any PPDU above the CCA threshold. One that drowns in noise and leakage cannot be found at all. Summed
    /// CCA needs no such rule.
    #[inline]
    pub(super) fn defer_to_collision(
        &mut self,
        candidate @ Decoding { radio, .. }: Decoding,
        signal: &Signal,
        tell: &mut impl FnMut(RadioId, Indication),
    ) {
        let (own, cca) = (self.config(radio), &self.radios[radio].cca);
        if self.ns3.summed_cca || !own.contends || cca.is_busy_through(signal.ends_at) {
            return;
        }
        if candidate.preamble_power()
            >= self.least_preamble_sinr
                * (own.levels.noise + self.air.at(own.antenna).leakage_into(own.channel.primary))
        {
            tell(radio, Indication::CcaBusy { until: self.radios[radio].cca.on_ppdu_sensed(signal.ends_at) });
        }
    }

    /// A free receiver locks on a preamble whose SINR is high enough. One below its sensitivity only makes it defer. Says
    /// whether its MAC wants the header.
    #[inline(always)]
    pub(super) fn try_to_lock(
        &mut self,
        candidate @ Decoding { radio, power, .. }: Decoding,
        Transmission { ppdu, signal }: &Transmission,
        now: Ticks,
        tell: &mut impl FnMut(RadioId, Indication),
    ) -> bool {
        let own = &self.radios[radio].config;
        let meter = self.meter(own);
        let on_primary = meter.interference(own.channel.primary_20(), power);
        let is_duplicated = signal.is_non_ht & (signal.channel.width > Width::Mhz20);
        let on_preamble = if self.ns3.duplicates_detected_whole & is_duplicated {
            let copies = signal.channel.around(own.channel.primary, signal.channel.width.min(own.channel.whole.width));
            meter.interference(copies, power) / f64::from(copies.count())
        } else {
            on_primary
        };
        if candidate.preamble_power() < self.least_preamble_sinr * (own.levels.noise + on_preamble) {
            self.defer_to_collision(candidate, signal, tell);
            return false;
        } else if rarely(candidate.preamble_power() < own.levels.sensitivity) {
            tell(radio, Indication::CcaBusy { until: self.radios[radio].cca.on_ppdu_sensed(signal.ends_at) });
            return false;
        }
        let decodes_data = !signal.is_non_ht
            && ppdu.vector.sharing == Sharing::Single
            && own.channel.whole.encloses(signal.channel)
            && !own.is_other_colour(signal.colour)
            && own.understands(ppdu.vector.format)
            && ppdu.user.modulation.streams() <= own.antennas;
        let is_addressee = ppdu.is_for(radio);
        let is_own_mu =
            rarely(ppdu.vector.sharing == Sharing::ToMany) && !signal.is_non_ht && own.party.bss == signal.party.bss;
        let on_own_unit = if is_own_mu { self.interference_on_own_unit(radio, signal.radio, power) } else { None };
        let lock = Lock {
            power,
            payload_at: signal.starts_at + ppdu.vector.preamble,
            decodes: decodes_data | signal.is_non_ht | on_own_unit.is_some(),
            interference: if decodes_data && (own.overhears || is_addressee) {
                meter.interference(ppdu.user.resource_unit.channel, power)
            } else {
                on_own_unit.unwrap_or(on_primary)
            },
            since: self.air.mark(own.antenna),
            judged: 0,
            arrived: Some(0),
        };
        let is_header_wanted = ppdu.vector.format >= Format::He
            && (own.may_ignore(signal, power) || (own.reports_other_bss && own.party.bss != signal.party.bss));

        let overhears = own.overhears;
        self.radios[radio].receiver.on_preamble(signal.radio, lock, now, signal.ends_at);
        self.radios[signal.radio].listeners.push(radio);
        if is_addressee & (ppdu.kind == Kind::Rts) & !self.ns3.narrow_responses && signal.channel.count() > 1 {
            self.note_idle_before_rts(radio, signal);
        }
        // Any other MAC has no backoff to stop, and no NAV.
        if overhears {
            tell(
                radio,
                Indication::RxStart { ends_at: signal.ends_at, payload_at: lock.decodes.then_some(lock.payload_at) },
            );
        }
        is_header_wanted
    }

    /// The header of a sender's PPDU has passed. Returns it if the radio has read it, and it is of another BSS.
    pub fn read_header(&self, radio: RadioId, sender: RadioId, random: &mut Stream) -> Option<Header> {
        let (own, Transmission { ppdu, signal }) = (self.config(radio), self.sending(sender)?);
        let Lock { power, .. } =
            self.radios[radio].receiver.lock_on(sender).filter(|_| own.party.bss != signal.party.bss)?;
        let primary = own.channel.primary_20();
        let sinr = own.sinr(primary, power, self.meter(own).interference(primary, power));
        happens(self.errors.header_survival(sinr), random).then(|| Header {
            channel: ppdu.vector.channel,
            ends_at: signal.ends_at,
            reserves_until: ppdu.reserves_until,
            may_be_ignored: own.may_ignore(signal, power),
        })
    }
}
