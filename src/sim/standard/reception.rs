//! From a preamble to a decoded frame.

use rand::RngExt;

use super::air::{Signal, arriving};
use super::calendar::Stage;
use super::medium::{Hearer, Medium};
use super::nav::Origin;
use super::ppdu::{Coding, Ppdu};
use super::radio::Lock;
use super::spectrum::Span;
use super::timing::{EIFS_EXTRA, HEADER};
use super::world::{Watch, World};
use crate::radio::{ErrorCurve, Ticks};
use crate::seed::Stream;
use crate::sim::trace::Kind;

/// L-SIG and SIG-A, which are as robust as 6 Mb/s.
const HEADER_BYTES: u32 = 10;

/// It draws only where the outcome is open.
#[inline]
fn happens(chance: f64, random: &mut Stream) -> bool {
    chance >= 1.0 || (chance > 0.0 && random.random::<f64>() < chance)
}

/// The hazard of a byte, averaged over a span of time. `steps` says when it changed, and to what.
#[inline]
fn mean_hazard(steps: &[(Ticks, f64)], from: Ticks, to: Ticks) -> f64 {
    let mut sum = 0.0;
    for (index, &(at, hazard)) in steps.iter().enumerate().take_while(|(_, (at, _))| *at < to) {
        let length = steps.get(index + 1).map_or(to, |next| next.0.min(to)).since(at.max(from));
        sum += if length.0 > 0 { hazard * length.0 as f64 } else { 0.0 };
    }
    sum / (to - from).0.max(1) as f64
}

impl<M: Medium> World<M> {
    fn curve(&self, coding: Coding) -> &ErrorCurve {
        match coding {
            Coding::Control { rate, .. } => &self.rules.control_curves[rate as usize],
            Coding::Data { mcs, .. } => &self.rules.data_curves[usize::from(mcs.0)],
        }
    }

    /// On some lanes of a PPDU that arrives with this power on each, while that is on the air.
    #[inline]
    fn interference(&self, radio: usize, lanes: Span, power: f64) -> f64 {
        (self.medium.level(&self.air, self.radios[radio].antenna, lanes) - power * f64::from(lanes.count())).max(0.0)
    }

    #[inline]
    fn sinr(&self, radio: usize, lanes: Span, power: f64, interference: f64) -> f64 {
        power / (self.radios[radio].levels.noise + interference / f64::from(lanes.count()))
    }

    /// A PPDU has been on the air long enough for its preamble to be detected.
    pub(super) fn detect(&mut self, sender: usize) {
        let (ppdu, signal) = self.radios[sender].sending.expect("this is the event of a PPDU on the air");
        let (mut hearers, mut has_readers) = (std::mem::take(&mut self.hearers), false);
        self.medium.hearers(&self.air, &signal, &mut hearers);
        for &hearer in &hearers {
            if signal.starts_at >= self.radios[hearer.radio].listens_from {
                has_readers |= self.try_to_lock(hearer, &ppdu, &signal);
            }
        }
        self.hearers = hearers;
        self.sense_arrival(&signal);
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
        own.lock = Some(Lock { sender: signal.radio, power, payload_at, decodes, interference });
        if decodes || !self.rules.single_nav {
            own.navs.note_reception(if self.rules.single_nav { payload_at } else { now });
        }
        self.radios[signal.radio].listeners.push(radio);
        if ppdu.to == radio && decodes {
            self.watch(radio, ppdu, lanes, power, interference);
            if ppdu.kind == Kind::Rts && !self.rules.narrow_responses && ppdu.span.count() > 1 {
                self.radios[radio].idle_before_rts = self.idle_places(radio, signal.starts_at);
            }
        }
        self.rearm(radio);
        may_act
    }

    fn watch(&mut self, radio: usize, ppdu: &Ppdu, span: Span, power: f64, interference: f64) {
        let (count, clear) = (f64::from(span.count()), self.curve(ppdu.coding).clear);
        let own = &mut self.radios[radio];
        let bearable = count * (power / clear - own.levels.noise);
        own.disturbances.clear();
        own.disturbances.extend((interference > bearable).then_some((self.now, interference)));
        self.watches.push(Watch { radio, antenna: own.antenna, span, interference, bearable });
    }

    /// A signal has started or ended: notes the new interference at each addressee that it harms or harmed.
    #[inline]
    pub(super) fn follow_interference(&mut self, signal: &Signal, is_start: bool) {
        let (shape, gains) = (self.air.shape(signal), self.air.gains.around(signal.from.node));
        for watch in &mut self.watches {
            let power =
                arriving(signal.power, gains[watch.antenna.column.index()]) * shape.share_without_holes(watch.span);
            let before = watch.interference;
            watch.interference += if is_start { power } else { -power };
            if (power > 0.0) & ((before > watch.bearable) | (watch.interference > watch.bearable)) {
                self.radios[watch.radio].disturbances.push((self.now, watch.interference.max(0.0)));
            }
        }
    }

    /// Ends a radio's lock, if it has one.
    #[inline]
    pub(super) fn unlock(&mut self, radio: usize) {
        let sender = self.radios[radio].lock.take().and_then(|lock| self.radios[lock.sender].sending.as_ref());
        if sender.is_some_and(|(ppdu, _)| ppdu.to == radio) {
            self.unwatch(radio);
        }
    }

    #[inline]
    pub(super) fn unwatch(&mut self, radio: usize) {
        if let Some(index) = self.watches.iter().position(|watch| watch.radio == radio) {
            self.watches.swap_remove(index);
        }
    }

    /// The listeners have the colour and the length of a PPDU, and may ignore it or move away from it.
    pub(super) fn read_header(&mut self, sender: usize) {
        let (ppdu, signal) = self.radios[sender].sending.expect("this is the event of a PPDU on the air");
        for index in 0..self.radios[sender].listeners.len() {
            let radio = self.radios[sender].listeners[index];
            let own = &self.radios[radio];
            let Some(Lock { power, .. }) =
                own.lock.filter(|lock| lock.sender == sender && own.bss != self.radios[sender].bss)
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
                own.lock = None;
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

    /// Each MPDU survives or not by the SINR over its own time.
    fn decode(&mut self, radio: usize, lock: Lock, ppdu: &Ppdu) -> u32 {
        let (now, lanes, link) =
            (self.now, ppdu.decoded_on(self.radios[radio].tuning.primary), self.radios[radio].link);
        let mut steps = std::mem::take(&mut self.radios[radio].disturbances);
        let sinr = |&(_, interference): &(Ticks, f64)| self.sinr(radio, lanes, lock.power, interference);
        let worst_in_header = steps.iter().take_while(|(at, _)| *at < lock.payload_at).map(sinr).reduce(f64::min);
        let header = worst_in_header.map_or(1.0, |sinr| self.rules.control_curves[0].survival(sinr, HEADER_BYTES));
        steps.iter_mut().for_each(|step| step.1 = self.curve(ppdu.coding).hazard(sinr(step)));

        let own = &mut self.radios[radio];
        let has_header = happens(header, &mut own.random);
        let mut survives = |steps: &[_], from, to, bytes: u32| match mean_hazard(steps, from, to) {
            0.0 => true,
            hazard => happens((-hazard * f64::from(bytes)).exp(), &mut own.random),
        };
        let decoded = match ppdu.coding {
            _ if !has_header => 0,
            Coding::Control { bytes, .. } => survives(&steps, lock.payload_at, now, bytes).into(),
            Coding::Data { packets, mpdu_bytes, extension, .. } => {
                let flow = &mut self.flows[ppdu.flow];
                let (before, mut decoded) = (flow.tally.delivered, 0);
                if steps.is_empty() && flow.load.is_none() {
                    flow.agreement.receive_all(link);
                    decoded = packets;
                } else {
                    let length = (now - extension - lock.payload_at).0 as f64 / f64::from(packets);
                    let (boundary, mut left) =
                        (|nth: u32| lock.payload_at + Ticks((length * f64::from(nth)) as u64), &steps[..]);
                    flow.receive(link, packets, |nth| {
                        let (from, to) = (boundary(nth), boundary(nth + 1));
                        while left.get(1).is_some_and(|&(at, _)| at <= from) {
                            left = &left[1..];
                        }
                        survives(left, from, to, mpdu_bytes).then_some(to).inspect(|_| decoded += 1)
                    });
                }
                flow.hand_up(now);
                if let Some(agent) = &mut self.bsss[flow.bss].agent {
                    agent.credit((flow.tally.delivered - before) * u64::from(flow.packet_bits));
                }
                decoded
            }
        };
        if has_header && decoded == 0 {
            own.eifs_until = now + EIFS_EXTRA;
        }
        own.disturbances = steps;
        decoded
    }
}
