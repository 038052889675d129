//! Writes a manifest with every default filled in. Read back, it plans the same runs.

use indexmap::IndexMap;

use super::Manifest;
use crate::formats::document::{key_literal, list, literal, put};
use crate::plan::deployment::Shape;
use crate::plan::sweep::Filter;
use crate::plan::{FORMAT_VERSION, FigureKind, Head, Metric, Param};
use crate::scenario::settings::{Reach, Setting, Settings};

/// The keys of both sets of rules that format 1 lacks. A study of the paper's rules leaves out their defaults, and
/// so stays in that format.
const SINCE_FORMAT_2: [&str; 8] = [
    "wall_loss_db",
    "floor_height_m",
    "band_ghz",
    "channels",
    "station_placement",
    "floors",
    "rooms_per_row",
    "load_mbps",
];

fn quoted(text: &str) -> String {
    literal(&text.into())
}

impl Manifest {
    /// `up` leads from where the text will be stored to the experiment's results folder.
    pub fn to_toml(&self, up: &str) -> String {
        let folder = format!("{up}{}", self.inputs.folder());
        let mut text = String::new();
        put(
            &mut text,
            "format_version",
            if self.has_standard() || self.has_keys_of_format_2() { FORMAT_VERSION } else { 1 },
        );
        put(&mut text, "model_version", self.model_versions.literal(self.profiles()));
        put(&mut text, "program_version", quoted(&self.program_version));
        self.custom.iter().for_each(|custom| custom.write(&mut text));
        text.push('\n');
        put(&mut text, "name", quoted(&self.name));
        self.description.iter().for_each(|description| put(&mut text, "description", quoted(description)));
        Head::FIELDS.iter().for_each(|field| put(&mut text, field.key, literal(&(field.get)(&self.head))));
        self.write_settings(&mut text, &folder);
        self.write_deployment(&mut text, &folder, up);
        self.write_classes(&mut text);

        let values = |column: &[Param]| list(column.iter().map(|value| value.literal(&folder)));
        let put_columns = |text: &mut String, prefix: &str, columns: &[Vec<Param>]| {
            columns
                .iter()
                .for_each(|column| put(text, &format!("{prefix}{}", key_literal(column[0].key())), values(column)));
        };
        let (crossed, lockstep): (Vec<_>, Vec<_>) = self.axes.iter().partition(|axis| axis.0.len() == 1);
        for axis in lockstep {
            text += "\n[[lockstep]]\n";
            put_columns(&mut text, "", &axis.0);
        }
        text += "\n[sweep]\n";
        crossed.iter().for_each(|axis| put_columns(&mut text, "", &axis.0));
        for Filter(columns) in &self.exclusions {
            text += "\n[[exclude]]\n";
            put_columns(&mut text, "", columns);
        }
        self.write_analysis(&mut text);
        for figure in &self.figures {
            text += "\n[[figure]]\n";
            let (kind, metric) = (Some(FigureKind::NAMES.name(figure.kind)), figure.metric.map(Metric::key));
            for (key, value) in [
                ("kind", kind),
                ("name", figure.name.as_deref()),
                ("metric", metric),
                ("x", figure.x),
                ("x_title", figure.x_title.as_deref()),
                ("by", figure.by),
            ] {
                value.iter().for_each(|value| put(&mut text, key, quoted(value)));
            }
            figure.log_x.iter().for_each(|log_x| put(&mut text, "log_x", log_x));
            figure.log_y.iter().for_each(|log_y| put(&mut text, "log_y", log_y));
            put_columns(&mut text, "only.", &figure.only.0);
        }
        text
    }

    fn has_keys_of_format_2(&self) -> bool {
        let is_new = |param: &Param| matches!(param, Param::Clause(_) | Param::Walls(_) | Param::Auto(_));
        !self.vocabulary.declared.is_empty() || !self.own_metrics.is_empty() || self.params().any(is_new)
    }

    /// Those that it declares come first, in their order, since one may be drawn from another.
    fn write_classes(&self, text: &mut String) {
        let clauses = || {
            self.fixed.iter().filter_map(|param| if let Param::Clause(clause) = param { Some(clause) } else { None })
        };
        let declared = self.vocabulary.declared.iter().map(|class| (class.name.as_str(), Some(&class.of)));
        let mut paths: IndexMap<_, _> = declared.collect();
        clauses().filter_map(|clause| clause.path()).for_each(|path| _ = paths.entry(path).or_default());
        for (path, of) in paths {
            *text += &format!("\n[class.{}]\n", if path.contains('.') { quoted(path) } else { key_literal(path) });
            of.iter().for_each(|of| put(text, "of", quoted(of)));
            for clause in clauses().filter(|clause| clause.path() == Some(path)) {
                put(text, &clause.key[path.len() + 1..], clause.grant.literal());
            }
        }
    }

    /// What stands in place of a setting's default, if `features` decides that for some WLANs.
    fn features_default(&self, setting: Setting) -> Option<String> {
        let decides = |param: &Param| matches!(param, Param::Features(features) if features.keys().any(|key| key == setting.key()));
        let default = literal(&setting.get(&Settings::default()));
        self.params().any(decides).then(|| format!("{default}  # but where `features` decides"))
    }

    fn has_standard(&self) -> bool {
        self.profiles().any(|profile| profile.is_standard())
    }

    /// The literal of a key that is fixed, or else `default`; `None` if it is swept.
    fn fixed_or(&self, key: &str, folder: &str, default: Option<String>) -> Option<String> {
        let is_swept = self.axes.iter().flat_map(|axis| &axis.0).any(|column| column[0].key() == key);
        self.fixed
            .iter()
            .find(|param| param.key() == key)
            .map(|param| param.literal(folder))
            .or(default.filter(|_| !is_swept && (!SINCE_FORMAT_2.contains(&key) || self.has_standard())))
    }

    fn write_settings(&self, text: &mut String, folder: &str) {
        let generated = |name| (!self.reads_files).then(|| quoted(name));
        let defaults = [
            ("engine", Some(quoted("simulator"))),
            ("policy", generated("AM")),
            ("neighbour_policy", None),
            ("features", None),
            ("scenario", None),
            ("width_mhz", None),
            ("links", None),
            ("flows", None),
            ("wall", None),
        ];
        for (key, default) in defaults {
            self.fixed_or(key, folder, default).iter().for_each(|value| put(text, key, value));
        }
        if !self.listed_metrics.is_empty() {
            put(text, "metrics", list(self.listed_metrics.iter().map(|metric| quoted(metric.key()))));
        }
        *text += if self.reads_files {
            "\n# Settings in comments are defaults, for where the files are silent.\n"
        } else {
            "\n"
        };
        let (has_standard, has_paper) = (self.has_standard(), self.profiles().any(|profile| !profile.is_standard()));
        for setting in Setting::all() {
            let applies = match setting.reach() {
                Reach::Both => true,
                Reach::Paper => has_paper || !has_standard,
                Reach::Standard => has_standard,
            };
            let key = setting.key();
            let decided = self.building_default(key).or_else(|| self.features_default(setting));
            let is_implied =
                (self.reads_files || decided.is_some()) && self.fixed.iter().all(|param| param.key() != key);
            if let Some(value) = self.fixed_or(
                key,
                folder,
                decided.or_else(|| applies.then(|| literal(&setting.get(&Settings::default())))),
            ) {
                put(text, &format!("{}{key}", if is_implied { "# " } else { "" }), value);
            }
        }
    }

    fn write_deployment(&self, text: &mut String, folder: &str, up: &str) {
        *text += "\n[deployment]\n";
        if !self.reads_files {
            for field in Shape::FIELDS {
                let default = literal(&(field.get)(&Shape::default()));
                self.fixed_or(field.key, folder, Some(default)).iter().for_each(|value| put(text, field.key, value));
            }
            return;
        }
        put(text, "kind", quoted("files"));
        put(text, "ignore_unsupported", self.ignore_unsupported);
        self.komondor_generation.iter().for_each(|generation| put(text, "komondor_generation", generation.year()));
        self.inputs.system_copy().iter().for_each(|path| put(text, "system", quoted(&format!("{up}{path}"))));
        if !self.inputs.deployments.is_empty() {
            let lines: String = self
                .inputs
                .deployments
                .iter()
                .map(|input| format!("  {},\n", quoted(&format!("{folder}/{}", input.name))))
                .collect();
            put(text, "files", format_args!("[\n{lines}]"));
        }
    }

    fn write_analysis(&self, text: &mut String) {
        let put_metric = |text: &mut String, metric: Option<Metric>| {
            metric.iter().for_each(|metric| put(text, "metric", quoted(metric.key())))
        };
        if let Some(precision) = &self.precision {
            *text += "\n[precision]\n";
            put_metric(text, precision.metric);
            put(
                text,
                if precision.is_relative { "relative" } else { "half_width" },
                literal(&precision.half_width.into()),
            );
            put(text, "max_deployments", precision.max_deployments);
        }
        for comparison in &self.comparisons {
            *text += "\n[[compare]]\n";
            put_metric(text, comparison.metric);
            put(text, "by", quoted(comparison.by));
            comparison.margin.iter().for_each(|&margin| put(text, "margin", literal(&margin.into())));
        }
    }
}
