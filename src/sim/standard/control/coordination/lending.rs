//! The time of one TXOP under Co-TDMA, while a coordinator gives it out.

use std::time::Duration;

use crate::radio::Ticks;
use crate::sim::standard::frame::timing::LOAN_OVERHEAD;

/// What one AP has to send to its stations, as of the poll.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Demand {
    /// The index of its WLAN in the scenario.
    pub wlan: usize,
    /// The time that all of its packets would take. For saturated traffic it is longer than any TXOP.
    pub needed: Duration,
    /// The time of an exchange with one packet.
    pub least: Duration,
    /// When the oldest of its packets arrived, since the start of the run.
    pub oldest_arrival: Duration,
    /// When the owner last lent it time, since the start of the run, or zero.
    pub last_chosen: Duration,
    /// Its index among the owner's partners.
    pub(crate) partner: usize,
}

/// The time that a [`Coordinator`](crate::Coordinator) may lend. The owner serves its own stations first, and then hands the
/// medium to each partner in the order of the loans. Nothing that it [accepts](Self::lend) is illegal.
#[derive(Clone, Debug, Default)]
pub struct Lending {
    now: Ticks,
    length: Ticks,
    lendable: Ticks,
    own: Demand,
    pub(crate) demands: Vec<Demand>,
    /// Each with the index of its demand.
    loans: Vec<(usize, Ticks)>,
}

impl Lending {
    /// What each loan takes beside its own time: an MU-RTS TXS Trigger, its CTS, and the gaps.
    pub const OVERHEAD: Duration = Duration::from_nanos(100 * LOAN_OVERHEAD.0);

    /// Starts another TXOP, whose demands are listed. `most_lent` is any limit on all loans together.
    pub(crate) fn begin(&mut self, now: Ticks, length: Ticks, most_lent: Ticks, own: Demand) {
        let kept = Ticks::within(own.needed).min(Ticks(length.0 / 3)).max(Ticks::within(own.least));
        (self.now, self.length, self.lendable, self.own) = (now, length, length.since(kept).min(most_lent), own);
        self.demands.sort_by_key(|demand| demand.last_chosen);
        self.loans.clear();
    }

    /// Since the start of the run.
    pub fn now(&self) -> Duration {
        self.now.into()
    }

    /// What is left of the TXOP after the poll.
    pub fn length(&self) -> Duration {
        self.length.into()
    }

    /// How much of that may still be lent, with the [overhead](Self::OVERHEAD) of the loans. The owner keeps a third if it
    /// needs that, and lends no more than the TXOP limit of VI.
    pub fn lendable(&self) -> Duration {
        self.lendable.into()
    }

    /// That of the owner, in the access category that has won.
    pub fn own(&self) -> &Demand {
        &self.own
    }

    /// Those of the partners that have answered and have packets, of which there is at least one. Whoever has gone
    /// longest without a loan comes first.
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// Lends time for the demand at an index. Says whether it could: not if that has a loan already, if the time is
    /// below its [least](Demand::least), or if it is more than is [lendable](Self::lendable).
    pub fn lend(&mut self, demand: usize, time: Duration) -> bool {
        let is_new = self.loans.iter().all(|&(other, _)| other != demand);
        let is_enough = self.demands.get(demand).is_some_and(|own| time >= own.least);
        let time = Ticks::within(time);
        let is_legal = is_new && is_enough && time + LOAN_OVERHEAD <= self.lendable;
        if is_legal {
            self.lendable = self.lendable - time - LOAN_OVERHEAD;
            self.loans.push((demand, time));
        }
        is_legal
    }

    /// Each as the index of the partner, and its time.
    pub(crate) fn loans(&self) -> impl DoubleEndedIterator<Item = (usize, Ticks)> {
        self.loans.iter().map(|&(demand, time)| (self.demands[demand].partner, time))
    }
}
