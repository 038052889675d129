//! Hands out the end of a PPDU that is for several stations, or from several.

use super::World;
use crate::sim::standard::mac::Got;
use crate::sim::standard::phy::Transmission;
use crate::sim::trace::Kind;

/// Room for what each station of a round has sent or got, to spare allocations.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    got: Vec<Got>,
    answers: Vec<Transmission>,
    arrived: Vec<u32>,
}

impl World {
    /// The AP acts last after a Multi-STA block ack, since the end of its TXOP may retune the others.
    #[inline(never)]
    pub(super) fn end_frame_to_many(&mut self, ended: &Transmission) {
        let (ap, frame, mut got) = (ended.sender(), &ended.ppdu, std::mem::take(&mut self.scratch.got));
        let (stations, is_confirmation) =
            (self.mac.radios[ap].round().members.len(), frame.kind == Kind::MultiStaBlockAck);
        got.clear();
        for nth in 0..stations {
            let part = self.mac.part_for(ap, frame, nth);
            got.push(part.map_or(Got::default(), |part| self.mac.radio(part.user.to).on_part_end(&ended.part(part))));
        }
        self.end_receptions(ended, None);
        for nth in (0..stations).filter(|&nth| got[nth].is_addressed) {
            let station = self.mac.radios[ap].round().members[nth].user.to;
            if is_confirmation {
                let has_mu_edca = self.mac.radios[ap].holds_stations();
                self.hand_to(station, |mac| mac.on_confirmed(has_mu_edca));
            } else {
                let answer = self.mac.answer_to(ap, frame, nth);
                self.mac.note_asked(ap, nth);
                self.hand_to(station, |mac| mac.on_asked(ap, frame, answer, stations));
            }
        }
        self.trace.note_frame_to_many(&self.mac, ended, &got);
        self.scratch.got = got;
        self.hand_to(ap, |mac| mac.on_shared_tx_end(frame));
        self.carry_tcp(ap);
    }

    /// `lead` is off the air, and all that answered with it end too.
    #[inline(never)]
    pub(super) fn end_answers(&mut self, lead: &Transmission) {
        let (mut answers, mut arrived) =
            (std::mem::take(&mut self.scratch.answers), std::mem::take(&mut self.scratch.arrived));
        let ap = lead.ppdu.user.to;
        self.mac.phy.end_answers(lead, &mut answers);
        arrived.clear();
        arrived.resize(answers.len(), 0);
        let are_of_aps = self.mac.radios[lead.sender()].role.is_ap;
        for answer in &answers {
            match are_of_aps {
                true => self.hand_to(answer.sender(), |mac| mac.on_answer_to_ap_end()),
                false => self.mac.radio(answer.sender()).on_answer_end(&answer.ppdu),
            }
        }
        let is_for_ap = self.mac.phy.is_decoding(ap, lead.sender());
        self.end_receptions(lead, is_for_ap.then_some(ap));
        if are_of_aps {
            self.mac.note_answer_of_ap(ap);
            arrived.fill((is_for_ap && self.hand_to(ap, |mac| mac.on_answers_of_aps(&answers))).into());
        } else if is_for_ap {
            self.hand_to(ap, |mac| mac.on_answers(&answers, &mut arrived));
        }
        self.trace.note_answers(&self.mac, &answers, &arrived);
        (self.scratch.answers, self.scratch.arrived) = (answers, arrived);
        self.carry_tcp(ap);
    }
}
