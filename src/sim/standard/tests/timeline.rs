//! Runs a scenario without chance, and draws its frames.
//!
//! A drawing has a column for each instant, in µs, at which a frame starts or ends, and a row for each radio: `A` is
//! an AP, `A1` its first station, and `'` marks the second link. `D4` is data of four MPDUs, and `D3/4` such data of
//! which three arrived. `@40` is a width above 20 MHz, `@80-20` one with a hole, and `!` a frame without effect.
//! `A>1` is the part of an MU PPDU for the first station, and `:52` a resource unit of so many tones.

use std::collections::{BTreeMap, BTreeSet};

use super::scenario;
use crate::radio::{Micros, Ticks};
use crate::sim::schedule::Course;
use crate::sim::standard::channel::Form;
use crate::sim::standard::run::World;
use crate::sim::trace::{Kind, Traced};

pub(super) struct Timeline(pub Vec<Traced>);

impl Timeline {
    /// The frames that have ended by `until_us`. The first backoffs are `slots`, in the order of the radios, and all
    /// later ones are 0. Unless `settings` differ, data is two packets at MCS 7: 342.4 µs on 20 MHz.
    pub fn of(settings: &str, wlans: &[&str], slots: &[u32], until_us: u64) -> Self {
        let mut settings = format!("cw_min = 1; cw_doubling = false; {settings}");
        for (key, value) in [("mcs", "7"), ("aggregation_packets", "2"), ("rts_cts", "false")] {
            if !settings.contains(&format!(" {key} =")) {
                settings += &format!("; {key} = {value}");
            }
        }
        let (mut world, _) = World::new(&scenario(&settings, wlans), 1, Form::PLAIN, Default::default()).unwrap();
        let backoffs: Vec<_> = world.mac.radios.iter_mut().flat_map(|radio| radio.backoffs()).collect();
        assert_eq!(backoffs.len(), slots.len());
        backoffs.into_iter().zip(slots).for_each(|(backoff, &slots)| *backoff = slots);
        (0..world.mac.radios.len()).for_each(|radio| world.mac.radio(radio.into()).return_to_contention());
        world.open_window(usize::MAX);
        world.run_until(Micros(until_us));
        Self(world.trace.in_order_of_start())
    }

    fn draw(&self) -> String {
        let instants: BTreeSet<Ticks> = self.0.iter().flat_map(|frame| [frame.starts_at, frame.ends_at]).collect();
        let (mut header, mut columns) = (String::from("µs   "), BTreeMap::new());
        for at in instants {
            let (time, starting) =
                ((at.0 as f64 / 10.0).to_string(), self.0.iter().filter(|frame| frame.starts_at == at));
            let width = starting.map(|frame| label(frame).len()).fold(time.len(), usize::max) + 1;
            columns.insert(at, header.chars().count());
            header += &format!("{time:width$}");
        }
        let mut rows = BTreeMap::<String, String>::new();
        for frame in &self.0 {
            let (row, from, to) = (
                rows.entry(sender(frame)).or_insert(sender(frame)),
                columns[&frame.starts_at],
                columns[&frame.ends_at],
            );
            *row = format!("{row:from$}{:=<width$}|", label(frame), width = to - from);
        }
        [header.trim_end().to_owned()].into_iter().chain(rows.into_values()).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    pub fn is(&self, drawing: &str) -> &Self {
        let (ours, lines) = (self.draw(), drawing.trim().lines().map(str::trim).collect::<Vec<_>>());
        assert!(ours == lines.join("\n"), "the frames are\n{ours}\n");
        self
    }
}

fn sender(frame: &Traced) -> String {
    let station =
        frame.station.filter(|_| !frame.is_from_ap).map_or(String::new(), |station| (station + 1).to_string());
    let user =
        frame.station.filter(|_| frame.is_from_ap && frame.unit().is_some()).map(|station| format!(">{}", station + 1));
    let stay = if frame.kind == Kind::Npca { "~" } else { "" };
    format!(
        "{}{station}{}{}{stay}",
        char::from(b'A' + frame.wlan as u8),
        "'".repeat(frame.link),
        user.unwrap_or_default()
    )
}

fn label(frame: &Traced) -> String {
    let name = match (frame.data, frame.kind) {
        (Some((_, sent, arrived)), _) if arrived == sent || arrived == 0 => format!("D{sent}"),
        (Some((_, sent, arrived)), _) => format!("D{arrived}/{sent}"),
        (None, Kind::BlockAck) => "BA".into(),
        (None, Kind::MultiStaBlockAck) => "M-BA".into(),
        (None, Kind::QosNull) => "null".into(),
        (None, Kind::Rts) if frame.shared.is_some() => "MU-RTS".into(),
        (None, Kind::Invite) => "invite".into(),
        (None, Kind::ApTrigger) => "trigger".into(),
        (None, Kind::ApPoll) => "poll".into(),
        (None, Kind::ApResponse) => "yes".into(),
        (None, Kind::TxopShare) => "TXS".into(),
        (None, Kind::TxopReturn) => "return".into(),
        (None, kind) => kind.name().into(),
    };
    let width = match (20 * frame.channels.len(), 20 * frame.channels.iter().filter(|channel| !channel.2).count()) {
        (20, _) => String::new(),
        (mhz, 0) => format!("@{mhz}"),
        (mhz, hole) => format!("@{mhz}-{hole}"),
    };
    let width = frame.unit().map_or(width, |unit| format!(":{}", unit.size));
    format!("{name}{width}{}", if frame.loss.is_some() { "!" } else { "" })
}
