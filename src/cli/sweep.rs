//! `roundwise run` for a sweep: the service's own queue, on a database that is thrown away.

use std::io::Write;
use std::time::Duration;

use indicatif::ProgressBar;
use serde_json::json;

use super::signals::stop_signal;
use super::{Format, NotStrictlyRight, Resources, Result, or_cores, warn};
use crate::report::{rows_as_csv, trials_as_csv};
use crate::service::{Config, Service, SweepRequest};

const BETWEEN_UPDATES: Duration = Duration::from_millis(200);

pub(super) struct DirectSweep<'a> {
    pub request: SweepRequest,
    pub resources: &'a Resources,
    pub format: Format,
    pub lists_each_trial: bool,
    pub is_strict: bool,
}

impl DirectSweep<'_> {
    pub fn run(self, bar: &ProgressBar, out: &mut dyn Write) -> Result {
        let folder = tempfile::tempdir()?;
        let threads = or_cores(self.resources.threads);
        let config = Config {
            data: folder.path().into(),
            jobs: threads,
            threads,
            memory_limit: self.resources.memory_limit.bytes(),
            max_upload: u64::MAX,
            max_queue: 0,
            cluster: <_>::default(),
            runs_scripts: true,
            retention: None,
        };
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(async {
            let stop_signal = stop_signal()?;
            let service = Service::start(config).await?;
            let outcome = tokio::select! {
                outcome = self.see_through(&service, bar, out) => outcome,
                () = stop_signal => Err("the sweep was interrupted".into()),
            };
            service.begin_stopping().await;
            service.store.close().await;
            outcome
        });
        runtime.shutdown_background();
        outcome
    }

    async fn see_through(
        self,
        service: &Service,
        bar: &ProgressBar,
        out: &mut dyn Write,
    ) -> Result {
        let id = service.submit_sweep(self.request, None, &service.reservation()).await?;
        while let Some(live) = service.live(id) {
            let record = service.sweep_record(id).await?;
            bar.set_message(format!("{} of {} trials", record.done, record.total));
            service.wait(live.ended(), BETWEEN_UPDATES).await;
        }
        bar.finish_and_clear();

        let held = service.reservation();
        let trials = service.trials(id, &held).await?;
        trials.warnings().iter().for_each(|warning| warn(warning));
        let faulty = trials.faulty_count();
        match (self.lists_each_trial, self.format) {
            (true, Format::Csv) => trials_as_csv(trials.lines(), out),
            (true, Format::Json) => {
                writeln!(out, "{}", json!({"items": Vec::from_iter(trials.lines())}))
            }
            (false, Format::Csv) => rows_as_csv(&trials.into_sweep().rows, out),
            (false, Format::Json) => writeln!(out, "{}", json!(trials.into_sweep())),
        }?;
        if self.is_strict && faulty > 0 {
            let complaint = format!("{faulty} of the trials failed or gave an invalid answer");
            return Err(NotStrictlyRight(complaint).into());
        }
        Ok(())
    }
}
