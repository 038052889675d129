//! Virtual carrier sense: the intra-BSS NAV and the basic NAV of 802.11ax.

use crate::radio::Ticks;
use crate::sim::standard::frame::RadioId;
use crate::sim::standard::frame::timing::NAV_TIMEOUT;
use crate::sim::trace::Kind;

#[derive(Clone, Copy, Default)]
struct Timer {
    /// As things stand. A reset that is due takes no event: it is the end, unless a PPDU comes first.
    ends_at: Ticks,
    /// The end that an RTS announced, while its reset is due.
    announced: Option<Ticks>,
}

/// Whose frame sets a NAV.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// With the radio that holds the TXOP.
    OwnBss(RadioId),
    OtherBss,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Nav {
    /// The intra-BSS one, and the basic one.
    timers: [Timer; 2],
    /// The radio that holds the TXOP which set the intra-BSS NAV.
    holder: Option<RadioId>,
    /// The latest end that a frame of another BSS has given. It tells the two kinds apart where they are one.
    other_bss_until: Ticks,
    /// Whether the two are one, as in ns-3.
    is_single: bool,
}

impl Nav {
    pub fn new(is_single: bool) -> Self {
        Self { is_single, ..Self::default() }
    }

    /// Returns it as it was, and leaves it clear.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.is_single))
    }

    #[inline]
    pub fn ends_at(&self) -> Ticks {
        self.timers[0].ends_at.max(self.timers[1].ends_at)
    }

    fn timer(&mut self, origin: Origin) -> &mut Timer {
        &mut self.timers[usize::from(origin == Origin::OtherBss && !self.is_single)]
    }

    /// A frame for another node has ended, and reserves the medium. A NAV only ever lengthens.
    #[inline]
    pub fn on_frame(&mut self, origin: Origin, now: Ticks, until: Ticks) {
        self.lengthen(origin, now, until, Timer { ends_at: until, announced: None });
    }

    /// The NAV of an RTS is reset if no PPDU follows it in time.
    #[inline]
    pub fn on_rts(&mut self, origin: Origin, now: Ticks, until: Ticks) {
        self.lengthen(origin, now, until, Timer { ends_at: until.min(now + NAV_TIMEOUT), announced: Some(until) });
    }

    /// [`Self::on_rts`] or [`Self::on_frame`], by the kind of the frame.
    #[inline]
    pub fn on_reservation(&mut self, kind: Kind, origin: Origin, now: Ticks, until: Ticks) {
        if kind.may_be_reset() { self.on_rts(origin, now, until) } else { self.on_frame(origin, now, until) }
    }

    #[inline]
    fn lengthen(&mut self, origin: Origin, now: Ticks, until: Ticks, new: Timer) {
        if origin == Origin::OtherBss {
            self.other_bss_until = self.other_bss_until.max(until);
        }
        let timer = self.timer(origin);
        if until > timer.ends_at.max(now) {
            *timer = new;
            match origin {
                Origin::OwnBss(holder) => self.holder = Some(holder),
                Origin::OtherBss if self.is_single => self.holder = None,
                Origin::OtherBss => {}
            }
        }
    }

    /// A reception begins, which calls off a reset that is due later. In ns-3 only its payload does.
    #[inline]
    pub fn on_rx_start(&mut self, now: Ticks, payload_at: Option<Ticks>) {
        let Some(at) = (if self.is_single { payload_at } else { Some(now) }) else { return };
        for timer in &mut self.timers {
            if at <= timer.ends_at
                && let Some(announced) = timer.announced.take()
            {
                timer.ends_at = announced;
            }
        }
    }

    pub fn on_cf_end(&mut self, origin: Origin) {
        *self.timer(origin) = Timer::default();
        if self.is_single || origin == Origin::OtherBss {
            self.other_bss_until = Ticks::ZERO;
        }
    }

    /// Whether it forbids an answer to a trigger. What the own BSS has reserved does not.
    #[inline]
    pub fn is_held_by_other_bss(&self, now: Ticks) -> bool {
        self.timers[usize::from(!self.is_single)].ends_at.min(self.other_bss_until) > now
    }

    pub fn is_held_by_own_bss(&self, now: Ticks) -> bool {
        self.timers[0].ends_at > now && self.holder.is_some()
    }

    /// Whether an RTS from this radio may be answered.
    #[inline]
    pub fn allows_cts(&self, to: RadioId, now: Ticks) -> bool {
        self.timers[1].ends_at <= now && (self.timers[0].ends_at <= now || self.holder == Some(to))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LATER: Ticks = Ticks::micros(3_000);

    #[test]
    fn the_nav_of_an_rts_holds_only_if_a_ppdu_follows_within_114_us() {
        for (follows_us, ends_at) in [(114, LATER), (115, Ticks::micros(114))] {
            let mut nav = Nav::new(false);
            nav.on_rts(Origin::OtherBss, Ticks::ZERO, LATER);
            nav.on_rx_start(Ticks::micros(follows_us), None);
            assert_eq!(nav.ends_at(), ends_at);
        }
    }

    #[test]
    fn a_cf_end_clears_only_the_nav_of_its_own_kind_and_the_holder_gets_its_cts() {
        let (mut nav, [holder, other]) = (Nav::new(false), [RadioId(1), RadioId(2)]);
        nav.on_frame(Origin::OwnBss(holder), Ticks::ZERO, LATER);
        nav.on_frame(Origin::OtherBss, Ticks::ZERO, LATER);
        assert!(!nav.allows_cts(holder, Ticks::ZERO));
        nav.on_cf_end(Origin::OtherBss);
        assert!(nav.ends_at() == LATER && nav.allows_cts(holder, Ticks::ZERO) && !nav.allows_cts(other, Ticks::ZERO));
    }
}
