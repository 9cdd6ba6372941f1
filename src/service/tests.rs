use serde_json::json;

use super::*;
use crate::run::{Status, Task};

#[tokio::test]
async fn a_panic_fails_only_its_job() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().into();
    let config = Config { data, jobs: 1, max_upload: 1 << 20, max_queue: 9, retention: None };
    let executor = Executor::without_cluster(1, 1 << 30);
    let service = Service::start(config, executor).await.unwrap();
    let mut endings = Vec::new();
    for seed in [Task::PANICKING_SEED, 1] {
        let request = json!({"algorithm": "bfs", "graph": {"edges": [[1, 2]]}, "seed": seed});
        let submission = Submission {
            request: serde_json::from_value(request).unwrap(),
            file: None,
            truth: None,
            options: <_>::default(),
            idempotency: None,
            held: service.budget.reservation(),
        };
        let id = service.jobs.submit(submission).await.unwrap().id;
        let job = service.jobs.wait_for(id, Duration::from_secs(60)).await.unwrap();
        endings.push((job.status, job.report.error.map(|error| error.code)));
    }
    assert_eq!(endings, [(Status::Failed, Some("internal".into())), (Status::Succeeded, None)]);
}
