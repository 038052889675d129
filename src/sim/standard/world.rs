//! The state of a run. The files beside this one each give it the rules of one concept.

use super::air::Air;
use super::bss::Bss;
use super::calendar::Calendar;
use super::flow::Flow;
use super::radio::Radio;
use super::rules::Rules;
use crate::radio::Ticks;
use crate::sim::schedule::Window;
use crate::sim::trace::Traced;

pub(super) struct World<M> {
    pub now: Ticks,
    pub rules: Rules,
    pub window: Window,
    pub calendar: Calendar,
    pub air: Air,
    pub medium: M,
    pub radios: Vec<Radio>,
    pub flows: Vec<Flow>,
    pub bsss: Vec<Bss>,
    /// It is kept only to spare an allocation.
    pub noises: Vec<f64>,
    /// What has ended so far, up to the limit.
    pub trace: Vec<Traced>,
    pub trace_limit: usize,
}

impl<M> World<M> {
    pub fn has_agents(&self) -> bool {
        self.bsss.iter().any(|bss| bss.agent.is_some())
    }
}
