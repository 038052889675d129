//! The frames between APs: who may answer one, and to which step of a scheme each leads.
//!
//! An AP that answers keeps its backoff and its contention window.

use super::Partner;
use super::state::{Invitation, Request, Step};
use crate::radio::Ticks;
use crate::scenario::settings::Puncturing;
use crate::sim::standard::calendar::Stage;
use crate::sim::standard::frame::timing::{SIFS, SLOT, TIMEOUT};
use crate::sim::standard::frame::{OccupiedChannel, Ppdu, RadioId, Subchannels};
use crate::sim::standard::mac::nav::Origin;
use crate::sim::standard::mac::radio::State;
use crate::sim::standard::mac::sequence::{Failure, between_aps};
use crate::sim::standard::mac::{Bonding, Mac, MacLayer};
use crate::sim::standard::phy::{PowerLimited, Transmission};
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

impl MacLayer {
    /// The `nth` of the APs that a frame is for.
    pub fn addressee_of(&self, sender: RadioId, frame: &Ppdu, nth: usize) -> Option<RadioId> {
        match frame.kind {
            Kind::ApPoll => Some(self.radios[sender].coordination.as_ref()?.partners.get(nth)?.radio),
            _ => (nth == 0).then_some(frame.user.to),
        }
    }

    /// Records that another AP has answered one, for the results.
    pub fn note_answer_of_ap(&mut self, ap: RadioId) {
        self.radios[ap].txop.iter_mut().for_each(|txop| txop.note_loss(Loss::Undecoded(FrameKind::Cts)));
    }

    /// A frame of an AP to others has ended. The group is assumed to find out when two of its members began at once.
    pub fn note_collision_in_group(&mut self, sender: RadioId, started_at: Ticks) {
        let has_begun = |partner: &Partner| {
            let txop = self.radios[partner.radio].txop.as_ref();
            txop.is_some_and(|own| own.exchange_started_at().0.abs_diff(started_at.0) < SLOT.0)
        };
        let has_collided = self.radios[sender].coordination.iter().flat_map(|own| &own.partners).any(has_begun);
        self.radios[sender].coordination().has_collided = has_collided;
    }

    /// The terms in an AP's frame, if that is an Invite.
    pub fn invitation_in(&self, sender: RadioId, frame: &Ppdu) -> Option<Invitation> {
        self.radios[sender].coordination.as_ref()?.invitation.filter(|_| frame.kind == Kind::Invite)
    }
}

impl Mac<'_> {
    /// The radio has decoded a frame of another AP that is for it. That reserves the medium against it as against all.
    pub fn on_frame_from_ap(&mut self, by: RadioId, frame: &Ppdu, invitation: Option<Invitation>) {
        let Ppdu { kind, reserves_until, .. } = *frame;
        self.own.access.nav.on_reservation(kind, Origin::OtherBss, self.now, reserves_until);
        self.note_reserver(by, frame);
        self.stop_waiting();
        let step = match (kind, self.own.state, self.own.coordination().step) {
            (Kind::TxopReturn, ..) => return self.on_txop_returned(),
            (Kind::ApTrigger, State::Coordinated, Step::AwaitTrigger(request)) if request.by == by => {
                Step::Join(request)
            }
            (Kind::Invite | Kind::ApPoll | Kind::TxopShare, State::Idle, _) => {
                Step::Answer(Request { kind, by, channel: frame.vector.channel, reserves_until, invitation })
            }
            _ => return self.schedule_access(),
        };
        self.own.coordination().step = step;
        self.enter(State::Coordinated, SIFS);
    }

    /// The timer of an AP that another has asked to take part has run out.
    pub(in crate::sim::standard::mac) fn on_coordinated_timer(&mut self) {
        match (self.own.coordination().step, self.phy.payload_ends_at(self.id, self.now)) {
            (Step::Answer(request), _) => self.answer_ap(request),
            (Step::AwaitTrigger(_), Some(ends_at)) => self.calendar.set(self.id, ends_at, Stage::Timer),
            (Step::Join(request @ Request { invitation: Some(terms), .. }), _) => self.join_pair(request, terms),
            (Step::Join(request), _) => self.borrow_txop(request),
            (Step::AwaitTrigger(_) | Step::None, _) => self.finish_aside(),
        }
    }

    /// The widest part of a channel around the primary that is among some subchannels, and that the AP can send on.
    pub(super) fn narrowed_to(&self, channel: OccupiedChannel, idle: Subchannels) -> OccupiedChannel {
        let (own, is_dynamic) = (self.phy.config(self.id).channel, self.bss.settings.puncturing == Puncturing::Dynamic);
        let bonding = Bonding { widest: own.whole.width, has_eht: true, is_dynamic };
        bonding.candidates(own, channel.used() & idle).up_to(channel.width)
    }

    /// An AP answers unless a third party's NAV or signal holds its primary, or a service period does. It uses no channel
    /// outside the request's, and none that is busy.
    fn answer_ap(&mut self, request: Request) {
        let (own, kind) = (self.phy.config(self.id).channel, between_aps::answer_to(request.kind));
        let asked = if request.kind == Kind::ApPoll { own.primary_20() } else { request.channel };
        let idle = self.phy.idle_before_answer(self.id, asked.used() & own.whole.used(), self.now);
        let (channel, flow) = (self.narrowed_to(asked, idle), self.bss.flows.first());
        let answer = between_aps::frame(kind.expect("only such a frame is answered"), request.by, flow, channel);
        let is_held = self.is_held_by_other_than(Some(self.phy.config(request.by).party.bss.into()))
            || self.own.access.nav.is_held_by_own_bss(self.now)
            || self.own.senses_busy(self.now)
            || (idle & Subchannels::only(own.primary)).is_empty();
        if is_held || self.own.npca.is_away() || self.waits_for_periods_until(answer.vector.duration).is_some() {
            return self.finish_aside();
        }
        // The coordinating AP's CF-End would not clear the NAV of this AP's stations, so only a pair is reserved for.
        let answer = answer.reserving(request.invitation.map_or(Ticks::ZERO, |terms| terms.ends_at));
        self.own.coordination().step = match request.kind {
            Kind::Invite => Step::AwaitTrigger(Request { channel, ..request }),
            Kind::TxopShare => Step::Join(Request { channel, ..request }),
            _ => Step::None,
        };
        self.start_answer(&answer, PowerLimited::No);
    }

    /// The radio's answer to another AP has ended.
    pub fn on_answer_to_ap_end(&mut self) {
        self.sense_after_sending();
        match self.own.coordination().step {
            Step::AwaitTrigger(_) => self.enter(State::Coordinated, TIMEOUT),
            Step::Join(_) => self.enter(State::Coordinated, SIFS),
            _ => self.finish_aside(),
        }
    }

    /// Any other frame of the radio to APs has ended.
    pub fn on_frame_to_aps_end(&mut self, frame: &Ppdu) {
        self.sense_after_sending();
        match frame.kind {
            Kind::ApTrigger => self.send_own_part(),
            Kind::TxopReturn => self.close_txop(),
            _ => self.enter(State::AwaitingResponse, TIMEOUT),
        }
    }

    /// Answers of other APs that this one was decoding have ended. Says whether it has got them.
    pub fn on_answers_of_aps(&mut self, answers: &[Transmission]) -> bool {
        let is_heard = self.phy.end_reception_of_answers(self.id, &answers[0], &mut self.own.random);
        if !is_heard {
            self.own.access.on_rx_error(self.now);
        }
        self.sense_after_reception(&answers[0]);
        let awaiting = self.own.txop.as_ref().filter(|_| is_heard && matches!(self.own.state, State::AwaitingResponse));
        match awaiting.map(|txop| txop.exchange().frame) {
            Some(frame) if frame.kind == Kind::TxopShare => self.on_loan_taken(&frame),
            Some(frame) if matches!(frame.kind, Kind::Invite | Kind::ApPoll) => {
                self.note_answers(&frame, answers);
                self.own.own_txop().on_response(true);
                if frame.kind == Kind::Invite { self.send_trigger(&frame) } else { self.share_out(answers) }
            }
            _ => {}
        }
        is_heard
    }

    /// No other AP has answered the radio's frame. An Invite or a poll then fails as an RTS does, but is held against no station.
    pub(in crate::sim::standard::mac) fn on_no_answer_from_aps(&mut self) {
        let frame = self.own.own_txop().exchange().frame;
        if frame.kind == Kind::TxopShare {
            return self.on_loan_refused();
        }
        self.note_answers(&frame, &[]);
        let (turn, circumstances, txop) = (self.turn(frame.user.flow), self.own.circumstances(), self.own.own_txop());
        txop.protected().inspect(|data| data.on_failure(Failure::NoCts, &mut self.flows[turn.flow], &turn));
        let (category, loss) = (txop.served().category, txop.loss());
        self.bss.counts.on_exchange(self.own.role, &frame.vector, circumstances, Some(loss));
        self.bss.counts.usage.unanswered_invitations += 1;
        self.move_window(category, false);
        self.go_on_after(false);
    }

    fn note_answers(&mut self, frame: &Ppdu, answers: &[Transmission]) {
        let coordination = self.own.coordination();
        coordination.misses = if answers.is_empty() { coordination.misses + 1 } else { 0 };
        if coordination.has_collided {
            return;
        }
        for partner in &mut coordination.partners {
            if frame.is_for(partner.radio) || (frame.kind == Kind::ApPoll && partner.hears(frame.vector.channel)) {
                partner.on_invited(answers.iter().any(|answer| answer.sender() == partner.radio));
            }
        }
    }
}
