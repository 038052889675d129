//! How a radio that is in no exchange waits for the medium, and wins it.

use super::Mac;
use super::radio::State;
use crate::radio::Ticks;
use crate::sim::hints::rarely;
use crate::sim::standard::calendar::Stage;
use crate::sim::standard::frame::timing::SLOT;
use crate::sim::vector::ones;

impl Mac<'_> {
    /// The radio's timer has run out.
    #[inline]
    pub fn on_timer(&mut self) {
        match self.own.state {
            State::Idle if rarely(self.own.deafness.senses_at() <= self.now) => self.start_listening(),
            State::Idle if rarely(self.own.npca.returns_at() <= self.now) => self.return_from_npca(),
            State::Idle if rarely(self.own.beacon_at() <= self.now) => self.send_beacon(),
            State::Idle => self.on_backoff_expired(),
            State::AboutToSend(ppdu) => self.send(&ppdu),
            State::AwaitingResponse => self.on_response_timer(),
            State::AwaitingMultiStaBlockAck { .. } => self.on_block_ack_timer(),
            State::Recovering => self.recover_txop(),
            State::Continuing => self.continue_txop(),
            State::Coordinated => self.on_coordinated_timer(),
            State::Sending => unreachable!("a PPDU on the air has events of its own"),
        }
    }

    #[inline]
    pub(super) fn enter(&mut self, state: State, lasting: Ticks) {
        self.own.state = state;
        self.calendar.set(self.id, self.now + lasting, Stage::Timer);
    }

    #[inline(always)]
    pub(super) fn schedule_access(&mut self) {
        self.own.schedule_access(self.id, self.now, self.calendar);
    }

    /// Passes on what a CCA test has found.
    #[inline(always)]
    pub(super) fn note_cca(&mut self, busy_until: Option<Ticks>) {
        busy_until.inspect(|&until| self.own.access.on_cca_busy(self.now, until));
    }

    /// The radio is in no exchange any more, or has moved to another channel.
    #[inline]
    pub fn return_to_contention(&mut self) {
        self.own.state = State::Idle;
        if self.own.contends() || self.own.npca.is_away() {
            self.update_queue_state();
            self.schedule_access();
        } else {
            self.calendar.set(self.id, Ticks::NEVER, Stage::Timer);
        }
    }

    /// The same after a beacon or an answer to another AP, which are no TXOP of the BSS.
    pub(super) fn finish_aside(&mut self) {
        self.return_to_contention();
        self.news.has_finished_aside = true;
    }

    /// Tells each EDCA function when it has something to send.
    #[inline(never)]
    fn update_queue_state(&mut self) {
        self.catch_up_with_periods();
        for category in 0..self.own.categories.len() {
            let mut ready_at = Ticks::NEVER;
            for index in 0..self.own.categories[category].flows().len() {
                ready_at = ready_at.min(self.flow_ready_at(category, index));
                if ready_at <= self.now {
                    break;
                }
            }
            let mut busy_until = self.own.access.busy_until();
            if rarely(self.own.ofdma.is_some()) && ready_at > self.now {
                ready_at = ready_at.min(self.next_trigger_at(category));
                busy_until = if self.ns3.ticks_draw_no_backoff { Ticks::ZERO } else { busy_until };
            }
            if rarely(self.own.twt.as_ref().is_some_and(|twt| twt.is_releasing(self.now))) && ready_at <= self.now {
                let idle_at = self.own.access.idle_at();
                self.own.access.edcafs[category].on_period_end(self.now, idle_at, &mut self.own.random);
            }
            let edcaf = &mut self.own.access.edcafs[category];
            if ready_at > self.now {
                edcaf.on_queues_empty(ready_at);
            } else {
                edcaf.on_queues_ready(self.now, busy_until, &mut self.own.random);
            }
        }
    }

    /// When this radio could serve the flow at an index of a category.
    #[inline(never)]
    pub(super) fn flow_ready_at(&mut self, category: usize, index: usize) -> Ticks {
        let (flow, rests_until) =
            (self.own.categories[category].flows()[index], self.own.categories[category].rests_until(index));
        let reachable_at = self.emlsr_reachable_at(flow).max(self.npca_reachable_at(flow));
        let held_until = self.flows[flow].links[self.own.role.link].held_until.max(self.held_by_periods_until(flow));
        reachable_at.max(rests_until.unwrap_or_default()).max(held_until).max(self.flows[flow].ready_at(self.now))
    }

    /// Of the categories whose backoff ends, the most urgent sends. The others have an internal collision.
    #[inline(always)]
    fn on_backoff_expired(&mut self) {
        self.update_queue_state();
        let (idle_at, edcafs) = (self.own.access.idle_at(), self.own.access.edcafs.iter().enumerate());
        let due = edcafs.map(|(category, edcaf)| u64::from(edcaf.is_due(idle_at, self.now)) << category).sum();
        for category in ones(due) {
            if self.own.txop.is_some() {
                self.own.access.edcafs[category].on_failure();
            } else if self.open_txop(category) {
                continue;
            }
            self.own.access.edcafs[category].draw_backoff(self.now + SLOT, &mut self.own.random);
        }
        self.schedule_access();
    }
}
