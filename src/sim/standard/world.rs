//! The state of a run. The files beside this one each give it the rules of one concept.

use super::air::{Air, Antenna};
use super::bss::Bss;
use super::calendar::Calendar;
use super::flow::Flow;
use super::medium::Hearer;
use super::radio::Radio;
use super::rules::Rules;
use super::spectrum::Span;
use crate::radio::Ticks;
use crate::sim::schedule::Window;
use crate::sim::trace::Traced;

/// A PPDU that its addressee has locked on, and whose interference is followed.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub radio: usize,
    pub antenna: Antenna,
    pub span: Span,
    /// Summed over the span.
    pub interference: f64,
    /// Up to this interference nothing is lost.
    pub bearable: f64,
}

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
    /// The radios that have flows to send. Only they need CCA.
    pub contenders: Vec<usize>,
    pub watches: Vec<Watch>,
    /// These two are kept only to spare an allocation.
    pub hearers: Vec<Hearer>,
    pub tests: Vec<(usize, bool)>,
    /// What has ended so far, up to the limit.
    pub trace: Vec<Traced>,
    pub trace_limit: usize,
}

impl<M> World<M> {
    pub fn has_agents(&self) -> bool {
        self.bsss.iter().any(|bss| bss.agent.is_some())
    }
}
