//! The report of a plan, for a reader who has never seen a simulator.

use super::outcome::{ChannelPlan, PlannedAp, rounded};
use super::site::Site;
use super::verdict::{Contender, Verdict};
use super::words::{CAVEAT, describe, percent};
use crate::error::Result;
use crate::report::{Figure, MOST_FLOORS, Page, Section, floors, plan_map};
use crate::tables::{Row, frame, row};

fn entry(heading: &str, unit: &str, value: f64) -> Row {
    vec![(format!("{heading} ({unit})").into(), rounded(value))]
}

fn changes(plan: &ChannelPlan) -> Section {
    let row = |(index, ap): (usize, &PlannedAp)| {
        let today = plan.today.as_ref().map(|today| &today[index]);
        let before = today.map(|today| row!["Today" => today.setting()]).unwrap_or_default();
        let speed_before =
            today.map(|today| entry("Throughput today", "Mb/s", today.throughput_mbps)).unwrap_or_default();
        let after = row!["Set it to" => ap.change_from(today)];
        [
            row!["AP" => ap.name.as_str()],
            before,
            after,
            speed_before,
            entry("Under the plan", "Mb/s", ap.throughput_mbps),
        ]
        .concat()
    };
    let text = "The channel is the primary one. Throughput is what an AP is predicted to deliver to all its clients together. The folders \
                `hostapd` and `openwrt` have a script for each AP that changes.";
    Section::new("What to change", text, &frame(plan.aps.iter().enumerate().map(row)))
}

fn buildings(site: &Site, plan: &ChannelPlan, verdict: &Verdict) -> Section {
    let (what, unit) = describe(site, verdict.measure);
    let found = if verdict.keeps_today() { "Best of the search" } else { "The plan" };
    let row = |own: &super::BuildingResult| {
        let today = own.today.map(|today| entry("Today", unit, today)).unwrap_or_default();
        let gain = own.gain.map(|gain| row!["Gain" => percent(gain)]).unwrap_or_default();
        [
            row!["If the building is" => own.name.as_str()],
            today,
            entry(found, unit, own.found),
            gain,
            row!["Path loss" => own.path_loss.as_str()],
        ]
        .concat()
    };
    let text = format!(
        "The figures are {what}. In an open building signals reach far, so APs disturb each other more. In a closed one walls keep them \
         apart, and clients get a weaker signal. A change is advised only if it loses in none."
    );
    Section::new("How sure it is", &text, &frame(plan.buildings.iter().map(row)))
}

fn methods(site: &Site, plan: &ChannelPlan, verdict: &Verdict) -> Section {
    let (what, unit) = describe(site, verdict.measure);
    let row = |(index, own): (usize, &Contender)| {
        let standing = own.standing(verdict.measure);
        let ((least, most), (low, high)) = (standing.own.range(), standing.lead.interval);
        let lead =
            if index == 0 { String::new() } else { format!("{:.1}, from {low:.1} to {high:.1}", standing.lead.mean) };
        let ranges = vec![
            (format!("Over the buildings ({unit})").into(), format!("{least:.1} to {most:.1}").into()),
            (format!("Lead of the plan found ({unit})").into(), lead.into()),
        ];
        let name = row!["Plan" => if index == 0 { "the plan found" } else { own.name.as_str() }];
        [
            name,
            entry("Mean", unit, standing.own.mean),
            ranges,
            entry("All APs", "Mb/s", own.total_mbps),
            entry("Worst AP", "Mb/s", own.worst_mbps),
        ]
        .concat()
    };
    let text = format!(
        "The mean is of {what}. The baselines give all APs one width, and keep their powers. Each AP takes a channel at random, or the \
         least congested one, or the one that the colouring method DSATUR or hostapd's automatic selection (ACS) gives it. Leads have 95% intervals."
    );
    Section::new("Beside the usual methods", &text, &frame(plan.verdict.iter().enumerate().map(row)))
}

pub(super) fn page(site: &Site, plan: &ChannelPlan, verdict: &Verdict) -> Result<Page> {
    let mut page = Page {
        name: plan.name.clone(),
        subtitle: format!(
            "A channel plan for {} APs, by bondlab {}. {CAVEAT}",
            site.planned().count(),
            env!("CARGO_PKG_VERSION")
        ),
        paragraphs: plan.conclusions.clone(),
        sections: vec![changes(plan), buildings(site, plan, verdict), methods(site, plan, verdict)],
        sections_before_figures: 2,
        caveats_title: "Assumptions",
        caveats: plan.warnings.iter().chain(&plan.assumptions).cloned().collect(),
        ..Page::default()
    };
    let floors = floors(&site.scenario);
    let today = plan.today.as_ref().map(|_| ("Today", &site.scenario));
    let maps =
        Vec::from_iter(today.into_iter().chain((!verdict.keeps_today()).then_some(("The plan", &plan.scenario))));
    let has_positions = site.scenario.listing.as_ref().is_none_or(|listing| listing.has_positions());
    for (&floor, name) in floors.iter().take(MOST_FLOORS) {
        let place = if floors.len() > 1 { format!(", {name}") } else { String::new() };
        let guessed = if has_positions { "" } else { ", with places guessed from the signals" };
        for (when, scenario) in &maps {
            let picture = plan_map(scenario, floor, format!("{when}{place}{guessed}"));
            page.figures.push(Figure::new(&picture, &picture.svg()?)?);
        }
    }
    page.caveats.extend(
        (floors.len() > MOST_FLOORS)
            .then(|| format!("Only the lowest {MOST_FLOORS} of {} floors are drawn.", floors.len())),
    );
    Ok(page)
}
