//! Brings the schema up to date.
//!
//! `build.rs` embeds the files. sqlx's own macro would have every build compile sqlx and SQLite twice.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, SqlSafeStr, SqliteConnection};

use super::{Result, StoreError};

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/migrations_files.rs"));

pub(super) async fn migrate(connection: &mut SqliteConnection) -> Result<()> {
    accept_crlf_checksums(connection).await?;
    let migrator = Migrator::with_migrations(migrations("\n"));
    migrator.run(connection).await.map_err(|error| match error {
        MigrateError::VersionMissing(_) => StoreError::Other(
            "the database was written by a newer version of Roundwise; upgrade, or use another \
             `--data` folder"
                .into(),
        ),
        error => StoreError::Other(format!("the database could not be migrated: {error}")),
    })
}

/// A checksum follows the line endings, so they are set here, whatever the checkout has made of them.
pub(super) fn migrations(line_end: &str) -> Vec<Migration> {
    let of_file = |&(name, sql): &(&str, &str)| {
        let sql = sql.replace("\r\n", "\n").replace('\n', line_end);
        migration(name, sql).expect("a migration is named `<version>_<description>.sql`")
    };
    FILES.iter().map(of_file).collect()
}

/// Releases up to 0.2.0 stored other checksums when they were built from a checkout with CRLF.
async fn accept_crlf_checksums(connection: &mut SqliteConnection) -> Result<()> {
    let table = sqlx::query("SELECT 1 FROM sqlite_schema WHERE name = '_sqlx_migrations'");
    if table.fetch_optional(&mut *connection).await?.is_none() {
        return Ok(());
    }
    for (with_lf, with_crlf) in migrations("\n").into_iter().zip(migrations("\r\n")) {
        let update = sqlx::query("UPDATE _sqlx_migrations SET checksum = ? WHERE checksum = ?");
        update
            .bind(&*with_lf.checksum)
            .bind(&*with_crlf.checksum)
            .execute(&mut *connection)
            .await?;
    }
    Ok(())
}

fn migration(file_name: &str, sql: String) -> Option<Migration> {
    let (version, description) = file_name.strip_suffix(".sql")?.split_once('_')?;
    let skips_transaction = false;
    Some(Migration::new(
        version.parse().ok()?,
        description.replace('_', " ").into(),
        MigrationType::Simple,
        AssertSqlSafe(sql).into_sql_str(),
        skips_transaction,
    ))
}
