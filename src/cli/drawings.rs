//! The map of one run, and the trace of its frames.

use std::path::Path;

use super::output::{say, write};
use crate::error::{Error, Result};
use crate::output::{Outputs, Owner, OwnerNote, Replace, folder_of};
use crate::radio::{Db, Micros, Ticks};
use crate::report::{MOST_CAPTURED_MPDUS, deployment_maps, pcap, timeline};
use crate::scenario::Scenario;
use crate::sim::Simulation;
use crate::sim::trace::Traced;
use crate::tables::{Cell, DataFrame, Forms, frame, row};

/// A trace of more frames than this is cut short.
const MOST_FRAMES: usize = 200_000;
/// Frames are kept as they end, so the run goes on this long past the trace to catch the last ones.
const LONGEST_FRAME_S: f64 = 0.25;

#[derive(clap::Args)]
pub(super) struct Tracing {
    /// Also list the frames of the first MS milliseconds after the warm-up, and draw them per channel
    #[arg(long, value_name = "MS", num_args = 0..=1, require_equals = true, default_missing_value = "20")]
    trace: Option<f64>,
    /// Also write the trace as a packet capture, for Wireshark. It needs the standard's rules
    #[arg(long)]
    pcap: bool,
}

impl Tracing {
    /// How long a trace is wanted.
    pub fn milliseconds(&self) -> Option<f64> {
        self.trace.or(self.pcap.then_some(20.0))
    }
}

/// The drawings of one stem in a folder belong to the file that they show, and another file of that name is refused.
pub(super) fn claim(folder: &Path, stem: &str, source: &Path, replace: Replace) -> Result<()> {
    let note = OwnerNote { path: folder.join(".bondlab-owners").join(stem), base: folder_of(folder).to_owned() };
    let (owner, map) = (Owner::File(source.to_owned()), folder.join(format!("{stem}-map.svg")));
    match note.rival_of(&owner).filter(|_| replace == Replace::OnlyOurs && map.exists()) {
        Some(rival) => Err(Error::input(format!("{} is the map of {rival}", map.display()))
            .help("draw into another folder, or pass --force to replace that file's drawings")),
        None => note.write(&owner),
    }
}

/// Writes `STEM-map` and, on request, `STEM-timeline` into `plots` and `STEM-trace.csv` and `.pcap` into `tables`.
pub(super) fn draw(
    scenario: &Scenario,
    seed: u64,
    tracing: &Tracing,
    stem: &str,
    outputs: &Outputs,
    [plots, tables]: [&Path; 2],
) -> Result<()> {
    let mut pictures = deployment_maps(scenario);
    if let Some(ms) = tracing.milliseconds() {
        if tracing.pcap && !scenario.is_standard() {
            return Err(Error::input("the paper's rules have no real frames to capture")
                .help("set `profile = \"standard\"`, or leave out --pcap"));
        }
        if !(0.01..=10_000.0).contains(&ms) {
            return Err(Error::input(format!("--trace cannot be {ms}")).help("give 0.01 to 10000 milliseconds"));
        }
        let mut short = scenario.clone();
        let settings = &mut short.settings.network;
        let from = Micros::from_seconds(settings.warmup_s);
        let to = from + Micros::from_seconds(settings.duration_s.min(ms / 1e3));
        settings.duration_s = (to - from).seconds() + LONGEST_FRAME_S;
        let captured = if tracing.pcap { MOST_CAPTURED_MPDUS } else { 0 };
        let outcome = Simulation::new(&short, seed).with_trace(MOST_FRAMES).with_capture(captured).run()?;
        let [from, to] = [from, to].map(Ticks::from);
        let of_paper = outcome.frames.iter().map(|frame| Traced::of_paper(frame, &scenario.wlans[frame.wlan]));
        let mut frames: Vec<_> = of_paper.chain(outcome.trace).collect();
        if frames.len() == MOST_FRAMES && frames.iter().all(|frame| frame.ends_at < to) {
            say(format_args!("warning: the trace stops after {MOST_FRAMES} frames"));
        }
        frames.retain(|frame| frame.starts_at < to);
        write(outputs, &tables.join(format!("{stem}-trace.csv")), &list(scenario, &frames).csv()?)?;
        if tracing.pcap {
            let (bytes, cut_at) = pcap(scenario, &frames);
            cut_at.inspect(|at| {
                say(format_args!("warning: the capture is full, and stops at {:.1} ms", at.as_micros() / 1e3))
            });
            write(outputs, &tables.join(format!("{stem}-trace.pcap")), bytes)?;
        }
        pictures.push(timeline(scenario, &frames, from, to));
    }
    for mut picture in pictures {
        picture.name = format!("{stem}-{}", picture.name);
        picture.files(plots).iter().try_for_each(|path| outputs.check(path))?;
        picture.save(outputs, plots)?;
        picture.missing_glyphs().iter().for_each(|note| say(format_args!("note: {note}")));
        say(format_args!("wrote {}.svg and .png", plots.join(&picture.name).display()));
    }
    Ok(())
}

fn list(scenario: &Scenario, frames: &[Traced]) -> DataFrame {
    let time = |at: Ticks| if scenario.is_standard() { Cell::from(at.as_micros()) } else { at.whole_micros().0.into() };
    let (has_ofdma, has_groups) = (scenario.has_ofdma(), scenario.has_groups());
    let row = |frame: &Traced| {
        let mut row = row![
            "start_us" => time(frame.starts_at),
            "end_us" => time(frame.ends_at),
            "wlan" => scenario.wlans[frame.wlan].name(),
            "station" => frame.station.map(|station| station + 1),
            "frame" => frame.kind.name(),
            "first_channel" => frame.channels.first().map(|channel| channel.1),
            "last_channel" => frame.channels.last().map(|channel| channel.1),
            "outcome" => frame.loss.unwrap_or("received"),
        ];
        if scenario.is_standard() {
            let holes = frame.channels.iter().filter(|channel| !channel.2).map(|channel| channel.1.to_string());
            row.extend(row![
                "sender" => if frame.is_from_ap { "AP" } else { "station" },
                "link" => frame.link + 1,
                "band_ghz" => frame.channels.first().and_then(|channel| Some(channel.0?.ghz())),
                "punctured" => holes.collect::<Vec<_>>().join(" "),
                "power_dbm" => Cell::statistic(frame.power.map(|power| Db::of(power.0).0)),
                "mcs" => frame.data.map(|(scheme, ..)| scheme.mcs.0),
                "packets" => frame.data.map(|(_, sent, _)| sent),
                "packets_received" => frame.data.map(|(.., arrived)| arrived),
                "streams" => frame.data.map(|(scheme, ..)| scheme.streams),
            ]);
        }
        if has_ofdma {
            let (unit, spaced) = (frame.unit(), |numbers: Vec<String>| numbers.join(" "));
            row.extend(row![
                "stations" => frame.shared.as_ref().map(|shared| shared.stations),
                "ru_tones" => unit.map(|unit| unit.size.to_string()).unwrap_or_default(),
                "ru_channels" => spaced(unit.iter().flat_map(|unit| &unit.channels).map(u8::to_string).collect()),
                "ru_position" => unit.and_then(|unit| Some(unit.slots.as_ref()?.start + 1)),
            ]);
        }
        if has_groups {
            row.extend(row!["partner" => frame.partner.map_or("", |(wlan, _)| scenario.wlans[wlan].name())]);
        }
        row
    };
    frame(frames.iter().map(row))
}
