//! A job's progress, as server-sent events.

use std::time::Duration;

use axum::extract::State;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{Stream, StreamExt, stream};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::api::App;
use crate::api::extract::{Id, Nothing, Query};
use crate::api::problem::Result;
use crate::run::Progress;
use crate::service::Service;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(get_events))
}

const INTERVAL: Duration = Duration::from_millis(100);

type Sent = Result<Event, axum::Error>;

/// Follow a job
#[utoipa::path(get, path = "/jobs/{id}/events", tag = "jobs", params(Id),
    responses((status = 200, content((String = "text/event-stream")), description =
        "A `job` event with the job as it stands, `progress` events, and `done` with the ended job.")))]
async fn get_events(
    State(app): State<App>,
    Id(id): Id,
    _: Query<Nothing>,
) -> Result<Sse<impl Stream<Item = Sent>>> {
    let first = Event::default().event("job").json_data(app.jobs.get(id).await?);
    let watcher = Watcher { app, id, last: None };
    let later = stream::unfold(Some(watcher), |watcher| async { watcher?.next_event().await });
    Ok(Sse::new(stream::iter([first]).chain(later)).keep_alive(KeepAlive::default()))
}

struct Watcher {
    app: App,
    id: Uuid,
    last: Option<Progress>,
}

impl Watcher {
    /// The stream ends without `done` if the job is deleted or the server stops.
    async fn next_event(mut self) -> Option<(Sent, Option<Self>)> {
        let Service { queue, shutdown, .. } = &*self.app;
        while let Some(handle) = queue.handle(self.id).filter(|_| !shutdown.has_begun()) {
            shutdown.wait(handle.ended(), INTERVAL).await;
            let progress = handle.progress();
            if progress != self.last {
                self.last = progress;
                return Some((
                    Event::default().event("progress").json_data(&self.last),
                    Some(self),
                ));
            }
        }
        let job = self.app.jobs.get(self.id).await.ok().filter(|job| job.status.has_ended())?;
        Some((Event::default().event("done").json_data(job), None))
    }
}
