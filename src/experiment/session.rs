//! Finds the runs that an experiment still needs, and gets them done.

use rayon::ThreadPool;

use super::Finished;
use super::inherit::inherit;
use super::pilot;
use super::publish::planned_files;
use crate::error::{Error, Result};
use crate::plan::{Pilot, Plan, Run};
use crate::runner::{Access, Destination, Folder, Journal, Progress, Shard, execute};
use crate::tables::{Tables, stats_of};

/// A plan with its stored runs.
pub(crate) struct Session {
    pub plan: Plan,
    pub folder: Folder,
    pub journal: Journal,
    /// For each point: how many deployments it is known to need, and whether that is final.
    needs: Vec<(u32, bool)>,
}

/// What is known to be left.
pub(crate) struct Survey {
    /// Each with its index among the runs.
    pub missing: Vec<(usize, Run)>,
    /// With a target precision, more may follow.
    pub planned: u64,
}

impl Survey {
    pub fn runs(&self) -> Vec<Run> {
        self.missing.iter().map(|&(_, run)| run).collect()
    }
}

impl Session {
    pub fn open(plan: Plan, destination: &Destination, access: Access) -> Result<Self> {
        let folder = Self::take_folder(&plan, destination, access)?;
        Self::in_folder(plan, folder)
    }

    /// Only for looking: it takes no lock and creates nothing.
    pub fn peek(plan: Plan, destination: &Destination) -> Result<Self> {
        let folder = Folder::new(destination, &plan.manifest.name);
        Self::in_folder(plan, folder)
    }

    /// The same for a dry run, which is refused where the run would be.
    pub fn rehearse(plan: Plan, destination: &Destination) -> Result<Self> {
        let session = Self::peek(plan, destination)?;
        session.folder.check_owner(&session.plan.manifest)?;
        Ok(session)
    }

    /// Deletes the stored runs first.
    pub fn open_fresh(plan: Plan, destination: &Destination) -> Result<Self> {
        let folder = Self::take_folder(&plan, destination, Access::Whole)?;
        Journal::erase(&folder.store())?;
        Self::in_folder(plan, folder)
    }

    /// A file that is in the way stops the work before any run, not after the last.
    fn take_folder(plan: &Plan, destination: &Destination, access: Access) -> Result<Folder> {
        let mut folder = Folder::new(destination, &plan.manifest.name);
        folder.lock(access)?;
        inherit(&folder)?;
        if !matches!(access, Access::Shard(_)) {
            planned_files(plan, &folder).try_for_each(|path| folder.outputs.check(&path))?;
        }
        folder.claim(&plan.manifest)?;
        Ok(folder)
    }

    /// For a command that writes beside the tables without a lock.
    pub fn prepare_to_export(&self) -> Result<()> {
        // An export replaces no table, so it takes no folder from another study, even when it is forced.
        if !self.folder.results.exists() {
            return self.folder.claim(&self.plan.manifest);
        }
        self.folder.check_owner(&self.plan.manifest)?;
        inherit(&self.folder)
    }

    fn in_folder(mut plan: Plan, folder: Folder) -> Result<Self> {
        let journal = Journal::open(&folder.store())?;
        plan.settle_on_stored_runs(|key| journal.contains(key));
        let needs = plan.first_round().into_iter().map(|count| (count, plan.manifest.precision.is_none())).collect();
        let mut session = Self { journal, plan, folder, needs };
        session.adopt_stored_lengths()?;
        Ok(session)
    }

    fn adopt_stored_lengths(&mut self) -> Result<()> {
        for point in self.plan.open_pilots() {
            self.plan.points[point].chosen = self.journal.lengths(self.plan.pilot_key(point))?;
        }
        Ok(())
    }

    /// Chooses the lengths that this shard's points still lack. Returns how many of the experiment's runs that has done.
    pub fn run_pilots(&mut self, shard: Shard, pool: &ThreadPool, progress: &dyn Progress) -> Result<usize> {
        let mut points = self.plan.open_pilots();
        points.retain(|&point| shard.owns(&self.plan, 0, Run { point, deployment: 0, repeat: 0 }));
        pool.install(|| pilot::choose(&self.plan, &points, &mut self.journal, progress))?;
        self.adopt_stored_lengths()?;
        let runs = points.into_iter().flat_map(|point| self.plan.runs_of(point, self.needs[point].0));
        Ok(runs.filter(|&run| self.journal.contains(self.plan.key(run))).count())
    }

    /// The records that the pilots have stored, beyond runs of the experiment.
    fn records_of_pilots(&self) -> usize {
        let of_point = |point: usize| {
            let Pilot { runs, twins, .. } = self.plan.pilot(point);
            let is_extra = |run: &&Run| run.deployment >= self.needs[point].0 || run.repeat >= self.plan.repeats(point);
            1 + runs.iter().chain(&twins).filter(is_extra).count()
        };
        (0..self.needs.len()).filter(|&point| self.plan.points[point].chosen.is_some()).map(of_point).sum()
    }

    /// The number of deployments at each point, as far as it is known.
    pub fn deployments(&self) -> Vec<u32> {
        self.needs.iter().map(|&(count, _)| count).collect()
    }

    pub fn survey(&mut self) -> Result<Survey> {
        while self.extend_for_precision()? {}
        let deployments = self.deployments();
        let missing =
            self.plan.runs(&deployments).enumerate().filter(|&(_, run)| !self.journal.contains(self.plan.key(run)));
        Ok(Survey { missing: missing.collect(), planned: self.plan.count_runs(&deployments) })
    }

    /// Judges each open point whose runs are all stored, and says whether there was one.
    ///
    /// The counts at which a point is judged are fixed in advance, so the outcome does not depend on
    /// threads, shards, interruptions, or on what else happens to be stored.
    fn extend_for_precision(&mut self) -> Result<bool> {
        let Self { plan, journal, needs, .. } = self;
        let Some(precision) = plan.manifest.precision else { return Ok(false) };
        let open =
            needs.iter().enumerate().filter(|(_, (_, is_final))| !is_final).map(|(point, &(count, _))| (point, count));
        let ready: Vec<_> = open
            .filter(|&(point, count)| plan.runs_of(point, count).all(|run| journal.contains(plan.key(run))))
            .collect();
        if ready.is_empty() {
            return Ok(false);
        }
        let stats = stats_of(plan, journal, precision.metric.unwrap_or(plan.headline()), &ready)?;
        for ((point, count), stats) in ready.into_iter().zip(stats) {
            // Release 0.1 stopped on Student's interval alone, and what it stored must still be reported.
            let ended_here = |more: u32| {
                let half_width = stats.students_interval().map(|(low, high)| (high - low) / 2.0);
                plan.manifest.is_for_stored_runs
                    && precision.is_met(stats.mean, half_width)
                    && !plan.runs_of(point, more).all(|run| journal.contains(plan.key(run)))
            };
            needs[point] = match precision.next_size(count) {
                Some(more) if !precision.is_met(stats.mean, stats.doubt()) && !ended_here(more) => (more, false),
                _ => (count, true),
            };
        }
        Ok(true)
    }

    /// Does this shard's missing runs, and returns their number.
    pub fn complete(&mut self, shard: Shard, pool: &ThreadPool, progress: &dyn Progress) -> Result<usize> {
        self.folder.keep_manifest(&self.plan.manifest)?;
        let mut done = self.run_pilots(shard, pool, progress)?;
        loop {
            let mut survey = self.survey()?;
            survey.missing.retain(|&(index, run)| shard.owns(&self.plan, index, run));
            if survey.missing.is_empty() {
                return Ok(done);
            }
            execute(&self.plan, &survey.runs(), &mut self.journal, pool, progress)?;
            done += survey.missing.len();
        }
    }

    /// Sums up the stored runs. It never simulates.
    pub fn tabulate(mut self) -> Result<Finished> {
        let Survey { missing, planned } = self.survey()?;
        if !missing.is_empty() {
            let folder = self.folder.results.display();
            return Err(Error::failure(format!("{} of {planned} runs are not stored in {folder}", missing.len()))
                .help("`bondlab run` or `bondlab submit` with the same manifest does only those"));
        }
        let tables = Tables::build(&self.plan, &self.deployments(), &mut self.journal)?;
        let unused_runs = self.journal.len().saturating_sub(planned as usize + self.records_of_pilots());
        Ok(Finished {
            notes: tables.caveats(&self.plan),
            plan: self.plan,
            folder: self.folder,
            journal: self.journal,
            tables,
            runs: planned,
            unused_runs,
            figures: Vec::new(),
        })
    }
}
