//! The verdict and the assumptions, in sentences.

use super::site::{Plan, Site};
use super::verdict::{self, Contender, Verdict};
use crate::radio::PathLossModel;
use crate::scenario::settings::COUNTRIES;

pub(super) const CAVEAT: &str =
    "These are predictions of a model. They have not been checked against a measured building.";

/// Whether the plan that was found is better than a contender beyond noise.
pub(super) fn is_beaten(contender: &Contender) -> bool {
    contender.lead_interval.0 > 0.0
}

/// `keeps_today` is whether today's plan is the one handed over.
pub(super) fn conclusions(
    site: &Site,
    found: &Plan,
    verdict: &Verdict,
    keeps_today: bool,
    was_stopped: bool,
) -> Vec<String> {
    let ((what, unit), changes) = (site.request.goal.describe(), site.changes(found));
    let lead = |other: &Contender| {
        format!("{:.1} {unit} (95% interval {:.1} to {:.1})", other.lead, other.lead_interval.0, other.lead_interval.1)
    };
    let ours = verdict.found.figure;
    let mut lines = vec![match &verdict.today {
        Some(today) if keeps_today && changes == 0 => format!(
            "Nothing was found that beats today's plan, so keep it. It puts {what} at {:.1} {unit}.",
            today.figure
        ),
        Some(today) if keeps_today => format!(
            "Nothing was found that beats today's plan beyond noise, so keep it. It puts {what} at {:.1} {unit}; the best other plan leads by {}.",
            today.figure,
            lead(today)
        ),
        Some(today) if is_beaten(today) => format!(
            "The plan changes {changes} of {} APs, and takes {what} from {:.1} to {ours:.1} {unit}. It leads today's by {}.",
            site.planned().count(),
            today.figure,
            lead(today)
        ),
        Some(today) => format!(
            "The plan does not beat today's, but today's is outside the allowed channels, widths or powers. It takes {what} from {:.1} to {ours:.1} {unit}: a lead of {}.",
            today.figure,
            lead(today)
        ),
        None => format!(
            "The plan puts {what} at {ours:.1} {unit}. It is not compared with today's: {}.",
            site.no_today.as_deref().unwrap_or_default()
        ),
    }];
    lines.extend(verdict.baselines.first().map(|best| {
        let standing = match () {
            () if is_beaten(best) => "beats every baseline. It leads the best",
            () if best.lead_interval.1 < 0.0 => "is worse than a baseline. Its lead over the best",
            () => "is level with the best baseline, within noise. Its lead over that",
        };
        let (joint, limit) = (
            if is_beaten(best) { "by" } else { "is" },
            site.request.max_changes.map_or("", |_| " Baselines may change every AP."),
        );
        format!("The plan found {standing} ({}) {joint} {}.{limit}", best.name, lead(best))
    }));
    lines.extend(was_stopped.then(|| {
        format!(
            "It was stopped early. This is the best plan so far, judged on only {} trials and against no baseline.",
            verdict.trials
        )
    }));
    lines
}

pub(super) fn assumptions(site: &Site, verdict: &Verdict) -> Vec<String> {
    let (scenario, settings) = (&site.scenario, &site.scenario.settings);
    let loss = match (settings.network.path_loss, scenario.walls.len()) {
        (PathLossModel::RoomCorridor, 0) => "No walls are given, so path loss follows `room-corridor`, an indoor model that has their mean effect in it.".to_owned(),
        (_, walls) => {
            let model = crate::scenario::settings::Setting::find("path_loss").map(|setting| setting.get(settings).to_string());
            format!("Path loss follows `{}`, with {walls} walls; one that names no loss takes {} dB.", model.unwrap_or_default(), scenario.building().wall_loss.0)
        }
    };
    let country = match settings.network.country {
        Some(country) => format!("Channels and powers are within the rules of the {}.", COUNTRIES.name(country)),
        None if site.request.channels.is_some() => "No country is given, so no limit on channels or power is applied.".to_owned(),
        None => "No country is given: the channels are those that both the US and the EU allow, and no limit on power is applied.".to_owned(),
    };
    let (left_alone, unseen) = (
        site.aps.len() - site.planned().count(),
        if scenario.listing.is_some() { "clients and seeds" } else { "seeds" },
    );
    let directions: Vec<_> =
        settings.wlan.direction.iter().map(|direction| format!("{}link", direction.name())).collect();
    let own = [
        Some(format!("The plan uses channels {}.", site.palette.describe())),
        Some(country),
        site.palette.numbers.iter().any(|&number| site.palette.band.needs_dfs(number)).then(|| "DFS channels are taken to be free of radar.".to_owned()),
        Some(loss),
        Some(format!(
            "Unless the site says otherwise: Wi-Fi {}, {} traffic, and spatial streams: {}. APs narrow a frame when a part of their channel is busy.",
            settings.node.generation as u8,
            directions.join(" and "),
            settings.node.spatial_streams
        )),
        (left_alone > 0).then(|| format!("APs that are locked, in another band or on several links stay as they are, and do not count in the goal: {left_alone}.")),
        Some(format!(
            "Each figure is the mean of {} simulations of {seconds} s after {seconds} s of warm-up, on {unseen} that the search never saw. Its interval leaves out the error of the model.",
            verdict.trials,
            seconds = verdict::SECONDS
        )),
    ];
    scenario.listing.iter().flat_map(|listing| listing.assumptions.clone()).chain(own.into_iter().flatten()).collect()
}
