//! The map of one run, and the trace of its frames.

use std::path::Path;

use super::output::{say, write};
use crate::error::{Error, Result};
use crate::output::Outputs;
use crate::radio::Micros;
use crate::report::{deployment_map, timeline};
use crate::scenario::Scenario;
use crate::sim::{Frame, Loss, Simulation};
use crate::tables::{Grid, row};

/// A trace of more frames than this is cut short.
const MOST_FRAMES: usize = 200_000;
/// Frames are kept as they end, so the run goes on this long past the trace to catch the last ones.
const LONGEST_FRAME_S: f64 = 0.25;

#[derive(clap::Args)]
pub(super) struct Tracing {
    /// Also list the frames of the first MS milliseconds after the warm-up, and draw them per channel
    #[arg(long, value_name = "MS", num_args = 0..=1, require_equals = true, default_missing_value = "20")]
    pub trace: Option<f64>,
}

/// Writes `STEM-map` and, on request, `STEM-timeline` into `plots` and `STEM-trace.csv` into `tables`.
pub(super) fn draw(
    scenario: &Scenario,
    seed: u64,
    tracing: &Tracing,
    stem: &str,
    outputs: &Outputs,
    [plots, tables]: [&Path; 2],
) -> Result<()> {
    let mut pictures = vec![deployment_map(scenario)];
    if let Some(ms) = tracing.trace {
        if !(0.01..=10_000.0).contains(&ms) {
            return Err(Error::input(format!("--trace cannot be {ms}")).help("give 0.01 to 10000 milliseconds"));
        }
        let mut short = scenario.clone();
        let settings = &mut short.settings.network;
        let from = Micros::from_seconds(settings.warmup_s);
        let to = from + Micros::from_seconds(settings.duration_s.min(ms / 1e3));
        settings.duration_s = (to - from).seconds() + LONGEST_FRAME_S;
        let mut frames = Simulation::new(&short, seed).with_trace(MOST_FRAMES).run()?.frames;
        if frames.len() == MOST_FRAMES && frames.iter().all(|frame| frame.ends_at < to) {
            say(format_args!("warning: the trace stops after {MOST_FRAMES} frames"));
        }
        frames.retain(|frame| frame.starts_at < to);
        write(outputs, &tables.join(format!("{stem}-trace.csv")), &list(scenario, &frames).csv()?)?;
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

fn list(scenario: &Scenario, frames: &[Frame]) -> Grid {
    let row = |frame: &Frame| {
        row![
            "start_us" => frame.starts_at.0,
            "end_us" => frame.ends_at.0,
            "wlan" => scenario.wlans[frame.wlan].name(),
            "station" => frame.station + 1,
            "frame" => frame.kind.name(),
            "first_channel" => frame.channel.first().number(),
            "last_channel" => frame.channel.last().number(),
            "outcome" => frame.loss.map_or("received", Loss::name),
        ]
    };
    frames.iter().map(row).collect()
}
