//! The *answers* that several stations send at once, as their AP has asked: trigger-based PPDUs, or copies of one CTS.
//!
//! Each is a signal of its own. But their preambles are the same, and add up, so a receiver takes them for one PPDU. The
//! station that began first *leads*: receivers lock on it, and the events of all the answers are its events.

use super::receiver::Lock;
use super::{Indication, Phy, PowerLimited, RadioConfig, Reception, Transmission};
use crate::radio::{Ticks, Width};
use crate::seed::Stream;
use crate::sim::standard::channel::{Antenna, InRange, Signal};
use crate::sim::standard::frame::{OccupiedChannel, Ppdu, RadioId, Sharing, Subchannel, Subchannels};

/// The part of a trigger-based PPDU's power that spreads over the rest of its trigger's channel, where the others are. It is
/// assumed to be -40 dB, as at the end of the transmit mask.
pub(crate) const LEAKAGE_OF_ANSWERS: f64 = 1e-4;

/// What one radio has to do with answers.
#[derive(Clone, Default)]
pub(super) struct Joint {
    /// At an AP: the station that leads the latest answers, and when they began.
    lead: Option<(RadioId, Ticks)>,
    /// At that station: all that answer with it, itself first.
    senders: Vec<RadioId>,
    /// At each of those: how the AP has locked on its resource unit.
    lock: Lock,
}

impl Phy {
    /// Those of some subchannels that a radio finds idle just before it answers. It senses for energy, and for PPDUs as it
    /// would on a secondary channel.
    pub fn idle_before_answer(&self, radio: RadioId, among: Subchannels, now: Ticks) -> Subchannels {
        let own = self.config(radio);
        let here = self.air.at(own.antenna);
        let is_busy = |&subchannel: &usize| {
            let mut energy = 0.0;
            here.sensed_by(now).any(|signal| {
                let power = here.received(signal);
                let threshold = own.levels.secondary * if signal.channel.width >= Width::Mhz80 { 2.0 } else { 1.0 };
                energy += power * self.air.shape(signal).share(subchannel..subchannel + 1);
                energy >= own.levels.energy
                    || (power >= threshold
                        && signal.channel.contains(subchannel as u8)
                        && !own.may_ignore(signal, power))
            })
        };
        among.iter().filter(is_busy).fold(among, |idle, busy| idle.without(Subchannels::only(busy as u8)))
    }

    /// Puts an answer on the air. Says whether it leads.
    #[inline]
    pub fn start_answer(&mut self, radio: RadioId, ppdu: &Ppdu, limited: PowerLimited, now: Ticks) -> bool {
        if ppdu.is_ofdma() {
            let unit = ppdu.user.resource_unit;
            let whole = ppdu.vector.turned_down(self.config(radio).power.on_unit(unit.size()).0);
            let emission = (unit.channel, self.air.spectrum.find_sharp(unit), whole / f64::from(unit.channel.count()));
            self.put_on_air(radio, ppdu, emission, limited, now);
        } else {
            self.start_transmission(radio, ppdu, limited, now);
        }
        let lead = self.joint[ppdu.user.to].lead.filter(|&(_, since)| since == now).map_or(radio, |(lead, _)| lead);
        if lead == radio {
            self.joint[ppdu.user.to].lead = Some((radio, now));
            self.joint[radio].senders.clear();
        }
        self.joint[lead].senders.push(radio);
        lead == radio
    }

    /// Whether any station has answered an AP since some instant, for the results. A real AP cannot know that.
    pub fn was_answered_since(&self, ap: RadioId, time: Ticks) -> bool {
        self.joint[ap].lead.is_some_and(|(_, began_at)| began_at >= time)
    }

    /// The signal of each answer that goes with a lead's.
    #[inline]
    fn answers(&self, lead: RadioId) -> impl Iterator<Item = &Transmission> + Clone {
        self.joint[lead].senders.iter().filter_map(|&sender| self.sending(sender))
    }

    /// A sender's PPDU on the air, with any answers that it leads.
    pub fn sent_with(&self, sender: RadioId) -> impl Iterator<Item = &Transmission> {
        let is_lead = self.sending(sender).is_some_and(|own| own.ppdu.vector.sharing == Sharing::FromMany);
        self.sending(sender).into_iter().chain(self.answers(sender).skip(1).filter(move |_| is_lead))
    }

    /// The power of the preambles of some answers together, on one subchannel at an antenna.
    #[inline(always)]
    fn joint_power(&self, signals: &[Signal], at: Antenna, subchannel: Subchannel) -> f64 {
        signals
            .iter()
            .filter(|signal| signal.channel.contains(subchannel))
            .map(|signal| self.air.received(signal, at))
            .sum()
    }

    /// [`Self::detect`] for answers. Other radios than their AP lock on them if any one alone is strong enough (assumed).
    #[inline(never)]
    pub(super) fn detect_answers(
        &mut self,
        lead: RadioId,
        now: Ticks,
        mut tell: impl FnMut(RadioId, Indication),
    ) -> bool {
        let ppdu = self.radios[lead].sending.expect("only a PPDU on the air is detected").ppdu;
        let (mut in_range, mut is_header_wanted) = (InRange::default(), false);
        self.radios[lead].listeners.clear();
        let mut signals = std::mem::take(&mut self.together);
        signals.clear();
        signals.extend(self.answers(lead).map(|answer| answer.signal));
        if ppdu.is_ofdma() {
            self.lock_on_units(&ppdu, &signals, now, &mut tell);
        }
        let (mut as_one, minds_collisions) = (Transmission { ppdu, signal: signals[0] }, !self.ns3.summed_cca);
        for signal in &signals {
            as_one.signal = Signal { radio: lead, ..*signal };
            self.medium.lend_in_range(&self.air, signal, &mut in_range);
            for candidate in &in_range.decoding {
                let own = &self.radios[candidate.radio];
                if own.receiver.is_free_at(signal.starts_at) {
                    let together = candidate.with_power(self.joint_power(
                        &signals,
                        own.config.antenna,
                        own.config.channel.primary,
                    ));
                    is_header_wanted |= self.try_to_lock(together, &as_one, now, &mut tell);
                } else if minds_collisions && own.receiver.has_locked_on_other_since(lead, signal.starts_at) {
                    self.defer_to_collision(*candidate, signal, &mut tell);
                }
            }
            self.sense_arrival(&as_one.signal, &in_range.sensing, now, &mut tell);
            self.medium.take_back(&mut in_range);
        }
        if self.ns3.answers_read_from_leakage && ppdu.is_ofdma() {
            self.defer_to_leakage(&signals, &mut tell);
        }
        self.together = signals;
        is_header_wanted
    }

    /// The preambles of trigger-based PPDUs have the usual mask, though their payloads have none.
    fn defer_to_leakage(&mut self, signals: &[Signal], tell: &mut impl FnMut(RadioId, Indication)) {
        let masked = Vec::from_iter(signals.iter().map(|signal| self.air.spectrum.find(signal.channel, false)));
        for radio in self.air.radios_near(signals[0].from) {
            let own = &self.radios[radio];
            let is_on_primary = || signals.iter().any(|signal| signal.channel.contains(own.config.channel.primary));
            if !(own.config.contends & own.receiver.is_free_at(signals[0].starts_at)) || is_on_primary() {
                continue;
            }
            let RadioConfig { antenna, channel, levels, .. } = own.config;
            let mut leaked = 0.0;
            for (signal, &masked) in signals.iter().zip(&masked) {
                leaked += self.air.received(signal, antenna)
                    * self.air.spectrum.shape(masked).share(channel.primary_20().range());
            }
            let noise = levels.noise + self.meter(self.config(radio)).level(channel.primary_20());
            if leaked >= levels.preamble.max(self.least_preamble_sinr * noise) {
                tell(radio, Indication::CcaBusy { until: self.radios[radio].cca.on_ppdu_sensed(signals[0].ends_at) });
            }
        }
    }

    /// The AP looks for the preamble on its primary or, if no answer is there, where the lead is.
    fn lock_on_units(
        &mut self,
        ppdu: &Ppdu,
        signals: &[Signal],
        now: Ticks,
        tell: &mut impl FnMut(RadioId, Indication),
    ) {
        let (ap, own, signal) = (ppdu.user.to, &self.radios[ppdu.user.to].config, &signals[0]);
        let subchannel = match signals.iter().any(|answer| answer.channel.contains(own.channel.primary)) {
            true => own.channel.primary,
            false => signal.channel.first + signal.channel.used_bits().trailing_zeros() as u8,
        };
        let power = self.joint_power(signals, own.antenna, subchannel);
        let noise = own.levels.noise + self.meter(own).interference(OccupiedChannel::single(subchannel), power);
        let best = power * f64::from(self.air.diversity(signal, &self.air.receivers[ap]));
        let is_detected = best >= own.levels.sensitivity.max(self.least_preamble_sinr * noise);
        if !is_detected || !self.radios[ap].receiver.is_free_at(signal.starts_at) {
            return;
        }
        let (payload_at, since, antenna) =
            (signal.starts_at + ppdu.vector.preamble, self.air.mark(own.antenna), own.antenna);
        let lock = Lock { power, payload_at, decodes: true, interference: 0.0, since, judged: 0, arrived: Some(0) };
        let whole = |answer: &Signal| self.air.received(answer, antenna) * f64::from(answer.channel.count());
        let (all, leaked_per_mhz) = match self.ns3.ideal_answers {
            true => (0.0, 0.0),
            false => (signals.iter().map(whole).sum(), LEAKAGE_OF_ANSWERS / f64::from(ppdu.vector.channel.width.mhz())),
        };
        for answer @ &Signal { radio: sender, .. } in signals {
            let (unit, power) = (self.air.shape(answer).unit(), self.air.received(answer, antenna));
            let others = (all - power * f64::from(unit.channel.count())).max(0.0);
            let leaked = others * leaked_per_mhz * f64::from(unit.size().mhz());
            let interference = self.interference_on_unit(ap, unit, sender, power) + leaked;
            self.joint[sender].lock = Lock { power, interference, ..lock };
        }
        self.radios[ap].receiver.on_preamble(signal.radio, lock, now, signal.ends_at);
        tell(ap, Indication::RxStart { ends_at: signal.ends_at, payload_at: Some(payload_at) });
    }

    /// The lead's answer has been taken off the air. Takes off those that went with it, and lists all.
    #[inline]
    pub fn end_answers(&mut self, lead: &Transmission, ended: &mut Vec<Transmission>) {
        ended.clear();
        ended.push(*lead);
        for nth in 1..self.joint[lead.sender()].senders.len() {
            let sender = self.joint[lead.sender()].senders[nth];
            let answer = self.radios[sender].sending.take().expect("answers end together");
            self.air.remove(&answer.signal);
            self.medium.on_signal_end(&self.air, &answer.signal);
            ended.push(answer);
        }
    }

    /// Whether a radio is locked on a sender's PPDU, and has gone on past its header.
    #[inline]
    pub fn is_decoding(&self, radio: RadioId, sender: RadioId) -> bool {
        self.radios[radio].receiver.lock_on(sender).is_some_and(|lock| lock.decodes)
    }

    /// Ends the reception of answers that the AP [is decoding](Self::is_decoding). Says whether it has their preamble or,
    /// of a CTS, the whole frame.
    #[inline]
    pub fn end_reception_of_answers(&mut self, ap: RadioId, lead: &Transmission, random: &mut Stream) -> bool {
        let lock = self.radios[ap].receiver.on_ppdu_end(lead.sender());
        lock.is_some_and(|lock| lead.ppdu.is_ofdma() || self.overhear(ap, lock, &lead.ppdu, random))
    }

    /// One of the trigger-based PPDUs whose preamble the AP has.
    #[inline]
    pub fn reception_of(&self, answer: &Transmission) -> Reception {
        Reception(self.joint[answer.sender()].lock)
    }
}
