//! Reads off a PPDU on the air all that a packet capture shows of it.

use crate::radio::USUAL_GUARD;
use crate::scenario::AccessCategory;
use crate::sim::standard::frame::timing::{ALL_ACK_BYTES, BLOCK_ACK_HEADER_BYTES, BLOCK_ACK_REQ_BYTES};
use crate::sim::standard::frame::{Modulation, Ppdu, Sharing};
use crate::sim::standard::mac::{Flow, MacLayer, Member, ack_bytes};
use crate::sim::standard::phy::Transmission;
use crate::sim::trace::{Bitmap, Capture, CapturedMpdu, Contents, Kind, TracedUnit};

/// The resource unit of a part of an MU PPDU, or of a trigger-based one.
pub(super) fn traced_unit(mac: &MacLayer, ppdu: &Ppdu) -> Option<TracedUnit> {
    let (Modulation::Data(scheme), unit) = (ppdu.user.modulation, ppdu.user.resource_unit) else { return None };
    Some(TracedUnit {
        size: unit.size(),
        channels: unit.channel.used().iter().map(|subchannel| mac.phy.air().spectrum.number_of(subchannel).1).collect(),
        slots: unit.is_partial().then(|| unit.slots.first.into()..(unit.slots.first + unit.slots.count).into()),
        width: ppdu.vector.channel.width,
        offset: unit.channel.first - ppdu.vector.channel.first,
        scheme,
    })
}

/// What a compressed block ack of this length says.
fn bitmap(flow: &Flow, bytes: u32) -> Bitmap {
    let (start, arrived) = flow.bitmap();
    Bitmap { start, arrived: arrived.take(8 * bytes.saturating_sub(BLOCK_ACK_HEADER_BYTES) as usize).collect() }
}

/// What a control frame says to the members of a round.
fn contents_for_many(mac: &MacLayer, on_air: &Transmission) -> Contents {
    let round = mac.radios[on_air.sender()].round();
    let flow = |member: &Member| &mac.flows[member.user.flow];
    if on_air.ppdu.kind == Kind::MultiStaBlockAck {
        let ack = |member: &Member| {
            let has_bitmap = ack_bytes(member)? > ALL_ACK_BYTES;
            Some((flow(member).station, has_bitmap.then(|| bitmap(flow(member), member.user.response_bytes.into()))))
        };
        return Contents::Acks(round.members.iter().filter_map(ack).collect());
    }
    let asked = |member: &Member| Some((flow(member).station, traced_unit(mac, &round.answer(member))?));
    let answers = round.answer(&round.members[0]).vector.duration;
    Contents::Trigger { answers, stations: round.members.iter().filter_map(asked).collect() }
}

/// `sent_before` has for each flow the number after the highest that has been on the air, and is kept up to date.
#[cold]
pub(super) fn capture(mac: &MacLayer, on_air: &Transmission, sent_before: &mut [u64]) -> Option<Capture> {
    let (config, role) = (mac.phy.config(on_air.sender()), mac.radios[on_air.sender()].role);
    let ppdu = &on_air.ppdu;
    let flow =
        mac.flows.get(mac.parts_of(on_air).next().filter(|_| !ppdu.is_ofdma()).unwrap_or(*ppdu).user.flow.0 as usize);
    let contents = match (ppdu.kind, flow) {
        _ if ppdu.vector.sharing == Sharing::ToMany && !ppdu.is_ofdma() => contents_for_many(mac, on_air),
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
            Contents::Bitmap(bitmap(flow, if ppdu.kind == Kind::BlockAck { ppdu.user.mpdu_bytes } else { 0 }))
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
        (Modulation::Data(_), flow) => {
            let mode = flow?.links[role.link].mode;
            (if ppdu.vector.sharing == Sharing::FromMany { mode.when_triggered() } else { mode }.guard, None, 0)
        }
    };
    let block_ack = (ppdu.is_ofdma() && role.is_ap).then(|| {
        let round = mac.radios[on_air.sender()].round();
        let member = round.members.iter().find(|member| member.user.to == ppdu.user.to)?;
        Some((round.answer(member).vector.duration, member.scheme))
    });
    Some(Capture {
        block_ack: block_ack.flatten(),
        format: ppdu.vector.format,
        preamble: ppdu.vector.preamble,
        guard,
        basic_mbps,
        primary: mac.phy.air().spectrum.number_of(config.channel.primary.into()).1,
        colour: config.colour,
        category: flow.map_or(AccessCategory::BestEffort, |flow| flow.category),
        reserves: ppdu.reserves_until.since(on_air.ends_at()),
        bytes: if ppdu.kind == Kind::BlockAckRequest { BLOCK_ACK_REQ_BYTES } else { ppdu.user.mpdu_bytes + padding },
        contents,
    })
}
