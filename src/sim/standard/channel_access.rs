//! When a radio wins the medium.

use super::calendar::Stage;
use super::medium::Medium;
use super::radio::State;
use super::timing::SLOT;
use super::world::World;
use crate::radio::Ticks;

impl<M: Medium> World<M> {
    /// Sets the timer of a radio that is in no exchange. It must follow any change to what the radio senses.
    #[inline]
    pub(super) fn rearm(&mut self, radio: usize) {
        let own = &self.radios[radio];
        if matches!(own.state, State::Idle) && (own.contends() || own.absence.is_some()) {
            let (idle_at, returns_at) =
                (own.idle_at(), own.absence.as_ref().map_or(Ticks::NEVER, |absence| absence.returns_at));
            let wakes_at = own.edcafs.iter().map(|edcaf| edcaf.wakes_at(idle_at)).fold(returns_at, Ticks::min);
            self.calendar.set(radio, wakes_at.max(self.now), Stage::Timer);
        }
    }

    /// A radio is in no exchange any more, or has moved to another channel.
    #[inline]
    pub(super) fn rest(&mut self, radio: usize) {
        let own = &mut self.radios[radio];
        own.state = State::Idle;
        if own.contends() || own.absence.is_some() {
            self.look_at_queues(radio);
            self.rearm(radio);
        } else {
            self.calendar.set(radio, Ticks::NEVER, Stage::Timer);
        }
    }

    /// Finds when each category has something to send. A packet that finds an empty queue, no backoff and a busy
    /// medium starts a new backoff.
    #[inline]
    pub(super) fn look_at_queues(&mut self, radio: usize) {
        for index in 0..self.radios[radio].edcafs.len() {
            let mut ready_at = Ticks::NEVER;
            for place in 0..self.radios[radio].edcafs[index].flows.len() {
                ready_at = ready_at.min(self.flow_ready_at(radio, self.radios[radio].edcafs[index].flows[place]));
                if ready_at <= self.now {
                    break;
                }
            }
            let own = &mut self.radios[radio];
            let (busy_until, edcaf) = (own.busy_until(), &mut own.edcafs[index]);
            if ready_at > self.now {
                (edcaf.ready_at, edcaf.is_waiting) = (ready_at, true);
            } else if edcaf.is_waiting {
                if edcaf.backoff.slots == 0 && edcaf.ready_at.min(self.now) < busy_until {
                    edcaf.draw(self.now, &mut own.random);
                }
                (edcaf.ready_at, edcaf.is_waiting) = (self.now, false);
            }
        }
    }

    /// When a radio could serve a flow.
    #[inline]
    pub(super) fn flow_ready_at(&mut self, radio: usize, flow: usize) -> Ticks {
        self.reachable_at(radio, flow).max(self.npca_reachable_at(radio, flow)).max(self.flows[flow].ready_at(self.now))
    }

    /// The timer of a radio that is in no exchange. Of the categories whose backoff ends, the most urgent sends, and
    /// the others act as after a collision.
    pub(super) fn wake(&mut self, radio: usize) {
        let now = self.now;
        if self.radios[radio].absence.as_ref().is_some_and(|absence| absence.returns_at <= now) {
            return self.return_from_npca(radio);
        }
        self.look_at_queues(radio);
        let (idle_at, mut has_winner) = (self.radios[radio].idle_at(), false);
        let is_due = |edcaf: &super::edca::Edcaf| !edcaf.is_waiting && edcaf.wakes_at(idle_at) <= now;
        let due: u8 =
            self.radios[radio].edcafs.iter().enumerate().map(|(index, edcaf)| u8::from(is_due(edcaf)) << index).sum();
        for index in (0..self.radios[radio].edcafs.len()).filter(|index| due >> index & 1 == 1) {
            if has_winner {
                self.radios[radio].edcafs[index].fail();
            } else if self.open_txop(radio, index) {
                has_winner = true;
                continue;
            }
            let own = &mut self.radios[radio];
            own.edcafs[index].draw(now + SLOT, &mut own.random);
        }
        self.rearm(radio);
    }
}
