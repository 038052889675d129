//! From a preamble to the end of a PPDU: locks, headers, and what a radio learns from the frames of others.

use super::calendar::Stage;
use super::decoding::{HEADER_BYTES, happens};
use super::medium::{Audience, Hearer, Medium};
use super::nav::Origin;
use super::ppdu::{Coding, Ppdu};
use super::radio::{Lock, Receiver};
use super::signal::Signal;
use super::spectrum::Span;
use super::timing::{EIFS_EXTRA, HEADER};
use super::world::World;
use crate::radio::Ticks;
use crate::sim::trace::Kind;

impl<M: Medium> World<M> {
    /// On some lanes of a PPDU that arrives with this power on each, while that is on the air.
    #[inline]
    fn interference(&self, radio: usize, lanes: Span, power: f64) -> f64 {
        (self.medium.level(&self.air, self.radios[radio].antenna, lanes) - power * f64::from(lanes.count())).max(0.0)
    }

    /// A PPDU has been on the air long enough for its preamble to be detected.
    pub(super) fn detect(&mut self, sender: usize) {
        let (ppdu, signal) = self.radios[sender].sending.expect("this is the event of a PPDU on the air");
        let (mut audience, mut has_readers) = (Audience::default(), false);
        self.medium.lend_audience(&self.air, &signal, &mut audience);
        for &hearer in &audience.hearers {
            if signal.starts_at >= self.radios[hearer.radio].listens_from {
                has_readers |= self.try_to_lock(hearer, &ppdu, &signal);
            }
        }
        self.sense_arrival(&signal, &audience.sensors);
        self.medium.take_back(&mut audience);
        match has_readers {
            true => self.calendar.set(sender, signal.starts_at + HEADER, Stage::Header),
            false => self.calendar.set(sender, signal.ends_at, Stage::End),
        }
    }

    /// Says whether the radio may act on the header. A later PPDU never takes over a lock.
    #[inline]
    fn try_to_lock(&mut self, Hearer { radio, power }: Hearer, ppdu: &Ppdu, signal: &Signal) -> bool {
        let (own, now) = (&self.radios[radio], self.now);
        let on_primary = self.interference(radio, Span::single(own.tuning.primary), power);
        if power < self.rules.least_preamble_sinr * (own.levels.noise + on_primary) {
            if own.contends() && !self.rules.summed_cca {
                let own = &mut self.radios[radio];
                own.freeze(now);
                own.primary_busy_until = own.primary_busy_until.max(signal.ends_at);
                self.rearm(radio);
            }
            return false;
        }
        let decodes = match ppdu.coding {
            Coding::Control { .. } => true,
            Coding::Data { is_eht, .. } => {
                own.tuning.channel.encloses(ppdu.span)
                    && !own.is_other_colour(signal)
                    && (!is_eht || own.generation.has_eht())
            }
        };
        let lanes = ppdu.decoded_on(own.tuning.primary);
        let interference =
            if decodes && !signal.is_non_ht { self.interference(radio, lanes, power) } else { on_primary };
        let is_foreign = own.bss != self.radios[signal.radio].bss;
        let may_act = !signal.is_non_ht && (own.may_ignore(signal, power) || (is_foreign && own.npca.is_some()));

        let (own, payload_at) = (&mut self.radios[radio], signal.starts_at + ppdu.preamble);
        own.occupy(now, signal.ends_at);
        own.receiver = Receiver::locked(Lock {
            sender: signal.radio,
            power,
            payload_at,
            decodes,
            interference,
            since: self.air.history.mark(),
        });
        if decodes || !self.rules.single_nav {
            own.navs.note_reception(if self.rules.single_nav { payload_at } else { now });
        }
        self.radios[signal.radio].listeners.push(radio);
        if ppdu.to == radio && ppdu.kind == Kind::Rts && !self.rules.narrow_responses && ppdu.span.count() > 1 {
            self.radios[radio].idle_before_rts = self.idle_places(radio, signal.starts_at);
        }
        self.rearm(radio);
        may_act
    }

    /// The listeners have the colour and the length of a PPDU, and may ignore it or move away from it.
    pub(super) fn read_header(&mut self, sender: usize) {
        let (ppdu, signal) = self.radios[sender].sending.expect("this is the event of a PPDU on the air");
        for index in 0..self.radios[sender].listeners.len() {
            let radio = self.radios[sender].listeners[index];
            let own = &self.radios[radio];
            let Some(Lock { power, .. }) = own.receiver.lock_on(sender).filter(|_| own.bss != self.radios[sender].bss)
            else {
                continue;
            };
            let primary = Span::single(own.tuning.primary);
            let sinr = self.sinr(radio, primary, power, self.interference(radio, primary, power));
            let own = &mut self.radios[radio];
            if !happens(self.rules.control_curves[0].survival(sinr, HEADER_BYTES), &mut own.random) {
                continue;
            }
            if own.may_ignore(&signal, power) {
                own.ignore(&signal, self.now);
                own.receiver = Receiver::FREE;
                self.bsss[own.bss].counts.usage.ignored_ppdus += 1;
                if !self.rules.summed_cca {
                    self.test_channel(radio, None);
                }
            } else {
                self.leave_for_npca(radio, &ppdu, &signal);
            }
            self.rearm(radio);
        }
        self.calendar.set(sender, signal.ends_at, Stage::End);
    }

    /// A PPDU that a radio was locked on has ended, and is off the air. Returns how many MPDUs it got, if it is the addressee.
    #[inline]
    pub(super) fn finish_reception(&mut self, radio: usize, lock: Lock, ppdu: &Ppdu, signal: &Signal) -> u32 {
        if ppdu.to == radio && lock.decodes {
            return self.decode(radio, lock, ppdu);
        }
        let (own, now) = (&self.radios[radio], self.now);
        if !own.overhears {
            return 0;
        }
        let origin = if own.bss == self.radios[signal.radio].bss { Origin::OwnBss } else { Origin::OtherBss };
        let is_decoded = lock.decodes && self.overhear(radio, lock, ppdu);
        let own = &mut self.radios[radio];
        if lock.decodes && !is_decoded {
            own.eifs_until = now + EIFS_EXTRA;
        }
        if is_decoded {
            own.resync.until = Ticks::ZERO;
        }
        // The header of an HE PPDU has the TXOP's length too.
        let is_read = matches!(ppdu.coding, Coding::Data { is_eht, .. } if !is_eht || own.generation.has_eht());
        if is_decoded && ppdu.kind == Kind::CfEnd {
            own.navs.clear(origin);
        } else if is_decoded || (is_read && !self.rules.single_nav) {
            let holder = if ppdu.kind.is_answer() { ppdu.to } else { signal.radio };
            own.navs.update(origin, holder, now, ppdu.reserves_until, ppdu.kind == Kind::Rts);
        }
        0
    }

    /// For a frame that is not its own, a radio looks only at the first and the last instant. A control frame must
    /// survive the worse of the two. Of an A-MPDU one MPDU is enough, so the better counts.
    #[inline]
    fn overhear(&mut self, radio: usize, lock: Lock, ppdu: &Ppdu) -> bool {
        let lanes = ppdu.decoded_on(self.radios[radio].tuning.primary);
        let at_end = self.medium.level(&self.air, self.radios[radio].antenna, lanes);
        let (interference, bytes, tries) = match ppdu.coding {
            Coding::Control { bytes, .. } => (at_end.max(lock.interference), bytes, 1),
            Coding::Data { mpdu_bytes, packets, .. } => (at_end.min(lock.interference), mpdu_bytes, packets),
        };
        let chance = match self.curve(ppdu.coding).survival(self.sinr(radio, lanes, lock.power, interference), bytes) {
            chance @ (0.0 | 1.0) => chance,
            chance => 1.0 - (1.0 - chance).powi(tries as i32),
        };
        happens(chance, &mut self.radios[radio].random)
    }
}
