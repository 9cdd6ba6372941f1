//! `/jobs`: submitting, listing, waiting, cancelling and deleting.

use std::collections::BTreeMap;
use std::io::{self, Write};

use axum::Json;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::value::{RawValue, to_raw_value};
use tokio::runtime::Handle;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::graphs::FileBytes;
use super::{created, to_the_end};
use crate::api::extract::{Id, Nothing, Paging, Pairs, Query, Wait, parse_pairs};
use crate::api::idempotency::Fingerprinter;
use crate::api::problem::{Problem, Result};
use crate::api::upload::{Form, Receiver, is_multipart, parse_body};
use crate::api::{App, download};
use crate::catalogue;
use crate::graph::read::Options;
use crate::invalid::Invalid;
use crate::run::executor::Estimate;
use crate::run::{Job, JobRequest, Status, parsed_job_bytes, to_json};
use crate::service::{JobListing, Submission};
use crate::store::{JobFilter, Page};

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(create_job, list_jobs))
        .routes(routes!(estimate_job))
        .routes(routes!(get_job, delete_job))
        .routes(routes!(get_request))
        .routes(routes!(cancel_job))
}

/// A job with a file. Each field of the JSON request is a part, with JSON text for nested ones.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it documents what `receive` takes")]
struct JobForm {
    #[schema(schema_with = catalogue::name_schema)]
    algorithm: String,
    /// The graph, in any format.
    file: FileBytes,
    /// Its known communities.
    #[schema(nullable = false)]
    truth: Option<FileBytes>,
    /// For the algorithm `script`, which it implies: the Luau that is otherwise `params.source`.
    #[schema(nullable = false)]
    script: Option<FileBytes>,
    /// The Luau that is otherwise `params.checker`.
    #[schema(nullable = false)]
    checker: Option<FileBytes>,
    #[schema(nullable = false)]
    params: Option<String>,
    #[schema(nullable = false)]
    seed: Option<u64>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct JobQuery {
    #[param(inline)]
    status: Option<Status>,
    /// The algorithm that was asked for.
    algorithm: Option<String>,
    graph_id: Option<Uuid>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    cursor: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct DeleteQuery {
    /// Also delete its graph, if no other job or sweep uses that.
    graph: Option<bool>,
}

const TEXT_FIELDS: [&str; 2] = ["algorithm", "engine"];
const JSON_FIELDS: [&str; 6] = ["params", "graph", "seed", "network", "limits", "trace"];

/// Moves a form's `part`, which holds Luau, into its `params` as `parameter`.
fn place_luau(fields: &mut Pairs, part: &str, parameter: &str) -> Result<(), Invalid> {
    let Some(place) = fields.iter().position(|(name, _)| name == part) else { return Ok(()) };
    let (_, source) = fields.remove(place);
    if !fields.iter().any(|(name, _)| name == "algorithm") {
        fields.push(("algorithm".into(), catalogue::SCRIPT.into()));
    }
    if !fields.contains(&("algorithm".into(), catalogue::SCRIPT.into())) {
        return Err(Invalid::at(
            "algorithm",
            format!("a `{part}` part goes with the algorithm `script`"),
        ));
    }

    let given = fields.extract_if(.., |(name, _)| name == "params").last();
    let not_an_object =
        |error| Invalid::at("params", format!("the part `params` must be a JSON object: {error}"));
    let mut params: BTreeMap<String, Box<RawValue>> =
        serde_json::from_str(given.as_ref().map_or("{}", |(_, text)| text))
            .map_err(not_an_object)?;
    if params.insert(parameter.into(), to_raw_value(&source).map_err(not_an_object)?).is_some() {
        let detail = format!("give a `{part}` part or `params.{parameter}`, not both");
        return Err(Invalid::at(parameter, detail).inside("params"));
    }
    fields.push(("params".into(), serde_json::to_string(&params).map_err(not_an_object)?));
    Ok(())
}

/// Moves the request's fields out of a form, and joins them into the JSON that they stand for.
fn request_in_form(fields: &mut Pairs) -> Result<Vec<u8>> {
    place_luau(fields, "script", "source")?;
    place_luau(fields, "checker", "checker")?;
    let is_field = |name: &str| TEXT_FIELDS.contains(&name) || JSON_FIELDS.contains(&name);
    let member = |(name, text): (String, String)| {
        let value = if TEXT_FIELDS.contains(&&*name) {
            serde_json::Value::from(text).to_string()
        } else {
            text
        };
        match serde_json::from_str::<&RawValue>(&value) {
            Ok(_) => Ok(format!("\"{name}\":{value}")),
            Err(error) => {
                Err(Invalid::at(&name, format!("the part `{name}` must be JSON text: {error}")))
            }
        }
    };
    let members: Vec<String> =
        fields.extract_if(.., |field| is_field(&field.0)).map(member).collect::<Result<_, _>>()?;
    Ok(format!("{{{}}}", members.join(",")).into_bytes())
}

/// Reads a job from JSON or from a form, and the `wait` beside it.
async fn receive(app: &App, mut query: Pairs, request: Request) -> Result<(Submission, Wait)> {
    let wait = parse_pairs(&query.extract_if(.., |pair| pair.0 == "wait").collect())?;
    let held = app.budget.reservation();
    let mut receiver = Receiver::new(app, &held, Fingerprinter::new(request.headers(), &query)?);
    let (body, form) = match is_multipart(&request) {
        true => {
            let mut form = receiver.form(request).await?;
            (request_in_form(&mut form.fields)?, form)
        }
        false => (receiver.json(request).await?, Form::default()),
    };
    query.extend(form.fields);
    let also_known = format!(
        "; or `wait`, or in a form {:?}",
        [&TEXT_FIELDS[..], &JSON_FIELDS, &["file", "script", "checker"]].concat()
    );
    let options = Options {
        file_name: form.file_name,
        ..parse_pairs(&query).map_err(|p| p.if_unknown_add(&also_known))?
    };
    let idempotency = receiver.into_idempotency();

    // The parameters are parsed, and then copied as the algorithm reads them.
    let request = parse_body(body, |body| 2 * parsed_job_bytes(body), &held).await?;
    Ok((
        Submission { request, file: form.file, truth: form.truth, options, idempotency, held },
        wait,
    ))
}

/// Queue a job
#[utoipa::path(post, path = "/jobs", tag = "jobs",
    params(Wait, Options, ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
        description = "Repeating a request with the same key returns the same job.")),
    request_body(content((JobRequest = "application/json", example = json!(catalogue::ALGORITHMS[0].example())), (JobForm = "multipart/form-data"))),
    responses((status = 201, description = "The job, durably queued.", body = Job, headers(("Location" = String)))))]
async fn create_job(
    State(app): State<App>,
    Query(query): Query<Pairs>,
    headers: HeaderMap,
    request: Request,
) -> Result<Response> {
    let (submission, wait) = receive(&app, query, request).await?;
    let patience = wait.patience(&headers)?;
    let service = app.clone();
    let mut job = to_the_end(async move { service.jobs.submit(submission).await }).await?;
    if !patience.is_zero() {
        job = app.jobs.wait_for(job.id, patience).await?;
    }
    Ok(created(format!("/jobs/{}", job.id), job))
}

/// Estimate a job's memory
///
/// It takes the body of `POST /jobs`, and runs and stores nothing.
#[utoipa::path(post, path = "/jobs/estimate", tag = "jobs", params(Options),
    request_body(content((JobRequest = "application/json"), (JobForm = "multipart/form-data"))),
    responses((status = 200, description = "What the job would need.", body = Estimate)))]
async fn estimate_job(
    State(app): State<App>,
    Query(query): Query<Pairs>,
    request: Request,
) -> Result<Json<Estimate>> {
    let (submission, _) = receive(&app, query, request).await?;
    Ok(Json(app.jobs.estimate(submission).await?))
}

/// List jobs
#[utoipa::path(get, path = "/jobs", tag = "jobs", params(JobQuery, Paging),
    responses((status = 200, description = "Newest first.", body = Page<Job>)))]
async fn list_jobs(State(app): State<App>, Query(query): Query<JobQuery>) -> Result<Response> {
    let JobQuery { status, algorithm, graph_id, limit, cursor } = query;
    algorithm.as_deref().map(catalogue::find).transpose().map_err(Problem::bad_parameter)?;
    let page = Paging { limit, cursor }.checked()?;
    let held = app.budget.reservation();
    let mut listing = app.jobs.list(JobFilter { status, algorithm, graph_id }, page, &held).await?;
    let items = listing.next_batch().await?;
    if listing.is_finished() {
        return Ok(Json(Page { items, next: listing.next }).into_response());
    }
    let runtime = Handle::current();
    download::stream(download::JSON, held, move |out| write_page(items, listing, &runtime, out))
        .await
}

/// Writes a [`Page`] that starts with `first`, and goes on with the listing's other batches.
fn write_page(
    first: Vec<Job>,
    mut listing: JobListing,
    runtime: &Handle,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, r#"{{"items":["#)?;
    let (mut batch, mut separator) = (first, "");
    loop {
        for job in batch {
            write!(out, "{}", std::mem::replace(&mut separator, ","))?;
            serde_json::to_writer(&mut *out, &job)?;
        }
        if listing.is_finished() {
            return write!(out, r#"],"next":{}}}"#, to_json(&listing.next));
        }
        batch = runtime.block_on(listing.next_batch()).map_err(io::Error::other)?;
    }
}

/// Read a job
#[utoipa::path(get, path = "/jobs/{id}", tag = "jobs", params(Id, Wait),
    responses((status = 200, description = "The job.", body = Job)))]
async fn get_job(
    State(app): State<App>,
    Id(id): Id,
    Query(wait): Query<Wait>,
    headers: HeaderMap,
) -> Result<Json<Job>> {
    Ok(Json(app.jobs.wait_for(id, wait.patience(&headers)?).await?))
}

/// Read a job's request
#[utoipa::path(get, path = "/jobs/{id}/request", tag = "jobs", params(Id),
    responses((status = 200, description = "A body that `POST /jobs` takes, to run the same job again.", body = JobRequest)))]
async fn get_request(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Response> {
    let request = app.jobs.request(id, &app.budget.reservation()).await?;
    Ok(([(header::CONTENT_TYPE, download::JSON)], request).into_response())
}

/// Cancel a job
#[utoipa::path(post, path = "/jobs/{id}/cancel", tag = "jobs", params(Id),
    responses((status = 200, description = "The job, once it has stopped.", body = Job)))]
async fn cancel_job(State(app): State<App>, Id(id): Id, _: Query<Nothing>) -> Result<Json<Job>> {
    Ok(Json(to_the_end(async move { app.jobs.cancel(id).await }).await?))
}

/// Delete a job
///
/// It is stopped first if need be. Its graph stays, unless `graph` is true.
#[utoipa::path(delete, path = "/jobs/{id}", tag = "jobs", params(Id, DeleteQuery),
    responses((status = 204, description = "It is gone.")))]
async fn delete_job(
    State(app): State<App>,
    Id(id): Id,
    Query(query): Query<DeleteQuery>,
) -> Result<StatusCode> {
    let also_graph = query.graph == Some(true);
    to_the_end(async move { app.jobs.delete(id, also_graph).await }).await?;
    Ok(StatusCode::NO_CONTENT)
}
