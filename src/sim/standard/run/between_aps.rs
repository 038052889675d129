//! Hands out the end of a frame from one AP to others. Their answers end as those of a round do.

use super::World;
use crate::sim::standard::frame::{Ppdu, User};
use crate::sim::standard::mac::Reaction;
use crate::sim::standard::phy::Transmission;

impl World {
    #[inline(never)]
    pub(super) fn end_frame_to_aps(&mut self, ended: &Transmission) {
        let (sender, frame, mut arrived) = (ended.sender(), &ended.ppdu, 0);
        let invitation = self.mac.invitation_in(sender, frame);
        for nth in 0.. {
            let Some(to) = self.mac.addressee_of(sender, frame, nth) else { break };
            let part = ended.part(Ppdu { user: User { to, ..frame.user }, ..*frame });
            if self.mac.radio(to).on_part_end(&part).is_addressed {
                self.mac.radio(to).on_frame_from_ap(sender, frame, invitation);
                arrived += 1;
            }
        }
        self.mac.note_collision_in_group(sender, ended.starts_at());
        self.end_receptions(ended, None);
        self.mac.note_reaction(sender, if arrived > 0 { Reaction::Refused } else { Reaction::Taken });
        self.trace.note_ppdu(&self.mac, ended, arrived, Reaction::Taken);
        self.hand_to(sender, |mac| mac.on_frame_to_aps_end(frame));
    }
}
