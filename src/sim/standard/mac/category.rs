//! The flows that one radio sends in one access category, and the choice among them.

use std::time::Duration;

use super::bonding::Bonding;
use crate::radio::Ticks;
use crate::sim::standard::control::{AnyScheduler, Backlog, FailureGuard, Miss};
use crate::sim::standard::frame::FlowId;

/// A flow that could be served now.
#[derive(Clone, Copy)]
pub(super) struct Ready {
    /// In the category.
    pub index: usize,
    pub owes_block_ack_req: bool,
    pub backlog: Backlog,
}

#[derive(Clone)]
pub(crate) struct Category {
    flows: Vec<FlowId>,
    /// `None` if there is only one flow.
    scheduler: Option<AnyScheduler>,
    /// `None` in ns-3, whose queue is strictly first in, first out.
    guard: Option<FailureGuard>,
    /// The flows to choose from, and room for what the scheduler is shown of them.
    ready: Vec<Ready>,
    offered: (Vec<usize>, Vec<Backlog>),
    /// Whether the scheduler has ever picked what it was not offered.
    has_strayed: bool,
    /// The kinds of link for which an agent has held back since it last sent.
    pub(super) declined: Vec<Bonding>,
}

impl Category {
    pub fn new(flows: Vec<FlowId>, scheduler: Option<AnyScheduler>, is_guarded: bool) -> Self {
        let guard = is_guarded.then(FailureGuard::default);
        Self {
            flows,
            scheduler,
            guard,
            ready: Vec::new(),
            offered: Default::default(),
            has_strayed: false,
            declined: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn flows(&self) -> &[FlowId] {
        &self.flows
    }

    /// The end of a flow's rest, if it is lost.
    #[inline]
    pub(super) fn rests_until(&self, index: usize) -> Option<Ticks> {
        self.guard.as_ref()?.rests_until(index)
    }

    /// Failures on one channel say nothing of another. Returns the guard of the channel that the radio leaves.
    pub(super) fn swap_guard(&mut self, other: FailureGuard) -> FailureGuard {
        self.guard.as_mut().map(|guard| std::mem::replace(guard, other)).unwrap_or_default()
    }

    /// The list that [`Self::pick`] chooses from.
    #[inline]
    pub(super) fn ready(&mut self) -> &mut Vec<Ready> {
        &mut self.ready
    }

    /// The index of the flow to serve. Those that yield come last, a BlockAckReq comes first, and among the rest the
    /// scheduler decides.
    #[inline]
    pub(super) fn pick(&mut self, now: Ticks) -> Option<usize> {
        let Some(scheduler) = &mut self.scheduler else { return self.ready.first().map(|ready| ready.index) };
        let rank = |ready: &Ready| {
            (self.guard.as_ref().is_some_and(|guard| guard.yields(ready.index, now)), !ready.owes_block_ack_req)
        };
        let (first, (indices, backlogs)) = (self.ready.iter().map(rank).min()?, &mut self.offered);
        indices.clear();
        backlogs.clear();
        for ready in self.ready.iter().filter(|ready| rank(ready) == first) {
            indices.push(ready.index);
            backlogs.push(ready.backlog);
        }
        let picked = indices.get(scheduler.get().pick(now.into(), backlogs)).copied();
        self.has_strayed |= picked.is_none();
        picked
    }

    /// Whether the flow at an index is to let the others go first.
    #[inline]
    pub(super) fn yields(&self, index: usize, now: Ticks) -> bool {
        self.guard.as_ref().is_some_and(|guard| guard.yields(index, now))
    }

    /// Puts the flow at this index at the head of those that are ready, and with `is_sorted` the others in the order in
    /// which they would be served.
    pub(super) fn rank_after(&mut self, index: usize, is_sorted: bool) {
        let Some(scheduler) = &self.scheduler else { return };
        let standing = |ready: &Ready| if is_sorted { scheduler.standing(&ready.backlog) } else { Duration::ZERO };
        self.ready.sort_by_key(|ready| (ready.index != index, standing(ready)));
    }

    /// Whether the `nth` that is ready would be served before the head is again, which now takes this airtime and leaves a
    /// packet of this arrival.
    pub(super) fn is_due(&self, nth: usize, airtime: Duration, next_arrival: Option<Duration>) -> bool {
        self.scheduler.as_ref().is_none_or(|own| {
            own.standing(&self.ready[nth].backlog) <= own.standing_after(&self.ready[0].backlog, airtime, next_arrival)
        })
    }

    /// An exchange of the flow at this index is over.
    #[inline]
    pub(super) fn on_exchange(&mut self, index: usize, station: usize, airtime: Ticks, miss: Option<Miss>, now: Ticks) {
        self.scheduler.iter_mut().for_each(|own| own.get().on_exchange(now.into(), station + 1, airtime.into()));
        match (&mut self.guard, miss) {
            (Some(guard), Some(miss)) => guard.on_miss(index, miss, self.flows.len() == 1, now),
            (Some(guard), None) => guard.on_answer(index),
            (None, _) => {}
        }
    }

    pub(super) fn has_strayed(&self) -> bool {
        self.has_strayed
    }
}
