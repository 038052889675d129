//! Non-primary channel access, as drafted for 802.11bn: a radio retunes while another BSS holds its primary.

use super::edca::Backoff;
use super::medium::Medium;
use super::nav::{Navs, Origin};
use super::ppdu::Ppdu;
use super::radio::{Absence, Receiver, State};
use super::signal::Signal;
use super::spectrum::Tuning;
use super::world::World;
use crate::radio::Ticks;
use crate::sim::trace::{Kind, Traced};

impl<M: Medium> World<M> {
    /// A radio has read the header of another BSS's PPDU. It goes if that leaves its NPCA primary alone, and lasts.
    pub(super) fn leave_for_npca(&mut self, radio: usize, ppdu: &Ppdu, signal: &Signal) {
        let (own, now) = (&mut self.radios[radio], self.now);
        let Some(there) = own.npca.filter(|there| !ppdu.span.contains(there.primary)) else { return };
        let bss = &mut self.bsss[own.bss];
        let settings = bss.settings;
        let busy_until = if settings.npca_uses_txop { ppdu.reserves_until.max(signal.ends_at) } else { signal.ends_at };
        let is_free = matches!(own.state, State::Idle) && own.absence.is_none() && !own.navs.is_held_by_own_bss(now);
        if !is_free || busy_until - now <= settings.npca_min_duration_us.into() {
            return;
        }
        let mut absence = Absence {
            home: own.tuning,
            navs: std::mem::replace(&mut own.navs, Navs::new(self.rules.single_nav)),
            backoffs: Default::default(),
            returns_at: busy_until - settings.npca_switch_back_us.into(),
        };
        absence.navs.update(Origin::OtherBss, signal.radio, now, ppdu.reserves_until, false);
        for (edcaf, saved) in own.edcafs.iter_mut().zip(&mut absence.backoffs) {
            *saved = std::mem::replace(&mut edcaf.backoff, Backoff { slots: 0, failures: settings.npca_initial_stage });
            edcaf.draw(now, &mut own.random);
        }
        bss.counts.usage.npca_switches += u64::from(own.is_ap);
        if own.is_ap && self.trace.len() < self.trace_limit {
            let (band, number) = self.air.spectrum.channel(there.primary.into());
            self.trace.push(Traced::stay(own.bss, own.link, Kind::Npca, now..busy_until, band, number));
        }
        own.absence = Some(Box::new(absence));
        self.retune(radio, there, settings.npca_switch_us.into());
    }

    /// It takes up its backoff and its NAV where it left them.
    pub(super) fn return_from_npca(&mut self, radio: usize) {
        let own = &mut self.radios[radio];
        let absence = own.absence.take().expect("only a radio that is away returns");
        let delay = self.bsss[own.bss].settings.npca_switch_back_us.into();
        self.retune(radio, absence.home, delay);
        let own = &mut self.radios[radio];
        own.edcafs.iter_mut().zip(absence.backoffs).for_each(|(edcaf, saved)| edcaf.backoff = saved);
        own.navs = absence.navs;
        self.rest(radio);
    }

    /// A radio that is in no exchange moves. It has missed the preambles there, and senses only in mid-packet.
    pub(super) fn retune(&mut self, radio: usize, tuning: Tuning, delay: Ticks) {
        let own = &mut self.radios[radio];
        own.receiver = Receiver::FREE;
        own.occupy(self.now, self.now + delay);
        (own.tuning, own.primary_busy_until, own.secondary_busy_until) = (tuning, Ticks::ZERO, Default::default());
        own.settled_until = Ticks::ZERO;
        self.air.ears[radio].tuning = tuning;
        self.medium.note_retuning(radio);
        let threshold = own.levels.mid_packet;
        self.test_primary(radio, threshold);
        self.rest(radio);
    }

    /// While it is away, a radio addresses only those that can follow. It cannot know whether they have.
    #[inline]
    pub(super) fn npca_reachable_at(&self, radio: usize, flow: usize) -> Ticks {
        let own = &self.radios[radio];
        let is_left_behind =
            own.absence.is_some() && self.radios[self.flows[flow].routes[own.link].peer].npca.is_none();
        if is_left_behind { Ticks::NEVER } else { Ticks::ZERO }
    }
}
