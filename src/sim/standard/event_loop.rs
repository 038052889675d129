//! Hands each event to the rule that it is for.

use super::calendar::Stage;
use super::medium::Medium;
use super::world::World;
use crate::radio::{Micros, Ticks};
use crate::sim::schedule::Course;

impl<M: Medium> Course for World<M> {
    fn run_until(&mut self, stop_at: Micros) {
        let stop_at = Ticks::from(stop_at);
        loop {
            let (at, stage, radio) = self.calendar.first();
            self.now = at.min(stop_at);
            match stage {
                _ if at >= stop_at => return,
                Stage::End => self.finish_sending(radio),
                Stage::Timer => self.fire_timer(radio),
                Stage::Detection => self.detect(radio),
                Stage::Header => self.read_header(radio),
            }
        }
    }

    fn open_window(&mut self, traced_frames: usize) {
        self.begin_measuring();
        self.trace_limit = traced_frames;
    }

    fn let_agents_observe(&mut self) {
        for bss in 0..self.bsss.len() {
            if self.bsss[bss].agent.is_some() {
                self.observe(bss);
            }
        }
    }
}
