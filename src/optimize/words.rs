//! The verdict and the assumptions, in sentences.

use super::buildings::Knowledge;
use super::coverage::{self, COVERED_DBM};
use super::paths::Paths;
use super::site::{Plan, Site};
use super::verdict::{self, Advice, Contender, Measure, Verdict};
use crate::formats::some_of;
use crate::radio::Dbm;
use crate::scenario::settings::COUNTRIES;
use crate::tables::mean;

pub(super) const CAVEAT: &str =
    "These are predictions of a model. They have not been checked against measured throughput.";

/// What a measure is, in words, and its unit.
pub(super) fn describe(site: &Site, measure: Measure) -> (&'static str, &'static str) {
    match measure {
        Measure::Goal => site.request.goal.describe(),
        Measure::Room => ("what a typical AP could carry if all were busy", "Mb/s"),
    }
}

pub(super) fn percent(share: f64) -> String {
    format!("{:+.0}%", (100.0 * share).round() + 0.0)
}

/// `chosen` is the plan that is handed over.
pub(super) fn conclusions(
    site: &Site,
    [found, chosen]: [&Plan; 2],
    verdict: &Verdict,
    was_stopped: bool,
) -> Vec<String> {
    let stopped = || {
        format!(
            "It was stopped early. This is the best plan so far, judged on only {} trials and against no baseline.",
            verdict.trials
        )
    };
    let lines = [
        Some(advice(site, found, verdict)),
        certainty(site, verdict),
        (verdict.advice == Advice::Change).then(|| reason(site, chosen)),
        about_coverage(site, chosen),
        about_limits(site, chosen),
        about_radar(site, chosen),
        about_country(site, chosen),
        verdict.baselines.first().map(|best| against_baselines(site, best, verdict)),
        Some(next_measurement(site).to_owned()),
        was_stopped.then(stopped),
    ];
    lines.into_iter().flatten().collect()
}

fn lead(other: &Contender, measure: Measure, unit: &str) -> String {
    let lead = &other.standing(measure).lead;
    format!("{:.1} {unit} (95% interval {:.1} to {:.1})", lead.mean, lead.interval.0, lead.interval.1)
}

fn advice(site: &Site, found: &Plan, verdict: &Verdict) -> String {
    let (measure, changes) = (verdict.measure, site.changes(found));
    let ((what, unit), ours) = (describe(site, measure), verdict.found.standing(measure).own.mean);
    let room = match measure {
        Measure::Room if site.is_carried(&verdict.found.throughputs_mbps) => {
            "Several plans carry the load, and this one has the most room to spare. "
        }
        Measure::Room => "At the given loads several plans do as well, and this one has the most room to spare. ",
        Measure::Goal => "",
    };
    let Some(today) = &verdict.today else {
        let why = site.no_today.as_deref().unwrap_or_default();
        return format!("{room}The plan puts {what} at {ours:.1} {unit}. It is not compared with today's: {why}.");
    };
    let (theirs, lead) = (today.standing(measure).own.mean, lead(today, measure, unit));
    match verdict.advice {
        Advice::Change => format!(
            "The plan changes {changes} of {} APs. {room}It takes {what} from {theirs:.1} to {ours:.1} {unit}, and leads today's by {lead}.",
            site.planned().count(),
        ),
        Advice::NoChoice => format!(
            "Today's plan is outside the allowed channels, widths or powers, so {changes} of {} APs change. {room}That takes {what} from \
             {theirs:.1} to {ours:.1} {unit}: a lead of {lead}.",
            site.planned().count(),
        ),
        Advice::KeepAsGood if changes == 0 => {
            format!(
                "Nothing was found that safely beats today's plan, so keep it. It puts {what} at {theirs:.1} {unit}."
            )
        }
        Advice::KeepAsGood => format!(
            "Nothing was found that beats today's plan by enough to matter, so keep it. It puts {what} at {theirs:.1} {unit}; the best \
             other plan leads by {lead}."
        ),
        Advice::KeepAsSafer(building, share) => format!(
            "Nothing was found that safely beats today's plan, so keep it. It puts {what} at {theirs:.1} {unit}. The best other plan has \
             {ours:.1} on average, but if the building is {} it loses {:.0}%.",
            site.buildings[building].name,
            100.0 * share
        ),
    }
}

fn certainty(site: &Site, verdict: &Verdict) -> Option<String> {
    let unknown = match site.knowledge {
        Knowledge::Guess if site.scenario.walls.is_empty() => "How much the building weakens a signal is not known",
        Knowledge::Guess => "What weakens a signal besides the given walls is not known",
        Knowledge::Signals => "What the APs hear of each other is measured, but not what their clients hear",
        Knowledge::Survey => "The survey gives the levels only within its error",
        Knowledge::Stated => return None,
    };
    let chosen = verdict.today.as_ref().filter(|_| verdict.keeps_today()).unwrap_or(&verdict.found);
    let ((least, most), (_, unit)) = (chosen.standing(verdict.measure).own.range(), describe(site, verdict.measure));
    let against_today = verdict.today.as_ref().filter(|_| !verdict.keeps_today()).map_or(String::new(), |today| {
        let gains = || today.standing(verdict.measure).gains();
        let [least, most] = [gains().fold(f64::MAX, f64::min), gains().fold(f64::MIN, f64::max)].map(percent);
        format!(", and the gain over today's from {least} to {most}")
    });
    Some(format!(
        "{unknown}, so plans were tried in {} possible buildings. Among those the figure runs from {least:.1} to {most:.1} {unit}{against_today}.",
        site.buildings.len()
    ))
}

/// By the site's own model of path loss.
fn reason(site: &Site, plan: &Plan) -> String {
    let (paths, least_mw) = (Paths::new(site, &site.scenario), Dbm(-82.0).milliwatts().0);
    let rivals = |plan: &Plan| {
        let waits_for = |ap: usize, other: usize| {
            let heard_mw = f64::from(paths.between[ap][other]) * Dbm(plan[other].power_dbm).milliwatts().0;
            heard_mw >= least_mw && plan[other].channel.overlaps(plan[ap].channel.narrowed(crate::radio::Width::Mhz20))
        };
        mean(site.planned().map(|ap| (0..plan.len()).filter(|&other| waits_for(ap, other)).count() as f64))
            .unwrap_or(0.0)
    };
    let width = |plan: &Plan| mean(site.planned().map(|ap| f64::from(plan[ap].channel.width.mhz()))).unwrap_or(0.0);
    let [(rivals_today, mhz_today), (rivals, mhz)] = [&site.given, plan].map(|plan| (rivals(plan), width(plan)));
    if rivals > rivals_today - 0.05 && mhz < mhz_today + 0.5 {
        return "Why: the plan has neither wider channels nor fewer APs that take turns on one. It gains by other powers, or by \
                less interference from far APs and from the channels next to an AP's own."
            .to_owned();
    }
    format!(
        "Why: APs that hear each other on one channel take turns, and a wider channel is faster. On average an AP has {rivals_today:.1} such \
         neighbours and {mhz_today:.0} MHz today, and {rivals:.1} neighbours and {mhz:.0} MHz under the plan."
    )
}

fn about_coverage(site: &Site, plan: &Plan) -> Option<String> {
    let changes_db = coverage::changes_db(site, plan);
    let lowered = names(site, site.planned().filter(|&ap| changes_db[ap] < 0.0))?;
    let finding = if site.scenario.listing.as_ref().is_some_and(|listing| !listing.has_positions()) {
        "Without positions its coverage cannot be checked, so check that before you use it.".to_owned()
    } else if let Some(hole) = coverage::largest_hole(site, &changes_db) {
        format!(
            "That opens holes in the coverage: if the building is {}, {:.1}% of the area that has {COVERED_DBM} dBm today falls below \
             that, around {}. Raise `min_power_dbm`, or keep today's powers and channels there, to avoid it.",
            hole.building.name,
            100.0 * hole.share,
            names(site, hole.aps.into_iter()).unwrap_or_default()
        )
    } else {
        format!(
            "That opens no hole in the coverage between the APs, nor up to {} m beyond them: what has {COVERED_DBM} dBm there today keeps it. \
             Set `client_radius_m` if clients are farther out.",
            site.scenario.client_reach_m()
        )
    };
    Some(format!("The plan lowers the power of {lowered}. {finding}"))
}

fn names(site: &Site, aps: impl Iterator<Item = usize>) -> Option<String> {
    Some(some_of(aps.map(|ap| &site.scenario.wlans[ap].name), ", ")).filter(|names| !names.is_empty())
}

fn about_limits(site: &Site, plan: &Plan) -> Option<String> {
    let capped = names(site, site.planned().filter(|&ap| plan[ap] == site.given[ap] && site.is_capped(ap, plan[ap])))?;
    Some(format!(
        "The list gives {capped} more power than the country allows. The figures and the tables are of the legal power, so see that \
         the APs keep to that."
    ))
}

fn about_radar(site: &Site, plan: &Plan) -> Option<String> {
    let moved = names(site, site.planned().filter(|&ap| site.is_retuned(ap, plan) && plan[ap].channel.needs_dfs()))?;
    Some(format!(
        "The plan puts {moved} on channels that are shared with radar (DFS). There an AP listens for one to ten minutes before it \
         starts, and must leave if it hears radar. --no-dfs avoids those."
    ))
}

fn about_country(site: &Site, plan: &Plan) -> Option<String> {
    let needs_one = |ap: usize| {
        site.is_retuned(ap, plan) && (plan[ap].channel.band == crate::radio::Band::Ghz6 || plan[ap].channel.needs_dfs())
    };
    (site.country_code().is_none() && site.planned().any(needs_one)).then(|| {
        "On DFS channels and in 6 GHz an AP needs a country, which the scripts lack. Give its two letters, as in --country DE, or see \
         that the APs have one."
            .to_owned()
    })
}

fn against_baselines(site: &Site, best: &Contender, verdict: &Verdict) -> String {
    let measure = verdict.measure;
    let (standing, joint) = match best.standing(measure).lead.interval {
        (low, _) if low > 0.0 => {
            ("beats every baseline, which are the usual ways to pick channels. It leads the best", "by")
        }
        (_, high) if high < 0.0 => {
            ("is worse on average than a baseline, a usual way to pick channels. Its lead over the best", "is")
        }
        _ => ("is level with the best baseline, a usual way to pick channels, within noise. Its lead over that", "is"),
    };
    let risk = verdict.today.as_ref().filter(|_| best.standing(measure).lead.mean < 0.0).and_then(|today| {
        // A lead is the plan's over the other, so the difference of two is today's over the baseline.
        let (theirs, today) = (best.standing(measure), today.standing(measure));
        let loss = |nth: usize| {
            (theirs.lead.by_building[nth] - today.lead.by_building[nth]) / today.own.by_building[nth].max(1e-3)
        };
        let worst =
            (0..site.buildings.len()).max_by(|&a, &b| loss(a).total_cmp(&loss(b))).filter(|&nth| loss(nth) > 0.02)?;
        Some(format!(
            " But if the building is {}, that baseline loses {:.0}% to today's plan.",
            site.buildings[worst].name,
            100.0 * loss(worst)
        ))
    });
    let (risk, subject) =
        (risk.unwrap_or_default(), if verdict.keeps_today() { "The best plan of the search" } else { "The plan" });
    let limit = site.request.max_changes.map_or("", |_| " Baselines may change every AP.");
    let insight = if site.knowledge == Knowledge::Guess {
        " Baselines know what the APs hear, and the plan does not."
    } else {
        ""
    };
    format!(
        "{subject} {standing} ({}) {joint} {}.{limit}{insight}{risk}",
        best.name,
        lead(best, measure, describe(site, measure).1)
    )
}

fn next_measurement(site: &Site) -> &'static str {
    let listing = site.scenario.listing.as_ref();
    match site.knowledge {
        Knowledge::Stated => {
            "The path loss is taken as it is stated. Leave out `path_loss` to have the plan tried in other buildings too."
        }
        Knowledge::Guess if listing.is_none() => {
            "To do better, measure the building, and give a list of APs with --signals or --survey."
        }
        Knowledge::Survey if listing.is_some_and(|own| own.signals.is_some()) => {
            "To do better, survey more places, and give each AP's clients and load at the busiest hour."
        }
        Knowledge::Guess | Knowledge::Survey => {
            "To do better, measure what the APs hear of each other, by their controller or by `iw` scans, and give that with --signals."
        }
        Knowledge::Signals => {
            "To do better, measure the APs' levels where the clients are, and give that with --survey and the APs' positions."
        }
    }
}

pub(super) fn assumptions(site: &Site, verdict: &Verdict) -> Vec<String> {
    let (scenario, settings) = (&site.scenario, &site.scenario.settings);
    let model = crate::scenario::settings::Setting::find("path_loss")
        .map(|setting| setting.get(settings).to_string())
        .unwrap_or_default();
    let walls = match scenario.walls.len() {
        0 => "No walls are given.".to_owned(),
        count => {
            format!("There are {count} walls; one that names no loss takes {} dB.", scenario.building().wall_loss.0)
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
        Some(format!("APs are moved only to channels {}.", site.palette.describe())),
        Some(country),
        site.palette.numbers.iter().any(|&number| site.palette.band.needs_dfs(number)).then(|| "DFS channels are taken to be free of radar.".to_owned()),
        Some(format!("{walls} In `plan.toml` the path loss follows `{model}`.")),
        Some(format!(
            "Unless the site says otherwise: Wi-Fi {}, {} traffic, and spatial streams: {}. APs narrow a frame when a part of their channel is busy.",
            settings.node.generation as u8,
            directions.join(" and "),
            settings.node.spatial_streams
        )),
        (left_alone > 0).then(|| format!("APs that are locked, in another band or on several links stay as they are, and do not count in the goal: {left_alone}.")),
        Some(format!(
            "The figures of the plan and of today's are means of {} simulations of {seconds} s after {seconds} s of warm-up, on {unseen} \
             that the search never saw. An interval shows their noise, and not the error of the model.",
            verdict.trials,
            seconds = verdict::SECONDS
        )),
    ];
    scenario.listing.iter().flat_map(|listing| listing.assumptions.clone()).chain(own.into_iter().flatten()).collect()
}
