//! Interprets a manifest.

use indexmap::IndexSet;

use super::custom::CustomPolicies;
use super::flags::Entries;
use super::{Manifest, Marks, ModelVersions, Recipe};
use crate::error::{Error, Result};
use crate::formats::document::{Item, Table};
use crate::formats::komondor::Generation;
use crate::formats::{Reader, Source};
use crate::plan::classes::Vocabulary;
use crate::plan::deployment::{Kind, Shape};
use crate::plan::inputs::Inputs;
use crate::plan::keys::{flattened, is_key};
use crate::plan::names::{safe_name, slug};
use crate::plan::param::Context;
use crate::plan::sweep::{Axis, Filter};
use crate::plan::{Comparison, FORMAT_VERSION, FigureRequest, Head, Metric, Param, Precision};
use crate::scenario::settings::rules::{Switch, Whole};
use crate::scenario::settings::{PROFILES, Profile};

impl Manifest {
    pub(in crate::plan) fn read(recipe: &Recipe) -> Result<(Self, Marks)> {
        let mut reader = Reader::default();
        let source = Source::decode(&recipe.path, &recipe.bytes, &mut reader.remarks)?;
        let whole = source.whole();
        let mut top = Table::parse(source, &mut reader.remarks)?;
        if top.items().next().is_none() {
            return Err(Error::input("the manifest is empty")
                .help("`bondlab init` writes one to start from")
                .at(whole));
        }
        check_format(&mut top)?;
        let mut entries = Entries::new(top)?;
        recipe.changes.iter().try_for_each(|change| entries.change(change))?;
        let marks =
            Marks { whole, keys: entries.all().map(|item| (item.key.to_string(), item.key_mark.clone())).collect() };

        let ignore_unsupported = entries.fixed.read("ignore_unsupported", &Switch)?.unwrap_or(false);
        reader.remarks.ignore_unsupported = ignore_unsupported;
        reader.generation =
            entries.fixed.take("komondor_generation").map(|item| Generation::read(&item)).transpose()?;
        reader.dialect = recipe.dialect;
        reader.profile = profile_to_read_by(&entries);
        let (inputs, reads_files) = read_inputs(&mut entries, recipe, &mut reader)?;
        let vocabulary = read_vocabulary(&mut entries, &inputs, reads_files)?;
        let Entries { fixed: mut table, swept, is_narrowed } = entries;
        let custom = CustomPolicies::read(&mut table, recipe)?;
        let custom_policies = custom.as_ref().map_or(&[][..], |custom| &custom.policies);
        let context = Context { inputs: &inputs, custom_policies, vocabulary: &vocabulary, is_narrowed };

        let name = match table.take("name") {
            Some(item) => safe_name(item.text()?).map_err(|error| item.mark.blame(error))?,
            None => slug(&recipe.path.file_stem().unwrap_or_default().to_string_lossy()),
        };
        let description = table.take("description").map(|item| item.text().map(str::to_owned)).transpose()?;
        let recorded = table.take("model_version").map(|item| ModelVersions::read(&item)).transpose()?;
        let stored_by = table.take("program_version").map(|item| item.text().map(str::to_owned)).transpose()?;
        let is_stored = stored_by.is_some();
        let precision_item = table.take("precision");
        let head = read_head(&mut table, &inputs, reads_files, precision_item.as_ref())?;
        let [exclusions, comparisons, figures, metrics] = ["exclude", "compare", "figure", "metrics"]
            .map(|key| table.take(key).map_or(Vec::new(), |item| item.one_or_many().to_vec()));

        let mut axes = swept.iter().map(|group| read_axis(group, &context)).collect::<Result<Vec<_>>>()?;
        // The stored manifest lists lockstep groups first, and must number its runs the same.
        axes.sort_by_key(|axis| axis.0.len() == 1);
        let mut fixed = Vec::new();
        for item in table.items() {
            match Param::read(item, &context)? {
                several if several.len() > 1 => axes.push(Axis(vec![several])),
                one => fixed.extend(one),
            }
        }
        let mut exclusions = read_all(&exclusions, |item| Filter::read(&flattened(&item.table()?)?, &axes, &context))?;
        exclusions.retain_mut(|rule| rule.narrow(&axes));
        let mut figures = read_all(&figures, |item| FigureRequest::read(item, &axes, &context))?;
        figures.retain_mut(|figure| figure.only.narrow(&axes));

        let mut manifest = Self {
            name,
            description,
            head,
            precision: precision_item.as_ref().map(|item| Precision::read(item, &vocabulary)).transpose()?,
            comparisons: read_all(&comparisons, |item| Comparison::read(item, &axes, &vocabulary))?,
            listed_metrics: read_all(&metrics, |item| Metric::read(item, &vocabulary))?,
            own_metrics: Vec::new(),
            vocabulary,
            is_stored,
            figures,
            remarks: reader.remarks.lines,
            is_model_open: recipe.is_for_stored_runs && recorded.is_none(),
            model_versions: recorded.filter(|_| recipe.is_for_stored_runs).unwrap_or(ModelVersions::CURRENT),
            program_version: stored_by
                .filter(|_| recipe.is_for_stored_runs)
                .unwrap_or_else(|| env!("CARGO_PKG_VERSION").to_owned()),
            source: recipe.source.clone(),
            is_for_stored_runs: recipe.is_for_stored_runs,
            dialect: recipe.dialect,
            komondor_generation: reader.generation,
            custom,
            reads_files,
            fixed,
            axes,
            exclusions,
            ignore_unsupported,
            inputs,
        };
        manifest.own_metrics = manifest.find_own_metrics();
        manifest.check_generator_keys(&marks)?;
        manifest.check_building_settings(&marks)?;
        Ok((manifest, marks))
    }

    fn find_own_metrics(&self) -> Vec<Metric> {
        let declared = self.vocabulary.declared.iter().map(|class| class.name.as_str());
        let in_files =
            self.inputs.scenarios().flat_map(|scenario| scenario.class_names()).map(|(_, name)| name.as_str());
        let addressed =
            self.params().filter_map(|param| if let Param::Clause(clause) = param { clause.path() } else { None });
        let paths: IndexSet<_> = declared.chain(in_files).chain(addressed).collect();
        let usual = paths.into_iter().flat_map(|path| Metric::usual_of(path, &self.vocabulary));
        let mut all = Vec::new();
        for metric in
            usual.chain(self.asked_metrics().flat_map(|(_, metric)| [Some(metric), metric.drops_beside()]).flatten())
        {
            if matches!(metric, Metric::Of(_)) && !all.contains(&metric) {
                all.push(metric);
            }
        }
        all
    }

    /// Refuses a key that would be passed over in silence.
    fn check_generator_keys(&self, marks: &Marks) -> Result<()> {
        let kinds: Vec<_> = self.kinds().collect();
        for param in self.params() {
            let problem = match param {
                _ if param.kind() == Some(Kind::Files) && self.reads_files => continue,
                _ if param.kind() == Some(Kind::Files) => {
                    ("no files are named", "add `files = [\"a.toml\", \"a-folder\"]`")
                }
                Param::Width(_) if !self.reads_files => {
                    ("it is for scenario files", "a generator takes `allocation_mhz`")
                }
                Param::Shape(..) if self.reads_files && param.key() == "allocation_mhz" => {
                    ("it is for generated deployments, and these come from files", "use `width_mhz`")
                }
                Param::Shape(..) | Param::NeighbourPolicy(_) if self.reads_files => {
                    ("it is for generated deployments, and these come from files", "remove it")
                }
                Param::NeighbourPolicy(_) if !kinds.contains(&Kind::Central) => {
                    ("only a central deployment has neighbours", "set `kind = \"central\"`, or use `policy`")
                }
                Param::Shape(index, value) if *value != (Shape::FIELDS[*index].get)(&Shape::default()) => {
                    let is_building = |kind: &Kind| kind.is_building();
                    match param.key() {
                        "floors" | "rooms_per_row" if !kinds.iter().any(is_building) => {
                            ("only a building has those", "set `kind = \"residential\"` or `\"enterprise\"`")
                        }
                        "wlans" | "side_m" | "ap_separation_m" | "station_min_m" | "station_max_m"
                        | "station_spread"
                            if !kinds.is_empty() && kinds.iter().all(is_building) =>
                        {
                            ("a building's rooms decide where nodes stand", "use `floors` and `rooms_per_row`")
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            let error = Error::input(format!("`{}` has no effect: {}", param.key(), problem.0)).help(problem.1);
            return Err(marks.blame(param.key(), error));
        }
        Ok(())
    }
}

impl Param {
    pub(super) fn kind(&self) -> Option<Kind> {
        let Self::Shape(index, value) = self else { return None };
        let mut shape = Shape::default();
        ((Shape::FIELDS[*index].set)(&mut shape, value).is_ok() && self.key() == "kind").then_some(shape.kind)
    }
}

/// Gathers the names of classes, and takes the entries that declare them.
fn read_vocabulary(entries: &mut Entries, inputs: &Inputs, reads_files: bool) -> Result<Vocabulary> {
    let is_central = |item: &Item| item.text().is_ok_and(|kind| kind.trim().eq_ignore_ascii_case("central"));
    let has_centre = entries.all().any(|item| &*item.key == "kind" && item.one_or_many().iter().all(is_central));
    let mut vocabulary = Vocabulary::new(!reads_files, has_centre);
    inputs.scenarios().for_each(|scenario| vocabulary.learn_from(scenario));
    let declarations: Vec<_> = entries.fixed.items().filter(|item| item.key.ends_with(".of")).cloned().collect();
    for item in &declarations {
        entries.fixed.take(&item.key);
        vocabulary.declare(item, is_key)?;
    }
    entries.all().filter(|item| item.last_word() == "flows").try_for_each(|item| vocabulary.learn_flows(item))?;
    Ok(vocabulary)
}

fn read_all<T>(items: &[Item], read: impl Fn(&Item) -> Result<T>) -> Result<Vec<T>> {
    items.iter().map(read).collect()
}

fn check_format(top: &mut Table) -> Result<()> {
    match top.take("format_version") {
        Some(item) if item.read::<u32>(&Whole(1, u32::MAX.into()))? > FORMAT_VERSION => {
            Err(item.mark.error("a newer bondlab wrote this manifest", "upgrade bondlab"))
        }
        _ => Ok(()),
    }
}

fn read_axis(group: &[Item], context: &Context<'_>) -> Result<Axis> {
    match group.iter().find(|item| !item.key.contains('.') && !Param::keys().any(|key| key == &*item.key)) {
        Some(item) => Err(item.key_mark.error(
            format!("`{}` holds for the whole experiment and cannot be swept", item.key),
            "give it one value at the top; for several seeds per deployment, set `repeats`",
        )),
        None => Axis::read(group, context),
    }
}

/// Files are read once, so a sweep over different rules reads them by the paper's. A bad value is refused later.
fn profile_to_read_by(entries: &Entries) -> Option<Profile> {
    let item = entries.all().find(|item| &*item.key == "profile")?;
    let mut named = item.one_or_many().iter().filter_map(|item| item.read(&PROFILES).ok());
    let first = named.next()?;
    let reads_alike = |other: Profile| other == first || (other.is_standard() && first.is_standard());
    Some(if named.all(reads_alike) { first } else { Profile::Paper })
}

/// Reads the files named by `files` or `scenario`, and says whether there are any.
fn read_inputs(entries: &mut Entries, recipe: &Recipe, reader: &mut Reader) -> Result<(Inputs, bool)> {
    let (files, system) = (entries.fixed.take("files"), entries.fixed.take("system"));
    let paths = match (&files, entries.all().find(|item| &*item.key == "scenario"), &system) {
        (Some(files), Some(_), _) => {
            let help = "use `files` to pool them as deployments, or sweep `scenario` to keep them apart";
            return Err(files.key_mark.error("`files` and `scenario` cannot both be given", help));
        }
        (Some(item), ..) | (_, Some(item), _) => item,
        (None, None, Some(system)) => {
            return Err(system.key_mark.error("`system` has no nodes files to go with", "name them in `files`"));
        }
        (None, None, None) => return Ok((Inputs::default(), false)),
    };
    if paths.one_or_many().is_empty() {
        return Err(paths.must_be("a list of at least one file or folder"));
    }
    let mut inputs = Inputs::load(&recipe.origin, paths.one_or_many(), system.as_ref(), reader)?;
    if files.is_some() {
        inputs.use_as_deployments();
    }
    Ok((inputs, true))
}

fn read_head(table: &mut Table, inputs: &Inputs, reads_files: bool, precision: Option<&Item>) -> Result<Head> {
    let mut head = Head::default();
    let files = inputs.deployments.len() as u32;
    if reads_files {
        head.deployments = files.max(1);
    }
    for field in Head::FIELDS {
        if let Some(item) = table.take(field.key) {
            (field.set)(&mut head, item.scalar()?).map_err(|error| item.mark.blame(error))?;
            if files > 0 && head.deployments != files {
                return Err(item.mark.error(
                    format!("the {files} files are the deployments"),
                    "remove this; `repeats` gives each more seeds",
                ));
            }
        }
    }
    match precision {
        Some(item) if files > 0 => {
            Err(item.mark.error("no deployments can be added to a list of files", "remove [precision]"))
        }
        Some(item) if head.deployments < 2 => {
            Err(item.mark.error("an interval needs two deployments to start from", "raise `deployments`"))
        }
        _ => Ok(head),
    }
}
