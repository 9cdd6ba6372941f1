use std::path::Path;

use futures_util::future::join_all;
use serde_json::{Value, json};
use uuid::Uuid;

use super::*;
use crate::run::{Status, Task};

const PATIENCE: Duration = Duration::from_secs(60);

/// With one slot for jobs.
async fn start(data: &Path, memory_limit: u64) -> Arc<Service> {
    let data = data.into();
    let config = Config { data, jobs: 1, max_upload: 1 << 20, max_queue: 9, retention: None };
    Service::start(config, Executor::in_process(1, memory_limit)).await.unwrap()
}

async fn submit(service: &Service, request: Value) -> Uuid {
    let submission = Submission {
        request: serde_json::from_value(request).unwrap(),
        file: None,
        truth: None,
        options: <_>::default(),
        idempotency: None,
        held: service.budget.reservation(),
    };
    service.jobs.submit(submission).await.unwrap().id
}

/// It runs until it is stopped.
fn long_job() -> Value {
    let graph = json!({"generator": {"model": "cycle", "n": 10_001}});
    json!({"algorithm": "random-walk", "params": {"steps": 1_000_000_000}, "graph": graph})
}

#[tokio::test]
async fn a_panic_fails_only_its_job() {
    let folder = tempfile::tempdir().unwrap();
    let service = start(folder.path(), 1 << 30).await;
    let mut endings = Vec::new();
    for seed in [Task::PANICKING_SEED, 1] {
        let request = json!({"algorithm": "bfs", "graph": {"edges": [[1, 2]]}, "seed": seed});
        let job = service.jobs.wait_for(submit(&service, request).await, PATIENCE).await.unwrap();
        endings.push((job.status, job.report.error.map(|error| error.code)));
    }
    assert_eq!(endings, [(Status::Failed, Some("internal".into())), (Status::Succeeded, None)]);
}

#[tokio::test]
async fn a_cancel_holds_whether_it_comes_just_before_a_shutdown_or_during_it() {
    let folder = tempfile::tempdir().unwrap();
    // Only one of the jobs fits at a time.
    let service = start(folder.path(), 12 << 20).await;
    let mut ids = Vec::new();
    for _ in 0..3 {
        ids.push(submit(&service, long_job()).await);
    }
    let mut progress = service.queue.handle(ids[0]).unwrap().progress.subscribe();
    progress.wait_for(Option::is_some).await.unwrap();

    // On this one thread, the shutdown begins before the running job's end can be seen.
    let (cancelled, ()) =
        tokio::join!(biased; service.jobs.cancel(ids[0]), service.begin_stopping());
    cancelled.unwrap();
    service.jobs.cancel(ids[1]).await.unwrap();
    let jobs = join_all(ids.iter().map(|&id| service.jobs.get(id))).await;
    let statuses = Vec::from_iter(jobs.into_iter().map(|job| job.unwrap().status));
    assert_eq!(statuses, [Status::Cancelled, Status::Cancelled, Status::Queued]);
}

#[tokio::test]
async fn sweeps_that_arrive_together_stay_within_their_share_of_memory() {
    let folder = tempfile::tempdir().unwrap();
    let service = start(folder.path(), 16 << 20).await;
    // Each keeps 400 kB of pending trials, and all together may keep 699 kB.
    let request = json!({"job": long_job(), "trials": 100_000});
    let submit = async || {
        let request = serde_json::from_value(request.clone()).unwrap();
        service.sweeps.submit(request, None, &service.budget.reservation()).await
    };
    let outcomes = join_all([submit(), submit(), submit()]).await;
    service.begin_stopping().await;
    let refused = outcomes.iter().filter(|outcome| matches!(outcome, Err(Refusal::MemoryBusy)));
    assert_eq!(refused.count(), 2, "{outcomes:?}");
}
