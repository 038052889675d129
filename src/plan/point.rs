//! One combination of swept values: how its runs get their scenario, their seed and their identity.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::classes::{Clause, Grant, Surroundings, draw_members};
use super::deployment::{Kind, Shape};
use super::features::Features;
use super::inputs::Input;
use super::policies::PolicyChoice;
use super::{Engine, FlowKind, Length, Lengths, Manifest, Metric, Param, Run, sweep};
use crate::error::{Error, Result};
use crate::radio::{Wall, Width};
use crate::scenario::settings::{Assignment, NetworkSettings, Overrides, Profile, Setting, Settings};
use crate::scenario::{Policy, Scenario, Value};
use crate::seed;

/// A hash of all that a run's result depends on. Stored runs are found by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RunKey(pub u128);

pub(crate) struct Point {
    /// One for each swept key.
    pub values: Vec<Param>,
    pub engine: Engine,
    /// The lengths that its pilot chooses, and the outcome once that is known.
    pub auto: BTreeSet<Length>,
    pub chosen: Option<Lengths>,
    pub(super) shape: Shape,
    /// The settings that the manifest gives.
    pub(super) imposed: Overrides,
    policy: Option<PolicyChoice>,
    neighbour_policy: PolicyChoice,
    pub(super) features: Features,
    /// In the order in which they are applied: what is for fewer comes later.
    pub(super) clauses: Vec<Arc<Clause>>,
    walls: Arc<[Wall]>,
    width: Option<Width>,
    file: Option<Arc<Input>>,
    /// The classes of flow that it has, each with whether it is unsaturated.
    pub(super) flows: Vec<(FlowKind, bool)>,
    pub(super) has_deadlines: bool,
    pub(super) has_ofdma: bool,
    pub(super) has_groups: bool,
    /// Those of the manifest's own metrics that it has.
    pub(super) own_metrics: Vec<Metric>,
    /// Of the settings that shape the deployment.
    shape_hash: u64,
    /// The same, less those that a comparison is along.
    draws_hash: u64,
    /// Whether a comparison is along its file.
    is_file_compared: bool,
    /// Of all the others, with the version of the model: under the paper's rules, and under the standard's.
    settings_hashes: [u128; 2],
    /// The one that the manifest gives, if any.
    profile: Option<Profile>,
}

impl Point {
    pub(super) fn all(manifest: &Manifest) -> Result<Vec<Self>> {
        sweep::cross(&manifest.axes, &manifest.exclusions)?
            .into_iter()
            .map(|values| Self::new(manifest, values))
            .collect()
    }

    fn new(manifest: &Manifest, values: Vec<Param>) -> Result<Self> {
        let mut point = Self {
            values: Vec::new(),
            engine: Engine::Simulator,
            auto: BTreeSet::new(),
            chosen: None,
            shape: Shape::default(),
            imposed: Overrides::default(),
            policy: None,
            neighbour_policy: PolicyChoice::Random,
            features: Features::default(),
            width: None,
            file: None,
            flows: Vec::new(),
            has_deadlines: false,
            has_ofdma: false,
            has_groups: false,
            clauses: Vec::new(),
            walls: Arc::default(),
            own_metrics: Vec::new(),
            shape_hash: 0,
            draws_hash: 0,
            is_file_compared: manifest.is_compared("scenario"),
            settings_hashes: [0; 2],
            profile: None,
        };
        for param in manifest.fixed.iter().chain(&values) {
            match param {
                Param::Setting(assignment) => point.imposed.insert(assignment.clone()),
                Param::Auto(length) => _ = point.auto.insert(*length),
                Param::Shape(index, value) => (Shape::FIELDS[*index].set)(&mut point.shape, value)?,
                Param::Policy(choice) => point.policy = Some(choice.clone()),
                Param::NeighbourPolicy(choice) => point.neighbour_policy = choice.clone(),
                Param::Features(features) => point.features = features.clone(),
                Param::Width(width) => point.width = Some(*width),
                Param::Engine(engine) => point.engine = *engine,
                Param::Scenario(input) => point.file = Some(input.clone()),
                Param::Walls(walls) => point.walls = walls.clone(),
                Param::Clause(clause) => point.clauses.push(clause.clone()),
            }
        }
        point.auto.retain(|_| point.engine == Engine::Simulator);
        point.clauses.sort_by(|one, other| one.turn().cmp(&other.turn()));
        point.check_second_links()?;
        point.values = values;
        if manifest.reads_files {
            point.shape.kind = Kind::Files;
        } else {
            point.policy.get_or_insert(PolicyChoice::All(Policy::AlwaysMax));
            let has_tcp =
                manifest.fixed.iter().chain(&point.values).flat_map(Param::assignments).any(Assignment::is_tcp);
            point.imposed = Settings::default().with(&point.imposed).changes(has_tcp);
        }
        let mut shape = point.describe_shape();
        point.shape_hash = xxh3_64(shape.join("\n").as_bytes());
        shape.retain(|line| !manifest.is_compared(line.split('=').next().unwrap_or_default()));
        point.draws_hash = xxh3_64(shape.join("\n").as_bytes());
        point.profile = point.imposed.has("profile").then(|| Settings::default().with(&point.imposed).network.profile);
        point.hash_settings(manifest);
        Ok(point)
    }

    /// Refuses links that `features` would replace.
    fn check_second_links(&self) -> Result<()> {
        let has_second = |path: Option<&str>| match path {
            None => self.features.has_second_link(),
            _ => self.clauses.iter().any(|other| {
                other.path() == path && matches!(&other.grant, Grant::Features(own) if own.has_second_link())
            }),
        };
        match self
            .clauses
            .iter()
            .find(|own| matches!(&own.grant, Grant::Links(links) if links.are_several()) && has_second(own.path()))
        {
            Some(clause) => Err(Error::input(format!("`{}` and `features` both give a second link", clause.key))
                .help("keep the links, and set `generation = 7` and `multi_link` in place of `features`")),
            None => Ok(()),
        }
    }

    pub(super) fn hash_settings(&mut self, manifest: &Manifest) {
        let hash = |profile| xxh3_128(self.describe_settings(manifest, profile).as_bytes());
        self.settings_hashes = [Profile::Paper, Profile::Standard].map(hash);
    }

    /// The value of a swept key.
    pub fn value_of(&self, key: &str) -> Option<Value> {
        self.values.iter().find(|param| param.key() == key).map(Param::value)
    }

    /// That value as text, which is empty if the key is not swept.
    pub fn label(&self, key: &str) -> String {
        self.value_of(key).map(|value| value.to_string()).unwrap_or_default()
    }

    /// Whether its first WLAN is a central one.
    pub fn has_centre(&self) -> bool {
        self.shape.kind == Kind::Central
    }

    pub fn has_custom_policy(&self) -> bool {
        let of_classes = self
            .clauses
            .iter()
            .filter_map(|own| if let Grant::Policy(choice) = &own.grant { Some(choice) } else { None });
        self.policy.iter().chain([&self.neighbour_policy]).chain(of_classes).any(PolicyChoice::is_custom)
    }

    /// Both descriptions leave out what is at its default, so a setting added in a later release
    /// changes no seed and orphans no stored run.
    fn describe_shape(&self) -> Vec<String> {
        let default = Shape::default();
        let changed = Shape::FIELDS.iter().filter(|field| (field.get)(&self.shape) != (field.get)(&default));
        let mut lines: Vec<_> = changed.map(|field| format!("{}={}", field.key, (field.get)(&self.shape))).collect();
        let band = self.imposed.iter().filter(|own| own.setting.key() == "band_channels");
        lines.extend(band.map(|own| format!("band_channels={}", own.value())));
        lines.sort();
        lines
    }

    fn describe_settings(&self, manifest: &Manifest, profile: Profile) -> String {
        let mut lines: Vec<_> =
            self.imposed.iter().map(|own| format!("{}={}", own.setting.key(), own.value())).collect();
        lines.sort();
        let mut text = format!(
            "{}\nmodel={}\nengine={}",
            lines.join("\n"),
            manifest.model_versions.of(profile),
            self.engine as u8
        );
        let neighbours = self.has_centre().then_some(&self.neighbour_policy);
        for choice in self.policy.iter().chain(neighbours) {
            let program = manifest.custom.as_ref().filter(|_| choice.is_custom()).map_or(0, |custom| custom.program);
            let _ = write!(text, "\npolicy={} {program}", choice.literal());
        }
        if self.features != Features::default() {
            let _ = write!(text, "\nfeatures={}", self.features.literal());
        }
        self.width.inspect(|width| _ = write!(text, "\nwidth={}", width.mhz()));
        if !self.walls.is_empty() {
            let _ = write!(text, "\nwalls={}", Param::Walls(self.walls.clone()).literal(""));
        }
        manifest.vocabulary.declared.iter().for_each(|class| _ = write!(text, "\n{}.of={}", class.name, class.of));
        for clause in &self.clauses {
            let is_custom = matches!(&clause.grant, Grant::Policy(choice) if choice.is_custom());
            let program = manifest.custom.as_ref().filter(|_| is_custom).map_or(0, |custom| custom.program);
            let _ = write!(text, "\n{}={} {program}", clause.key, clause.grant.literal());
        }
        self.auto.iter().for_each(|length| _ = write!(text, "\n{}={}", length.key(), Length::AUTO));
        if manifest.keeps_delays() {
            text += "\ndelays";
        }
        text
    }

    pub(super) fn input<'p>(&'p self, manifest: &'p Manifest, run: Run) -> Option<&'p Input> {
        self.file.as_ref().or(manifest.inputs.deployments.get(run.deployment as usize)).map(Arc::as_ref)
    }

    /// It depends only on what shapes the deployment, so every policy meets the same ones. A file in
    /// a folder goes by its name, so that adding another changes nothing.
    fn deployment_seed(&self, manifest: &Manifest, run: Run) -> u64 {
        let master = manifest.head.seed;
        match self.input(manifest, run) {
            Some(input) => seed::derive(
                master,
                if self.is_file_compared { "" } else { &input.name },
                if self.file.is_some() { run.deployment.into() } else { 0 },
            ),
            None => seed::derive(seed::derive(master, "shape", self.draws_hash), "deployment", run.deployment.into()),
        }
    }

    pub(super) fn run_seed(&self, manifest: &Manifest, run: Run) -> u64 {
        seed::derive(self.deployment_seed(manifest, run), "repeat", run.repeat.into())
    }

    pub(super) fn run_key(&self, manifest: &Manifest, run: Run, chosen: Option<Lengths>) -> RunKey {
        let place = self.input(manifest, run).map_or(self.shape_hash.into(), |input| input.digest);
        let seeds = [manifest.head.seed, self.deployment_seed(manifest, run), run.repeat.into()].map(u128::from);
        let profile = self.profile.or(self.input(manifest, run).map(|input| input.scenario.settings.network.profile));
        let parts = [self.settings_hashes[usize::from(profile.is_some_and(Profile::is_standard))], place]
            .into_iter()
            .chain(seeds)
            .chain(chosen.iter().flat_map(|own| [own.warmup_s, own.duration_s].map(|seconds| seconds.to_bits().into())))
            .chain(self.input(manifest, run).filter(|input| self.differs_from_release_0_1(input, manifest)).map(|_| 1));
        RunKey(xxh3_128(&parts.flat_map(u128::to_le_bytes).collect::<Vec<_>>()))
    }

    /// Whether release 0.1 made another scenario of a file, so that its runs must not be reused: it replaced the own values
    /// of nodes and flows, and let the loads of a list of APs change with the size of the packets.
    fn differs_from_release_0_1(&self, input: &Input, manifest: &Manifest) -> bool {
        let resizes_loads = input.scenario.listing.is_some() && self.imposed.has("packet_bits");
        self.spared_in(input, manifest).next().is_some() || (resizes_loads && manifest.spares_own_values())
    }

    /// The settings of the manifest that some node or flow of a file keeps a value of its own for.
    pub(super) fn spared_in<'p>(&'p self, input: &'p Input, manifest: &'p Manifest) -> impl Iterator<Item = Setting> {
        let settings =
            self.imposed.iter().map(|assignment| assignment.setting).filter(|_| manifest.spares_own_values());
        settings.filter(|setting| input.own_values.contains(setting))
    }

    pub(super) fn scenario(&self, manifest: &Manifest, run: Run) -> Result<Scenario> {
        let seed = self.deployment_seed(manifest, run);
        let input = self.input(manifest, run);
        let mut scenario = input.map_or_else(Scenario::default, |input| input.scenario.clone());
        let impose = if manifest.spares_own_values() { Scenario::set_for_wlans } else { Scenario::impose };
        self.imposed.iter().for_each(|assignment| impose(&mut scenario, assignment));
        scenario.walls.extend(self.walls.iter().copied());
        if scenario.listing.is_some() {
            scenario = scenario.with_clients_drawn(seed);
        }
        self.width.inspect(|&width| scenario.set_width(width));
        if input.is_none() {
            self.shape.generate(&mut scenario, seed)?;
        }
        let surroundings = Surroundings { seed, channels: self.shape.channels.map(|list| (self.shape.band_ghz, list)) };
        let (links_of_all, others): (Vec<_>, Vec<_>) = self.clauses.iter().partition(|clause| clause.key == "links");
        links_of_all.iter().try_for_each(|clause| clause.grant.apply(&clause.whom, &mut scenario, surroundings))?;
        let all = Vec::from_iter(0..scenario.wlans.len());
        self.features.assign(&mut scenario, all, &mut seed::stream(seed, "features", 0))?;
        let network = &mut scenario.settings.network;
        // Shadowing belongs to the deployment. A single deployment from a file keeps the file's own.
        if network.shadowing_db.0 > 0.0 && (input.is_none() || (self.file.is_some() && run.deployment > 0)) {
            network.shadowing_seed = seed::derive(seed, "shadowing", network.shadowing_seed);
        }
        let chosen = if self.has_centre() { 1 } else { scenario.wlans.len() };
        let (chosen, neighbours) = scenario.wlans.split_at_mut(chosen);
        if let Some(policy) = &self.policy {
            policy.assign(chosen, &mut seed::stream(seed, "policies", 0))?;
        }
        if !neighbours.is_empty() {
            self.neighbour_policy.assign(neighbours, &mut seed::stream(seed, "policies", 1))?;
        }
        draw_members(
            &manifest.vocabulary.declared,
            &self.clauses,
            &mut scenario,
            input.is_none().then_some(&self.shape),
            seed,
        )?;
        // A generation holds over that of `features`, so its turn is later. But `upgraded.links` must know of it before.
        let mut in_order = others.iter().filter(|clause| clause.sorts_by_generation()).chain(&others);
        in_order.try_for_each(|clause| clause.grant.apply(&clause.whom, &mut scenario, surroundings))?;
        self.apply_chosen(&mut scenario.settings.network);
        scenario.seed = Some(self.run_seed(manifest, run));
        Ok(scenario)
    }

    /// Roughly the number of nodes, without making the deployment.
    pub(super) fn nodes(&self, manifest: &Manifest, run: Run) -> usize {
        let of_file = |input: &Input| input.scenario.nodes();
        self.input(manifest, run).map_or(self.shape.count() * (1 + self.shape.stations as usize), of_file)
    }

    /// The number of WLANs and the scenario-wide settings, without making the deployment.
    pub(super) fn size(&self, manifest: &Manifest, run: Run) -> (usize, NetworkSettings) {
        let (wlans, base) = match self.input(manifest, run) {
            Some(input) => (input.scenario.wlans.len(), input.scenario.settings),
            None => (self.shape.count(), Settings::default()),
        };
        let mut settings = base.with(&self.imposed).network;
        self.apply_chosen(&mut settings);
        (wlans, settings)
    }

    fn apply_chosen(&self, settings: &mut NetworkSettings) {
        self.chosen.inspect(|chosen| chosen.apply(&self.auto, settings));
    }

    /// Notes which of the metrics that depend on flows and classes it has, by one of its scenarios.
    pub(super) fn note_flows(&mut self, scenario: &Scenario, manifest: &Manifest) {
        for &metric in &manifest.own_metrics {
            let applies =
                || matches!(metric, Metric::Of(own) if own.applies_to(scenario, self.engine == Engine::Simulator));
            if !self.own_metrics.contains(&metric) && applies() {
                self.own_metrics.push(metric);
            }
        }
        self.has_ofdma |= scenario.has_ofdma();
        self.has_groups |= scenario.has_groups();
        for wlan in &scenario.wlans {
            let is_upgraded = scenario.generation_of(wlan).has_eht();
            for flow in scenario.flows_of(wlan) {
                self.has_deadlines |= flow.settings.has_deadline();
                for class in FlowKind::of(
                    flow.direction,
                    flow.settings.access_category,
                    is_upgraded,
                    scenario.group_of(wlan).is_some(),
                ) {
                    let kind = (class, flow.settings.traffic.is_offered());
                    if !self.flows.contains(&kind) {
                        self.flows.push(kind);
                    }
                }
            }
        }
    }
}
