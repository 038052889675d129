//! Hands each event to the radio that it is for.

use super::World;
use crate::error::Result;
use crate::radio::{Micros, Ticks};
use crate::sim::hints::rarely;
use crate::sim::schedule::Course;
use crate::sim::standard::calendar::Stage;
use crate::sim::standard::frame::timing::HEADER;
use crate::sim::standard::frame::{RadioId, Sharing};
use crate::sim::standard::mac::{Flow, Mac, Reaction};
use crate::sim::standard::phy::Transmission;
use crate::sim::{Stock, WlanOutcome};

impl Course for World {
    fn run_until(&mut self, stop_at: Micros) {
        let stop_at = Ticks::from(stop_at);
        while let due_at = self.mac.phy.air().far_field_due_at()
            && due_at < stop_at
        {
            self.handle_events_before(due_at);
            self.mac.phy.refresh_far_field();
        }
        self.handle_events_before(stop_at);
    }

    fn open_window(&mut self, traced_frames: usize) {
        self.begin_measuring();
        self.trace.keep_up_to(traced_frames);
    }

    fn let_agents_observe(&mut self) {
        for bss in 0..self.mac.bsss.len() {
            if self.mac.bsss[bss].agent.is_some() {
                self.observe(bss);
            }
        }
    }

    fn outcomes(&mut self, _: Micros) -> Result<Vec<WlanOutcome>> {
        self.results()
    }

    fn stock(&mut self, _: Micros) -> Stock {
        let of_flow = |flow: &Flow| {
            let queued_packets = flow.queue.books().map_or(0, |(_, waiting)| waiting.len().into());
            Stock { delivered_bits: flow.tally().delivered_bits, queued_packets }
        };
        self.look(|world| world.mac.flows.iter().map(of_flow).sum())
    }
}

impl World {
    #[inline(never)]
    fn handle_events_before(&mut self, stop_at: Ticks) {
        loop {
            let (at, stage, radio) = self.mac.calendar.first();
            self.mac.now = at.min(stop_at);
            match stage {
                _ if at >= stop_at => return,
                Stage::End => self.end_ppdu(radio),
                Stage::Timer => self.end_timer(radio),
                Stage::Detection => self.detect_ppdu(radio),
                Stage::Header => self.end_header(radio),
            }
        }
    }

    /// The end of a TXOP or a beacon is the time for the changes that a BSS has waited with.
    #[inline(always)]
    pub(super) fn hand_to<T>(&mut self, radio: RadioId, event: impl FnOnce(&mut Mac<'_>) -> T) -> T {
        let (result, news) = self.mac.handle(radio, event);
        if news.has_come_to_rest() {
            self.make_waiting_changes(self.mac.radios[radio].role.bss);
        }
        result
    }

    #[inline(never)]
    fn make_waiting_changes(&mut self, bss: usize) {
        self.follow_agent(bss);
        self.reconfigure_if_at_rest(bss);
    }

    /// The start and the end of a sender's PPDU.
    #[inline]
    fn time_on_air(&self, sender: RadioId) -> (Ticks, Ticks) {
        let on_air = self.mac.phy.sending(sender).expect("this is the event of a PPDU on the air");
        (on_air.starts_at(), on_air.ends_at())
    }

    #[inline(always)]
    fn end_timer(&mut self, radio: RadioId) {
        self.hand_to(radio, |mac| mac.on_timer());
        self.carry_tcp(radio);
    }

    fn detect_ppdu(&mut self, sender: RadioId) {
        self.trace.note_start(&self.mac, sender);
        let (is_header_wanted, (starts_at, ends_at)) = (self.mac.detect(sender), self.time_on_air(sender));
        match rarely(is_header_wanted) {
            true => self.mac.calendar.set(sender, starts_at + HEADER, Stage::Header),
            false => self.mac.calendar.set(sender, ends_at, Stage::End),
        }
    }

    #[inline(never)]
    fn end_header(&mut self, sender: RadioId) {
        for nth in 0.. {
            let Some(radio) = self.mac.phy.listener(sender, nth) else { break };
            if let Some(away_until) = self.mac.radio(radio).on_header(sender) {
                self.trace.note_npca_stay(&self.mac, radio, away_until);
            }
        }
        self.mac.calendar.set(sender, self.time_on_air(sender).1, Stage::End);
    }

    /// Tells all that are still locked on a PPDU of its end, but for one. Returns how many MPDUs its addressee got.
    #[inline(always)]
    pub(super) fn end_receptions(&mut self, ended: &Transmission, except: Option<RadioId>) -> u32 {
        let (mut arrived, mut next) = (0, 0);
        while let Some((nth, radio)) = self.mac.phy.next_concerned(ended, next) {
            if Some(radio) != except {
                arrived += self.mac.radio(radio).on_rx_end(ended);
            }
            next = nth + 1;
        }
        arrived
    }

    /// The addressee acts last, since the end of its TXOP may retune the others.
    #[inline(always)]
    fn end_ppdu(&mut self, sender: RadioId) {
        let ended = self.mac.phy.end_transmission(sender);
        if rarely(ended.ppdu.vector.sharing != Sharing::Single) {
            return match ended.ppdu.vector.sharing {
                Sharing::ToMany => self.end_frame_to_many(&ended),
                Sharing::FromMany => self.end_answers(&ended),
                _ => self.end_frame_to_aps(&ended),
            };
        }
        self.hand_to(sender, |mac| mac.on_tx_end(&ended.ppdu));
        let arrived = self.end_receptions(&ended, None);
        let (ppdu, mut reaction) = (&ended.ppdu, Reaction::Taken);
        if arrived > 0 {
            reaction = self.hand_to(ppdu.user.to, |mac| mac.on_frame(sender, ppdu));
            self.mac.note_reaction(sender, reaction);
        }
        self.trace.note_ppdu(&self.mac, &ended, arrived, reaction);
        self.carry_tcp(sender);
    }
}
