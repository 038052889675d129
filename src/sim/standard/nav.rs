//! Virtual carrier sensing: the intra-BSS NAV and the basic one.

use super::timing::NAV_TIMEOUT;
use crate::radio::Ticks;

#[derive(Clone, Copy, Default)]
struct Nav {
    /// As things stand. A reset that is due takes no event: it is the end, unless a PPDU comes first.
    ends_at: Ticks,
    /// The end that an RTS announced, while its reset is due.
    announced: Option<Ticks>,
}

/// Whose frame sets a NAV.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    OwnBss,
    OtherBss,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Navs {
    navs: [Nav; 2],
    /// The radio that holds the TXOP which set the intra-BSS NAV.
    holder: Option<usize>,
    /// Whether the two are one.
    is_single: bool,
}

impl Navs {
    pub fn new(is_single: bool) -> Self {
        Self { is_single, ..Self::default() }
    }

    #[inline]
    pub fn ends_at(&self) -> Ticks {
        self.navs[0].ends_at.max(self.navs[1].ends_at)
    }

    fn of(&mut self, origin: Origin) -> &mut Nav {
        &mut self.navs[usize::from(origin == Origin::OtherBss && !self.is_single)]
    }

    /// A frame for another node has ended. A NAV only ever lengthens.
    #[inline]
    pub fn update(&mut self, origin: Origin, holder: usize, now: Ticks, until: Ticks, is_rts: bool) {
        let nav = self.of(origin);
        if until > nav.ends_at.max(now) {
            *nav = match is_rts {
                true => Nav { ends_at: until.min(now + NAV_TIMEOUT), announced: Some(until) },
                false => Nav { ends_at: until, announced: None },
            };
            if origin == Origin::OwnBss || self.is_single {
                self.holder = (origin == Origin::OwnBss).then_some(holder);
            }
        }
    }

    /// A reception begins at this instant, which calls off a reset that is due later.
    #[inline]
    pub fn note_reception(&mut self, at: Ticks) {
        for nav in &mut self.navs {
            if at <= nav.ends_at
                && let Some(announced) = nav.announced.take()
            {
                nav.ends_at = announced;
            }
        }
    }

    /// For a CF-End.
    pub fn clear(&mut self, origin: Origin) {
        *self.of(origin) = Nav::default();
    }

    pub fn is_held_by_own_bss(&self, now: Ticks) -> bool {
        self.navs[0].ends_at > now && self.holder.is_some()
    }

    /// Whether an RTS from this radio may be answered.
    #[inline]
    pub fn allow_cts(&self, to: usize, now: Ticks) -> bool {
        self.navs[1].ends_at <= now && (self.navs[0].ends_at <= now || self.holder == Some(to))
    }
}
