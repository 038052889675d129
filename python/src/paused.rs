//! A run that pauses.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use bondlab::binding::{self, Column, Table};
use bondlab::{Change, ChannelReading, PausedRun, Reading};
use pyo3::prelude::*;

use crate::convert::{self, Columns, Source, columns, failure, options, raise};
use crate::setting::{Level, Setting};
use crate::wait::watched;

/// An advance of fewer WLANs times seconds than this is over before anyone could press Ctrl-C.
pub const SHORT_WORK: f64 = 20.0;

/// Takes a lock without waiting, since its holder may be waiting for the GIL.
pub fn take<T>(shared: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    shared.try_lock().map_err(|_| failure("another thread is using this; give each thread its own"))
}

#[pyclass(frozen)]
pub struct Paused {
    run: Mutex<PausedRun>,
    name: String,
    #[pyo3(get)]
    wlans: Vec<String>,
    #[pyo3(get)]
    remarks: Vec<String>,
}

#[pymethods]
impl Paused {
    #[new]
    fn new(py: Python<'_>, source: Source, changes: Vec<String>) -> PyResult<Self> {
        watched(py, None, |_| {
            let (name, scenario, seed, remarks) = binding::load(source.into(), &options(changes, None))?;
            let wlans = scenario.wlans().iter().map(|wlan| wlan.name().to_owned()).collect();
            Ok(Self { run: PausedRun::new(&scenario, seed)?.into(), name, wlans, remarks })
        })
    }

    fn copy(&self) -> PyResult<Self> {
        let run = take(&self.run)?.try_clone().map_err(raise)?.into();
        Ok(Self { run, name: self.name.clone(), wlans: self.wlans.clone(), remarks: Vec::new() })
    }

    fn time_s(&self) -> PyResult<f64> {
        Ok(take(&self.run)?.time().as_secs_f64())
    }

    fn is_over(&self) -> PyResult<bool> {
        Ok(take(&self.run)?.is_over())
    }

    fn advance(&self, py: Python<'_>, seconds: f64) -> PyResult<()> {
        let (run, by) = (&mut *take(&self.run)?, Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        if seconds * (self.wlans.len() as f64) < SHORT_WORK && !run.time().is_zero() {
            py.detach(|| _ = run.advance(by));
            return Ok(());
        }
        watched(py, None, |watch| {
            run.advance_unless(by, &|| watch.is_stopped());
            Ok(())
        })
    }

    /// The table, and for each WLAN its channels.
    fn read(&self, py: Python<'_>) -> PyResult<(Columns, Vec<Vec<Scanned>>)> {
        let readings = take(&self.run)?.read();
        let real = |value: fn(&Reading) -> Option<f64>| Column::Real(readings.iter().map(value).collect());
        let whole = |value: fn(&Reading) -> i64| Column::Whole(readings.iter().map(value).map(Some).collect());
        let table = [
            ("wlan", Column::Text(self.wlans.iter().cloned().map(Some).collect())),
            ("throughput_mbps", real(|own| Some(own.throughput_mbps))),
            ("airtime", real(|own| Some(own.airtime))),
            ("attempts", whole(|own| own.attempts as i64)),
            ("failures", whole(|own| own.failures as i64)),
            ("delay_ms", real(|own| own.delay_ms)),
            ("channel", whole(|own| own.channel.into())),
            ("width_mhz", whole(|own| own.width.mhz().into())),
            ("tx_power_dbm", real(|own| Some(own.tx_power_dbm))),
            ("obss_pd_dbm", real(|own| own.obss_pd_dbm)),
            ("weakest_station_dbm", real(|own| Some(own.weakest_station_dbm))),
            ("dropped_packets", whole(|own| own.dropped_packets as i64)),
            ("cca_dbm", real(|own| Some(own.cca_dbm))),
            ("cw_min", whole(|own| own.cw_min.into())),
            ("mcs", Column::Whole(readings.iter().map(|own| own.mcs.map(i64::from)).collect())),
        ];
        let scanned = |own: &ChannelReading| (own.channel, own.busy_share, own.strongest_dbm);
        let scans = readings.iter().map(|own| own.channels.iter().map(scanned).collect()).collect();
        Ok((columns(py, Table(table.map(|(name, values)| (name.to_owned(), values)).into()))?, scans))
    }

    /// Returns the warnings.
    fn change(&self, wlan: usize, changes: Vec<(String, Level)>) -> PyResult<Vec<String>> {
        let change = changes.iter().try_fold(Change::new(), |change, (key, level)| {
            Setting::named(key, &Setting::ALL, format!("`{key}` cannot be changed in mid-run"))?.add_to(change, *level)
        });
        let (change, mut run) = (change.map_err(raise)?, take(&self.run)?);
        run.change(wlan, change).and_then(|run| binding::idle_parts(run.scenario(), wlan, change)).map_err(raise)
    }

    fn outcome(&self, py: Python<'_>, rows: &str) -> PyResult<Columns> {
        let mut run = take(&self.run)?;
        let outcome = run.outcome().map_err(raise)?;
        columns(py, binding::outcome_table(&self.name, run.scenario(), &outcome, convert::rows(rows)?))
    }

    fn map_svg(&self, floor: Option<i32>) -> PyResult<String> {
        binding::map_svg(take(&self.run)?.scenario(), floor).map_err(raise)
    }
}

/// A channel, its busy share and its strongest PPDU.
type Scanned = (u8, Option<f64>, Option<f64>);
