//! The JSON Schemas that are assembled from the lists of algorithms and generators.

use utoipa::PartialSchema;
use utoipa::openapi::schema::{AnyOfBuilder, ObjectBuilder, OneOfBuilder, Type};
use utoipa::openapi::{RefOr, Schema};

use super::algorithms::ALGORITHMS;
use crate::graph::generate::{MODELS, ModelEntry, RandomWeights};

fn one_of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names))
}

pub(crate) fn name_schema() -> RefOr<Schema> {
    let names = one_of_names(ALGORITHMS.iter().map(|entry| entry.name));
    names.description(Some("`GET /algorithms` describes each.")).into()
}

fn fields_of(schema: RefOr<Schema>) -> ObjectBuilder {
    let RefOr::T(Schema::Object(object)) = schema else {
        unreachable!("parameters are plain structs")
    };
    ObjectBuilder::from(object)
}

fn titled(schema: RefOr<Schema>, title: &str, description: &str) -> ObjectBuilder {
    fields_of(schema).title(Some(title)).description(Some(description))
}

pub(crate) fn params_schema() -> RefOr<Schema> {
    let choices =
        ALGORITHMS.iter().map(|entry| titled((entry.schema)(), entry.name, entry.purpose));
    let any = AnyOfBuilder::new().description(Some("The parameters of the chosen algorithm."));
    Schema::AnyOf(choices.fold(any, AnyOfBuilder::item).build()).into()
}

/// A generator's fields beside `model`.
pub(crate) fn model_schema(entry: &ModelEntry) -> RefOr<Schema> {
    let fields = fields_of((entry.schema)());
    match entry.takes_weights {
        true => fields.property("weights", RandomWeights::schema()).into(),
        false => fields.into(),
    }
}

pub(crate) fn generator_schema() -> RefOr<Schema> {
    let choices = MODELS.iter().map(|entry| {
        let fields = titled(model_schema(entry), entry.name, entry.purpose);
        fields.property("model", one_of_names([entry.name])).required("model")
    });
    let one = OneOfBuilder::new()
        .description(Some("A generator's spec. `GET /generators` has examples."));
    Schema::OneOf(choices.fold(one, OneOfBuilder::item).build()).into()
}
