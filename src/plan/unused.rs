//! Finds what a manifest or its files give that can take effect in none of the runs.

use indexmap::{IndexMap, IndexSet};

use super::classes::Grant;
use super::deployment::Shape;
use super::features::Features;
use super::inputs::Input;
use super::manifest::Marks;
use super::policies::PolicyChoice;
use super::rivals::Contest;
use super::{Engine, Param, Plan, Point, Recipe, Run};
use crate::error::{Error, Result};
use crate::formats::document::{key_literal, literal};
use crate::radio::Width;
use crate::scenario::settings::{Grain, Setting, Settings};
use crate::scenario::{Addressee, Class, Effect, Given, Level, Policy, Purpose, Scenario, Whom, Wlan};

/// Warnings beyond this many are only counted.
const MOST_WARNINGS: usize = 10;

/// What the runs seen so far tell of each thing that was given.
pub(super) struct Audit {
    is_steered: bool,
    /// Whether runs are to be done. What is stored is reported as it is.
    may_refuse: bool,
    /// Each by the words that name it: how near it came to acting, and what it lacked there.
    subjects: IndexMap<String, (Effect, Option<String>)>,
    /// The swept values, each with its key.
    swept: IndexMap<String, (&'static str, Holding)>,
    /// On values that the manifest replaces, or leaves.
    remarks: IndexSet<String>,
}

#[derive(Default)]
struct Holding {
    somewhere: bool,
    /// The first point at which it holds nowhere, and why.
    not_in: Option<(String, String)>,
}

impl Audit {
    pub fn new(recipe: &Recipe) -> Self {
        let (subjects, swept, remarks) = Default::default();
        Self { is_steered: recipe.is_steered, may_refuse: !recipe.is_for_stored_runs, subjects, swept, remarks }
    }

    pub fn has_doubts(&self) -> bool {
        self.subjects.values().any(|(effect, _)| *effect != Effect::Acts)
    }

    fn is_open(&self, subject: &str) -> bool {
        self.subjects.get(subject).is_none_or(|(effect, _)| *effect != Effect::Acts)
    }

    fn note(&mut self, subject: String, effect: Effect, lack: Option<String>) {
        let best = self.subjects.entry(subject).or_insert((effect, lack.clone()));
        if effect > best.0 {
            *best = (effect, lack);
        }
    }

    /// For what is not a setting of the catalog.
    fn note_need(&mut self, subject: String, lack: Option<&str>) {
        self.note(
            subject,
            lack.map_or(Effect::Acts, |_| Effect::Lacks(0)),
            lack.map(|lack| format!("it needs {lack}")),
        );
    }

    /// Notes whether a swept value holds in a run, or what takes its place.
    fn note_swept(&mut self, plan: &Plan, run: Run, param: &Param, cause: Option<&String>) {
        let (_, holding) = self.swept.entry(param.to_string()).or_insert((param.key(), Holding::default()));
        holding.somewhere |= cause.is_none() || plan.manifest.reads_files;
        if let Some(cause) = cause {
            holding.not_in.get_or_insert_with(|| (plan.describe(run), cause.clone()));
        }
    }

    pub fn look_at(&mut self, plan: &Plan, run: Run, scenario: &Scenario) {
        let (manifest, point) = (&plan.manifest, &plan.points[run.point]);
        let purpose = match point.engine {
            _ if self.is_steered => Purpose::Steering,
            Engine::Simulator => Purpose::Simulation,
            Engine::Markov => Purpose::Analysis,
        };
        let fixed = manifest.fixed.iter().filter(|param| !(manifest.is_stored && is_default(param)));
        let contest = Contest { point, scenario };
        // Each with its parameter, and whether it is a value of the sweep.
        let mut given: Vec<(String, Given, &Param, bool)> = Vec::new();
        for (param, is_swept) in fixed.map(|param| (param, false)).chain(point.values.iter().map(|param| (param, true)))
        {
            let cause = in_place_of(&contest.rivals_of(param));
            if is_swept && !param.is_setting() {
                self.note_swept(plan, run, param, cause.as_ref());
            }
            if cause.is_some() {
                self.note(format!("`{}`", param.key()), Effect::Replaced, cause);
                continue;
            }
            let own = self.look_at_param(param, point, scenario, manifest.reads_files);
            given.extend(own.into_iter().map(|(subject, own)| (subject, own, param, is_swept && param.is_setting())));
        }
        given.retain(|(subject, .., is_swept)| *is_swept || self.is_open(subject));
        let effects = scenario.effects(&Vec::from_iter(given.iter().map(|(_, given, ..)| given)), purpose);
        for ((subject, given, param, is_swept), effect) in given.into_iter().zip(effects) {
            let setting = given.assignment.setting;
            let cause = (effect == Effect::Replaced)
                .then(|| in_place_of(&contest.givers_of(setting, param.key())).or(effect.explain(setting)))
                .flatten();
            if is_swept && effect != Effect::Nobody {
                self.note_swept(plan, run, param, cause.as_ref());
            }
            let cause = cause.or_else(|| stray_name(&given, scenario).filter(|_| effect == Effect::Nobody));
            self.note(subject, effect, cause.or(effect.explain(setting)));
        }
        self.remarks.extend(contest.crossings().into_iter().map(|[loser, winner]| {
            format!(
                "note: `{winner}` holds over `{loser}` where both apply; a key with the names of both holds over either"
            )
        }));
        for class in &manifest.vocabulary.declared {
            let has_member = scenario.class_names().any(|(_, name)| *name == class.name);
            self.note_need(
                format!("the class `{}`", class.name),
                (!has_member).then_some("a member: raise its `count` or `share`"),
            );
        }
        if manifest.head.repeats > 1 {
            self.note_need("`repeats`".to_owned(), (point.engine == Engine::Markov).then_some("the simulator"));
        }
        point.input(manifest, run).inspect(|input| self.look_at_file(plan, point, input, scenario, purpose));
    }

    /// Judges what is no setting of the catalog, and returns the values of those that are.
    fn look_at_param(
        &mut self,
        param: &Param,
        point: &Point,
        scenario: &Scenario,
        reads_files: bool,
    ) -> Vec<(String, Given)> {
        let (key, subject) = (param.key(), format!("`{}`", param.key()));
        match param {
            Param::Setting(_) if key == "band_channels" && !reads_files => {
                self.note_need(
                    subject,
                    (!point.shape.counts_channels())
                        .then_some("the 5 GHz band and no `channels`, and else only changes the random draws"),
                );
            }
            Param::Setting(assignment) => return vec![(subject, Given::everywhere(assignment.clone()))],
            Param::Shape(field, _) => {
                let lack =
                    point.shape.lack_of(*field).map(|lack| format!("{lack}, and else only changes the random draws"));
                self.note_need(subject, lack.as_deref());
            }
            Param::Policy(_) | Param::NeighbourPolicy(_) if self.is_open(&subject) => {
                let has_choice = self.is_steered || scenario.has_wide_channel();
                self.note_need(subject, (!has_choice).then_some("a channel wider than 20 MHz"));
            }
            Param::Width(width) => {
                let unlocked = Vec::from_iter(scenario.wlans.iter().filter(|wlan| !wlan.is_locked));
                self.note_need(subject, unlocked.is_empty().then_some("a WLAN that is not locked"));
                self.look_at_width(param, *width, &unlocked);
            }
            Param::Features(features) => self.look_at_features(key, features, scenario),
            Param::Clause(clause) => {
                let members = || scenario.wlans_of(&clause.whom).into_iter().map(|index| &scenario.wlans[index]);
                let has_node = |wlan: &Wlan| {
                    clause.whom.has_ap() || wlan.stations.iter().any(|own| clause.whom.has_station(&own.classes))
                };
                if let Grant::Width(width) = clause.grant {
                    self.look_at_width(param, width, &Vec::from_iter(members()));
                }
                match &clause.grant {
                    Grant::Setting(_) | Grant::Count(_) | Grant::Share(_) => {}
                    Grant::Features(features) => self.look_at_features(key, features, scenario),
                    _ if self.is_open(&subject) => {
                        let has_member = members().any(|wlan| clause.whom.level() == Level::Wlan || has_node(wlan));
                        self.note_need(subject, (!has_member).then_some("a member of its class"));
                    }
                    _ => {}
                }
                return clause.given();
            }
            Param::Auto(_) => self.note_need(subject, (point.engine == Engine::Markov).then_some("the simulator")),
            Param::Policy(_) | Param::NeighbourPolicy(_) | Param::Engine(_) | Param::Scenario(_) | Param::Walls(_) => {}
        }
        Vec::new()
    }

    /// A width is a limit, and the tables would name it even if nobody reached it.
    fn look_at_width(&mut self, param: &Param, width: Width, members: &[&Wlan]) {
        let spectrum = |wlan: &Wlan| wlan.real_links().iter().map(|link| link.width.mhz()).sum::<u32>();
        let is_reached = members.iter().any(|wlan| spectrum(wlan).max(wlan.widest().mhz()) >= width.mhz());
        if !members.is_empty() {
            self.note_need(
                format!("`{param}`"),
                (!is_reached).then_some("a band and a primary with room for that width"),
            );
        }
    }

    fn look_at_features(&mut self, key: &str, features: &Features, scenario: &Scenario) {
        for (name, lack) in features.lacks(scenario) {
            self.note_need(format!("{name} in `{key}`"), lack);
        }
    }

    fn look_at_file(&mut self, plan: &Plan, point: &Point, input: &Input, scenario: &Scenario, purpose: Purpose) {
        let is_named = |setting: Setting| {
            point.clauses.iter().any(|own| matches!(&own.grant, Grant::Setting(own) if own.setting == setting))
        };
        for setting in point.spared_in(input, &plan.manifest).filter(|&setting| !is_named(setting)) {
            let (key, class) = (setting.key(), if setting.grain() == Grain::Flow { "flow" } else { "node" });
            self.remarks.insert(format!(
                "note: some nodes or flows of a file keep their own `{key}`; `{class}.{key}` would replace it"
            ));
        }
        let effects = scenario.effects(&Vec::from_iter(&input.given), purpose.of_a_file());
        for (given, effect) in input.given.iter().zip(effects) {
            let setting = given.assignment.setting;
            let is_imposed = point.imposed.get(setting).is_some();
            match given.to {
                Addressee::Wlan(wlan)
                    if is_imposed && effect == Effect::Replaced && scenario.wlans.len() > 1 && !is_named(setting) =>
                {
                    let (key, name) = (setting.key(), &input.scenario.wlans[wlan].name);
                    let fix =
                        format!("{} = {}", key_literal(&format!("{name}.{key}")), literal(given.assignment.value()));
                    self.remarks.insert(format!(
                        "warning: `{key}` replaces the value that WLAN {name} has of its own; to keep that, add `{fix}`"
                    ));
                }
                // The manifest has put another value, or other flows, in its place.
                _ if effect < Effect::OtherRules
                    && (is_imposed || !point.clauses.is_empty() || point.features != Features::default()) => {}
                _ => self.note(
                    format!("{} in {}", given.describe(&input.scenario), input.name),
                    effect,
                    effect.explain(setting),
                ),
            }
        }
    }

    /// The warnings. A swept value that is never simulated is refused, since the tables would name it.
    pub fn verdict(self, marks: &Marks) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        for (value, (key, Holding { somewhere, not_in })) in &self.swept {
            let Some((run, cause)) = not_in else { continue };
            if !somewhere && self.may_refuse {
                let error = Error::input(format!("`{value}` would never be simulated: {cause}"));
                let help = format!("sweep what takes the place of `{key}`, or remove it");
                return Err(marks.blame(key, error.help(help)));
            } else if !self.is_open(&format!("`{key}`")) {
                lines.push(format!("warning: `{value}` holds nowhere in {run}: {cause}"));
            }
        }
        let unused = self.subjects.into_iter().filter_map(|(subject, (_, lack))| Some(no_effect(&subject, &lack?)));
        Ok(at_most_some(unused.chain(lines).chain(self.remarks).collect()))
    }
}

fn in_place_of(rivals: &[&str]) -> Option<String> {
    (!rivals.is_empty()).then(|| format!("`{}` takes its place wherever it would hold", rivals.join("` or `")))
}

/// Any few capitals may be the name of a generated WLAN, so a mistyped class shows only in a deployment.
fn stray_name(given: &Given, scenario: &Scenario) -> Option<String> {
    let Addressee::Set(whom) = &given.to else { return None };
    whom.0.iter().find_map(|class| match class {
        Class::Named(Level::Wlan, name) if name.chars().all(|c| c.is_ascii_uppercase()) => {
            let is_stray = scenario.wlans_of(&Whom(vec![class.clone()])).is_empty();
            is_stray
                .then(|| format!("no WLAN is named {name}, and built-in classes are in lower case, as `station` is"))
        }
        _ => None,
    })
}

fn no_effect(subject: &str, lack: &str) -> String {
    format!("warning: {subject} has no effect: {lack}")
}

fn at_most_some(mut lines: Vec<String>) -> Vec<String> {
    if let Some(more @ 2..) = lines.len().checked_sub(MOST_WARNINGS) {
        lines.truncate(MOST_WARNINGS);
        lines.push(format!("warning: there are {more} more such remarks on settings"));
    }
    lines
}

/// The warnings on one scenario. `in_file` are the values of its file, and `by_flags` those of the flags that changed it.
pub(crate) fn unused_in(
    scenario: &Scenario,
    in_file: &[Given],
    by_flags: &[(String, Given)],
    purpose: Purpose,
) -> Vec<String> {
    let of_file = scenario.effects(&Vec::from_iter(in_file), purpose.of_a_file());
    let of_file =
        in_file.iter().zip(of_file).filter(|&(_, effect)| effect >= Effect::OtherRules || by_flags.is_empty());
    let of_flags =
        by_flags.iter().zip(scenario.effects(&Vec::from_iter(by_flags.iter().map(|(_, given)| given)), purpose));
    let all = of_file
        .map(|(given, effect)| (given.describe(scenario), given, effect))
        .chain(of_flags.map(|((subject, given), effect)| (subject.clone(), given, effect)));
    let lines: IndexSet<_> = all
        .filter_map(|(subject, given, effect)| Some(no_effect(&subject, &effect.explain(given.assignment.setting)?)))
        .collect();
    at_most_some(Vec::from_iter(lines))
}

/// Whether it is what a stored manifest writes for a key that was not given.
fn is_default(param: &Param) -> bool {
    match param {
        Param::Setting(own) => *own.value() == own.setting.get(&Settings::default()),
        Param::Shape(field, value) => *value == (Shape::FIELDS[*field].get)(&Shape::default()),
        Param::Policy(choice) => *choice == PolicyChoice::All(Policy::AlwaysMax),
        _ => false,
    }
}
