//! Turns results into pictures: those that a manifest asks for, or else a sensible set.

mod bars;
mod charts;
mod heat;
mod map;
mod slice;
mod timeline;
mod titles;

pub(crate) use map::{deployment_map, plan_map};
pub(crate) use timeline::timeline;

use super::Picture;
use crate::error::Result;
use crate::plan::{FigureKind, FigureRequest, Metric, Plan, Run, slug};
use crate::tables::Tables;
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
    let (mut pictures, mut notes) = (Vec::<Picture>::new(), Vec::new());
    for request in &requests {
        let mut slices = Slice::all(plan, tables, request);
        let kind = FigureKind::NAMES.name(request.kind);
        let stem = match (&request.name, request.kind, request.metric) {
            (Some(name), ..) => name.clone(),
            (_, FigureKind::Map | FigureKind::Wlans | FigureKind::Wins, _) => kind.to_owned(),
            (_, FigureKind::Cdf, None) => "wlan_throughput_mbps-cdf".to_owned(),
            (_, _, metric) => format!("{}-{kind}", metric.unwrap_or(plan.headline()).key()),
        };
        if request.kind == FigureKind::Map {
            slices.truncate(1);
        } else if slices.len() > most_facets {
            let all = slices.len();
            notes.push(format!(
                "the figure {stem} is drawn for {most_facets} of {all} cases; pick others with `only` in a [[figure]]"
            ));
            slices.truncate(most_facets);
        }
        for slice in &slices {
            for (suffix, mut picture) in draw(slice, &slices, request)? {
                let [short, full] = slice.facet();
                let facet = if slices.len() > 1 { short.as_str() } else { "" };
                let parts = [facet, &suffix].into_iter().filter(|part| !part.is_empty()).map(slug);
                let name = std::iter::once(stem.clone()).chain(parts).collect::<Vec<_>>().join("-");
                let name = &name[..name.floor_char_boundary(95)];
                let mut names = std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}-{number}")));
                picture.name = names
                    .find(|name| pictures.iter().all(|other| !other.name.eq_ignore_ascii_case(name)))
                    .unwrap_or_default();
                if !full.is_empty() && request.kind != FigureKind::Map {
                    picture.notes.insert(0, full);
                }
                pictures.push(picture);
            }
        }
    }
    Ok((pictures, notes))
}

/// Most kinds make one picture of a slice. Those that make more tell them apart by a suffix.
fn draw(slice: &Slice<'_>, family: &[Slice<'_>], request: &FigureRequest) -> Result<Vec<(String, Picture)>> {
    let metric = request.metric.unwrap_or(slice.plan.headline());
    let picture = match request.kind {
        FigureKind::Box => charts::boxes(slice, family, metric, request),
        FigureKind::Line => charts::lines(slice, family, metric, request),
        FigureKind::Cdf => charts::distributions(slice, family, request),
        FigureKind::Heat => heat::heat_map(slice, family, metric),
        FigureKind::Wlans => bars::each_wlan(slice, family),
        FigureKind::Wins => return Ok(bars::wins(slice, request.metric)),
        FigureKind::Map => {
            deployment_map(&slice.plan.scenario(Run { point: slice.cells[0].point, deployment: 0, repeat: 0 })?)
        }
    };
    Ok(vec![(String::new(), picture)])
}

fn defaults(plan: &Plan, tables: &Tables) -> Vec<FigureRequest> {
    use FigureKind::{Box, Cdf, Heat, Line, Map, Wlans};
    let roles = Roles::choose(plan, &FigureRequest::new(Line, None));
    let has_trend = roles.x.is_some_and(|x| slice::is_numeric(plan, x));
    let trend = if has_trend { Line } else { Box };
    let mut requests = vec![FigureRequest::new(Box, None)];
    requests.extend(has_trend.then(|| FigureRequest::new(Line, None)));
    let others = [Metric::Jain, Metric::TotalBandwidth, Metric::MeanDelay]
        .into_iter()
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
