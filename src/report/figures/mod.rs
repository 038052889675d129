//! Turns results into pictures: those that a manifest asks for, or else a sensible set.

mod bars;
mod charts;
mod differences;
mod heat;
mod labels;
mod map;
mod site_map;
mod slice;
mod timeline;
mod titles;

pub(crate) use map::{MOST_FLOORS, deployment_map, deployment_maps, floors};
pub(crate) use site_map::{coverage_map, plan_map};
pub(crate) use timeline::timeline;

use super::Picture;
use crate::error::Result;
use crate::plan::{FigureKind, FigureRequest, Metric, Plan, Run, slug};
use crate::tables::{Pair, Tables};
use differences::Differences;
use slice::{Roles, Slice};

/// Keys that a figure has no room for get a figure for each of their values, up to this many.
const MOST_FACETS: usize = 12;
const MOST_DEFAULT_FACETS: usize = 4;

/// The pictures, each with a name of its own, and a line for each request that was cut short.
pub(crate) fn figures(plan: &Plan, tables: &Tables) -> Result<(Vec<Picture>, Vec<String>)> {
    let (requests, most_facets) = match &plan.manifest.figures[..] {
        [] => (defaults(plan, tables), MOST_DEFAULT_FACETS),
        asked => (asked.to_vec(), MOST_FACETS),
    };
    let mut gallery = Gallery { pictures: Vec::new(), notes: Vec::new(), most_facets };
    for request in &requests {
        let metric = request.metric.unwrap_or(plan.headline());
        let kind = FigureKind::NAMES.name(request.kind);
        let stem = match (&request.name, request.kind, request.metric) {
            (Some(name), ..) => name.clone(),
            (_, FigureKind::Map | FigureKind::Wlans | FigureKind::Wins, _) => kind.to_owned(),
            (_, FigureKind::Cdf, None) => "wlan_throughput_mbps-cdf".to_owned(),
            _ => format!("{}-{kind}", metric.key()),
        };
        let slices = || Slice::all(plan, tables, request);
        let mut add = |draw: &dyn Fn(&Slice<'_>, &[Slice<'_>]) -> Picture| {
            gallery.add_family(&stem, slices(), |slice, family| vec![(String::new(), draw(slice, family))])
        };
        match request.kind {
            FigureKind::Box => add(&|slice, family| charts::boxes(slice, family, metric, request)),
            FigureKind::Line => add(&|slice, family| charts::lines(slice, family, metric, request)),
            FigureKind::Cdf => add(&|slice, family| charts::distributions(slice, family, request)),
            FigureKind::Heat => add(&|slice, family| heat::heat_map(slice, family, metric)),
            FigureKind::Wlans => add(&bars::each_wlan),
            FigureKind::Wins => gallery.add_family(&stem, slices(), |slice, _| bars::wins(slice, request.metric)),
            FigureKind::Differences => gallery.add_differences(plan, tables, request),
            FigureKind::Map => {
                let run = Run { point: slice::chosen_points(plan, request)[0], deployment: 0, repeat: 0 };
                for map in deployment_maps(&plan.scenario(run)?) {
                    gallery.add(&map.name.replacen("map", &stem, 1), map);
                }
            }
        }
    }
    Ok((gallery.pictures, gallery.notes))
}

/// The pictures so far.
struct Gallery {
    pictures: Vec<Picture>,
    notes: Vec<String>,
    most_facets: usize,
}

impl Gallery {
    /// A name that is taken gets a number.
    fn add(&mut self, name: &str, mut picture: Picture) {
        let name = &name[..name.floor_char_boundary(95)];
        let mut names = std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}-{number}")));
        let is_free = |name: &String| self.pictures.iter().all(|other| !other.name.eq_ignore_ascii_case(name));
        picture.name = names.find(is_free).unwrap_or_default();
        self.pictures.push(picture);
    }

    /// Most kinds make one picture of a slice. Those that make more tell them apart by a suffix.
    fn add_family<'t>(
        &mut self,
        stem: &str,
        mut slices: Vec<Slice<'t>>,
        draw: impl Fn(&Slice<'t>, &[Slice<'t>]) -> Vec<(String, Picture)>,
    ) {
        let (all, most) = (slices.len(), self.most_facets);
        if all > most {
            self.notes.push(format!(
                "the figure {stem} is drawn for {most} of {all} cases; pick others with `only` in a [[figure]]"
            ));
            slices.truncate(most);
        }
        for slice in &slices {
            let [short, full] = slice.facet();
            let facet = if slices.len() > 1 { short.as_str() } else { "" };
            for (suffix, mut picture) in draw(slice, &slices) {
                let parts = [facet, &suffix].into_iter().filter(|part| !part.is_empty()).map(slug);
                if !full.is_empty() {
                    picture.notes.insert(0, full.clone());
                }
                self.add(&std::iter::once(stem.to_owned()).chain(parts).collect::<Vec<_>>().join("-"), picture);
            }
        }
    }

    /// A family for each comparison. Where there are several, the names say which key each compares.
    fn add_differences(&mut self, plan: &Plan, tables: &Tables, request: &FigureRequest) {
        let all = Differences::all(plan, tables, request);
        if all.is_empty() {
            self.notes.push("a `differences` figure is not drawn, since no two of its points are paired".to_owned());
        }
        for differences in &all {
            let Pair { metric, by, .. } = *differences.example;
            let mut stem = request.name.clone().unwrap_or_else(|| format!("{}-differences", metric.key()));
            if request.name.is_some() && all.iter().any(|other| other.example.metric != metric) {
                stem += &format!("-{}", metric.key());
            }
            if all.iter().any(|other| other.example.by != by) {
                stem += &format!("-by-{}", slug(by));
            }
            let mut slices = Slice::all(plan, tables, &differences.request);
            slices.retain(|slice| differences.are_in(slice));
            self.add_family(&stem, slices, |slice, family| vec![(String::new(), differences.draw(slice, family))]);
        }
    }
}

fn defaults(plan: &Plan, tables: &Tables) -> Vec<FigureRequest> {
    use FigureKind::{Box, Cdf, Differences, Heat, Line, Map, Wlans};
    let roles = Roles::choose(plan, &FigureRequest::new(Line, None));
    let has_trend = roles.x.is_some_and(|x| slice::is_numeric(plan, x));
    let trend = if has_trend { Line } else { Box };
    let mut requests = vec![FigureRequest::new(Box, None)];
    requests.extend(has_trend.then(|| FigureRequest::new(Line, None)));
    requests.extend(tables.pairs.iter().any(|pairs| !pairs.is_empty()).then(|| FigureRequest::new(Differences, None)));
    let has_several_wlans = tables.points.iter().any(|point| point.wlan_throughputs_mbps.len() > point.runs);
    let others = (has_several_wlans.then_some(Metric::Jain).into_iter())
        .chain([Metric::TotalBandwidth, Metric::MeanDelay, Metric::OnTimeShare, Metric::SatisfiedShare])
        .chain(plan.manifest.featured_metrics())
        .filter(|metric| tables.metrics.contains(metric));
    requests.extend(others.map(|metric| FigureRequest::new(trend, Some(metric))));

    // A CDF has no axis to spare, so it shows the last value on the x axis of the others.
    let mut cdf = FigureRequest::new(Cdf, None);
    if let (Some(x), Some(_), Some(last)) = (roles.x, roles.by, plan.points.last()) {
        cdf.only.0.push(last.values.iter().filter(|param| param.key() == x).cloned().collect());
    }
    requests.push(cdf);

    let heat = FigureRequest::new(Heat, None);
    let rows = Roles::choose(plan, &heat).by;
    requests.extend((has_trend && rows.is_some_and(|rows| slice::is_numeric(plan, rows))).then_some(heat));
    let is_one_small_deployment = tables.points.iter().all(|point| point.deployments == 1 && !point.by_wlan.is_empty());
    requests.extend(is_one_small_deployment.then(|| FigureRequest::new(Wlans, None)));
    requests.push(FigureRequest::new(Map, None));
    requests
}
