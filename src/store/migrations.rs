//! Brings the schema up to date.
//!
//! `build.rs` embeds the files. sqlx's own macro would have every build compile sqlx and SQLite twice.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{SqlSafeStr, SqliteConnection};

use super::{Result, StoreError};

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/migrations_files.rs"));

pub(super) async fn migrate(connection: &mut SqliteConnection) -> Result<()> {
    let migrations = FILES.iter().map(|&(name, sql)| {
        migration(name, sql).expect("a migration is named `<version>_<description>.sql`")
    });
    let migrator = Migrator::with_migrations(migrations.collect());
    migrator.run(connection).await.map_err(|error| match error {
        MigrateError::VersionMissing(_) => StoreError::Other(
            "the database was written by a newer version of Roundwise; upgrade, or use another \
             `--data` folder"
                .into(),
        ),
        error => StoreError::Other(format!("the database could not be migrated: {error}")),
    })
}

fn migration(file_name: &str, sql: &'static str) -> Option<Migration> {
    let (version, description) = file_name.strip_suffix(".sql")?.split_once('_')?;
    let skips_transaction = false;
    Some(Migration::new(
        version.parse().ok()?,
        description.replace('_', " ").into(),
        MigrationType::Simple,
        sql.into_sql_str(),
        skips_transaction,
    ))
}
