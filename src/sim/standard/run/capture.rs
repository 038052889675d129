//! Reads off a PPDU on the air all that a packet capture shows of it.

use crate::radio::USUAL_GUARD;
use crate::scenario::AccessCategory;
use crate::sim::standard::frame::timing::BLOCK_ACK_HEADER_BYTES;
use crate::sim::standard::frame::{Modulation, RadioId};
use crate::sim::standard::mac::MacLayer;
use crate::sim::trace::{Capture, CapturedMpdu, Contents, Kind};

/// `sent_before` has for each flow the number after the highest that has been on the air, and is kept up to date.
#[cold]
pub(super) fn capture(mac: &MacLayer, sender: RadioId, sent_before: &mut [u64]) -> Option<Capture> {
    let (on_air, config, role) = (mac.phy.sending(sender)?, mac.phy.config(sender), mac.radios[sender].role);
    let (ppdu, flow) = (&on_air.ppdu, mac.flows.get(on_air.ppdu.user.flow.0 as usize));
    let contents = match (ppdu.kind, flow) {
        (Kind::Data, Some(flow)) => {
            let before = &mut sent_before[ppdu.user.flow.0 as usize];
            let mpdu = |(number, mpdu): (u64, _)| {
                let is_retry = number < *before;
                *before = (number + 1).max(*before);
                CapturedMpdu { number, is_retry, mpdu }
            };
            Contents::Mpdus(flow.on_the_air(role.link).map(mpdu).collect())
        }
        (Kind::BlockAck | Kind::BlockAckRequest, Some(flow)) => {
            let (start, arrived) = flow.bitmap();
            let bits = 8 * ppdu.user.mpdu_bytes.saturating_sub(BLOCK_ACK_HEADER_BYTES);
            Contents::Bitmap { start, arrived: arrived.take(bits as usize).collect() }
        }
        (Kind::Beacon, _) => Contents::Beacon { interval: mac.bsss[role.bss].settings.beacon_interval_us? },
        _ => Contents::Plain,
    };
    let (guard, basic_mbps, padding) = match (ppdu.user.modulation, flow) {
        (Modulation::Basic(rate), _) => {
            // The engine knows the padding of an MU-RTS only as time.
            let padding = ppdu.vector.duration.since(rate.duration(ppdu.user.mpdu_bytes));
            (USUAL_GUARD, Some(rate.mbps()), padding.whole_micros().0 as u32 * rate.mbps() / 8)
        }
        (Modulation::Data(_), flow) => (flow?.links[role.link].mode.guard, None, 0),
    };
    Some(Capture {
        format: ppdu.vector.format,
        preamble: ppdu.vector.preamble,
        guard,
        basic_mbps,
        primary: mac.phy.air().spectrum.number_of(config.channel.primary.into()).1,
        colour: config.colour,
        category: flow.map_or(AccessCategory::BestEffort, |flow| flow.category),
        reserves: ppdu.reserves_until.since(on_air.ends_at()),
        bytes: ppdu.user.mpdu_bytes + padding,
        contents,
    })
}
