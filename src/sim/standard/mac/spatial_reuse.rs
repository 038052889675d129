//! Spatial reuse by OBSS-PD (IEEE 802.11ax, 26.10.2): a radio ignores weak PPDUs of other BSSs, and pays with a limit on
//! its power.

use super::Mac;
use crate::radio::Ticks;
use crate::sim::standard::phy::{Header, PowerLimited};

#[derive(Clone, Copy)]
enum Stage {
    Lifted,
    /// It holds for a TXOP that begins before this instant.
    Pending {
        lapses_at: Ticks,
    },
    /// A TXOP has begun under it.
    InUse,
}

/// When the limit on power holds. By the standard it holds for a whole TXOP, and spares responses.
pub(super) struct PowerLimit {
    stage: Stage,
    /// Whether it holds for the next PPDU of any kind instead, as in ns-3.
    is_for_one_ppdu: bool,
}

impl PowerLimit {
    pub fn new(is_for_one_ppdu: bool) -> Self {
        Self { stage: Stage::Lifted, is_for_one_ppdu }
    }

    pub fn on_ppdu_ignored(&mut self, lapses_at: Ticks) {
        self.stage = Stage::Pending { lapses_at };
    }

    /// Says whether a PPDU that starts now is limited.
    #[inline]
    pub fn on_sending(&mut self, now: Ticks, holds_txop: bool) -> PowerLimited {
        self.stage = match self.stage {
            Stage::Lifted => return PowerLimited::No,
            Stage::Pending { lapses_at } if now >= lapses_at => return PowerLimited::No,
            _ if self.is_for_one_ppdu => Stage::Lifted,
            _ if holds_txop => Stage::InUse,
            _ => return PowerLimited::No,
        };
        PowerLimited::Yes
    }

    #[inline]
    pub fn on_txop_end(&mut self) {
        if matches!(self.stage, Stage::InUse) {
            self.stage = Stage::Lifted;
        }
    }
}

impl Mac<'_> {
    /// Takes the primary for idle at the end of a header.
    pub(super) fn ignore_ppdu(&mut self, header: &Header) {
        self.own.access.on_cca_reset(self.now);
        self.accept_power_limit(header.ends_at);
        let busy_until = self.phy.reset_cca(self.id, self.now);
        self.note_cca(busy_until);
    }

    /// The limit lapses with the time that the radio would have waited, unless a packet is ready by then.
    fn accept_power_limit(&mut self, ignored_until: Ticks) {
        let is_wanting = self.own.access.edcafs.iter().any(|edcaf| edcaf.has_packet_before(ignored_until));
        self.own.power_limit.on_ppdu_ignored(if is_wanting { Ticks::NEVER } else { ignored_until });
        self.bss.counts.usage.ignored_ppdus += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::PowerLimited::{No, Yes};
    use super::*;

    #[test]
    fn the_limit_spares_a_response_and_holds_for_one_txop_or_as_in_ns3_for_one_ppdu() {
        for (is_for_one_ppdu, expected) in [(false, [No, Yes, Yes]), (true, [Yes, No, No])] {
            let mut limit = PowerLimit::new(is_for_one_ppdu);
            limit.on_ppdu_ignored(Ticks::NEVER);
            assert_eq!([false, true, true].map(|holds_txop| limit.on_sending(Ticks::ZERO, holds_txop)), expected);
            limit.on_txop_end();
            assert_eq!(limit.on_sending(Ticks::ZERO, true), No);
        }
    }
}
